"""Damage, deletion and lack of room, on real servers."""

import hashlib
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPConnection

import psutil
import pytest
import redis
from support import command, plant, settings
from team import User, gunicorn, needs, redis_server, wait_until

from pvtempfit.service.storage.quota import IDLE_SECONDS

pytestmark = pytest.mark.slow

STUDY = settings(site={"name": "Confidential Mesa"}, models=["astm"])
CONTENT = plant().to_csv().replace("Power (kW)", "Confidential power (kW)").encode()
OTHERS = plant(seed=1).to_csv().encode()


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    """One worker with a quota of 3 MB, on Redis."""
    folder = tmp_path_factory.mktemp("team")
    home = folder / "home"
    with (
        redis_server(folder) as (cache, address),
        gunicorn(home, REDIS_URL=address, WORKERS="1", QUOTA_MB="3") as (server, url),
    ):
        server.home, server.url, server.cache = home, url, cache
        server.redis = redis.from_url(address)
        yield server
    assert "Traceback" not in server.log.read_text()


def entries(team, upload):
    return team.redis.keys(f"*{upload[:12]}*")


def traces(team, upload):
    """Whatever on disk is named after the upload, or names it."""
    files = [path for path in team.home.rglob("*.json") if upload.encode() in path.read_bytes()]
    return files + list(team.home.glob(f"*/{upload}"))


def test_a_report_vouches_only_for_the_bytes_that_were_uploaded(team):
    user = User(team.url)
    upload = user.upload(CONTENT)
    report = f"download/report.html?study={user.link(upload, STUDY)}"
    stored = team.home / "uploads" / upload / "0"
    stored.write_bytes(CONTENT[: int(0.8 * len(CONTENT))])
    assert "plant.csv is damaged" in user.refusal("GET", report)
    assert not entries(team, upload)
    stored.write_bytes(CONTENT)
    assert hashlib.sha256(CONTENT).hexdigest() in user.call("GET", report).text
    before = stored.stat()
    stored.write_bytes(CONTENT.replace(b"7", b"1"))
    os.utime(stored, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "plant.csv is damaged" in user.refusal("GET", report)


def test_a_damaged_record_harms_no_one_else_and_its_owner_can_delete_it(team):
    owner, other = User(team.url), User(team.url)
    upload = owner.upload(CONTENT)
    (team.home / "uploads" / upload / "upload.json").write_text("{}")
    assert other.upload(OTHERS) in str(other.view("library"))
    assert "damaged on the server" in str(owner.view("library"))
    owner.call("DELETE", f"api/uploads/{upload}")
    assert not traces(team, upload)


def test_an_empty_secret_stops_the_server_but_not_a_command(tmp_path, save):
    save("", "home/secret.key")
    environment = os.environ | {"PVTEMPFIT_HOME": str(tmp_path / "home")}
    served = command("serve", "--port", 0, env=environment, timeout=60)
    assert served.returncode == 1 and "secret.key is damaged" in served.stderr
    inspected = command("inspect", save(OTHERS), env=environment)
    assert inspected.returncode == 0 and "secret.key is damaged" in inspected.stderr


def test_deleting_during_a_calculation_leaves_nothing_and_spares_others(team):
    owner, other = User(team.url), User(team.url)
    kept = other.upload(OTHERS)
    other.view("capacity", [kept], STUDY)
    cached = set(entries(team, kept))
    upload, job = owner.upload(plant(days=200).to_csv().encode()), secrets.token_hex(16)
    study = settings(site=STUDY["site"], intervals={"days": 4})
    link = owner.link(upload, study)
    owner.call("POST", "api/studies", json={"name": "Mesa", "state": {"data": [upload]}})
    team.redis.set("pvtempfit:table-0", "an older release's copy")
    with ThreadPoolExecutor(1) as pool:
        fitting = pool.submit(User(team.url).view, "capacity", [upload], study, job)
        wait_until(lambda: "Fitting" in owner.call("GET", f"api/jobs/{job}").text)
        assert entries(team, upload)
        owner.call("DELETE", f"api/uploads/{upload}")
        assert "was deleted" in str(fitting.result())
    assert not entries(team, upload) and not traces(team, upload)
    assert not team.redis.exists("pvtempfit:table-0")
    assert "was deleted" in other.refusal("GET", f"api/states/{link}")
    assert "Mesa" not in str(owner.view("library"))
    assert set(entries(team, kept)) == cached != set()


@contextmanager
def paused_redis(team, upload):
    team.cache.send_signal(signal.SIGSTOP)
    try:
        yield "Redis"
    finally:
        team.cache.send_signal(signal.SIGCONT)


@contextmanager
def fixed_file(team, upload):
    """A folder that gives up no file, even to root."""
    folder = team.home / "uploads" / upload / "held"
    folder.mkdir()
    (folder / "0").touch()
    lock, unlock = (["chattr", "+i"], ["chattr", "-i"])
    if os.geteuid():
        lock, unlock = ["chmod", "500"], ["chmod", "700"]
    if not shutil.which(lock[0]) or subprocess.run([*lock, folder], capture_output=True).returncode:
        pytest.skip("this file system cannot keep a file from root")
    try:
        yield "ermi"  # permitted, or Permission
    finally:
        subprocess.run([*unlock, *team.home.glob(f"*/{upload}/held")], check=True)


@pytest.mark.parametrize("obstacle", [paused_redis, fixed_file])
def test_a_deletion_that_fails_says_so_and_is_finished_later(team, obstacle):
    user = User(team.url)
    upload = user.upload(CONTENT)
    link = user.link(upload, STUDY)
    user.view("data", [upload], STUDY)
    assert entries(team, upload)
    with obstacle(team, upload) as cause:
        refusal = user.refusal("DELETE", f"api/uploads/{upload}")
        assert "not all of it is deleted yet" in refusal and cause in refusal
        assert "plant.csv: Not all of it is deleted" in str(user.view("library"))
        assert "was deleted" in user.refusal("GET", f"api/states/{link}")
    wait_until(lambda: not (team.home / "deleting" / upload).exists())
    assert not entries(team, upload) and not traces(team, upload)


def test_another_worker_frees_deleted_data_unasked(team):
    user = User(team.url)
    upload = user.upload(CONTENT)
    script = """
import sys, time, weakref
from pathlib import Path
from pvtempfit.service.workspace import State, Workspace
workspace = Workspace(Path(sys.argv[1]))
workspace.start_tidying()
table = weakref.ref(workspace.analysis(State(data=[sys.argv[2]])).table)
import gc; gc.collect()
print("held" if table() else "not held", flush=True)
for _ in range(300):
    time.sleep(0.1 * bool(table()))
print("kept" if table() else "freed")
"""
    arguments = [sys.executable, "-c", script, team.home, upload]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as worker:
        assert worker.stdout.readline() == "held\n"
        user.call("DELETE", f"api/uploads/{upload}")
        assert worker.stdout.readline() == "freed\n"


def test_an_idle_upload_gives_way_and_links_count_towards_the_quota(team):
    user, large = User(team.url), bytes(1_600_000)
    idle = user.begin(large)
    assert "quota" in user.refusal("POST", "api/uploads", json={"files": 1, "bytes": len(large)})
    for path in (team.home / "incoming" / idle).iterdir():
        os.utime(path, 2 * (time.time() - IDLE_SECONDS - 1,))
    active = user.begin(large)
    assert not traces(team, idle)
    first, second = ({"state": {"study": {"site": {"name": c * 750_000}}}} for c in "ab")
    user.call("POST", "api/states", json=first)
    assert "quota" in user.refusal("POST", "api/states", json=second)
    user.call("DELETE", f"api/uploads/{active}")
    user.call("POST", "api/states", json=second)


def test_a_disk_that_takes_no_more_is_a_plain_refusal(team):
    needs(sys.platform == "linux", "Linux's resource limits")
    (worker,) = psutil.Process(team.pid).children()
    before = worker.rlimit(psutil.RLIMIT_FSIZE)
    worker.rlimit(psutil.RLIMIT_FSIZE, (500_000, before[1]))
    try:
        assert "disk is full" in User(team.url).refusal("GET", "download/example/demo-tracker")
    finally:
        worker.rlimit(psutil.RLIMIT_FSIZE, before)
    assert not list(team.home.rglob("*.partial"))


def test_a_proxy_on_a_unix_socket_signs_users_in(tmp_path):
    bind = f"unix:{tmp_path}/s"
    with gunicorn(tmp_path / "home", BIND=bind, WORKERS="1", USER_HEADER="X-User"):
        for headers, status in (({"X-User": "analyst"}, 200), ({}, 401)):
            proxy = HTTPConnection("localhost")
            proxy.sock = socket.socket(socket.AF_UNIX)
            proxy.sock.connect(bind.removeprefix("unix:"))
            proxy.request("GET", "/health", headers=headers)
            assert proxy.getresponse().status == status
        check = [sys.executable, "-m", "pvtempfit.cli.healthcheck"]
        assert subprocess.run(check, env=os.environ | {"PVTEMPFIT_BIND": bind}).returncode == 0
