"""Faults in a team's servers, and input past the limits. All on real processes."""

import gzip
import secrets
import struct
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest
import redis
import requests
from support import command, plant, settings
from team import User, gunicorn, needs, redis_server, wait_until

from pvtempfit import service
from pvtempfit.data import limits

pytestmark = pytest.mark.slow


@pytest.fixture
def case(save):
    """A plant's file, and a function from a study to its right ratios."""

    def make(seed=0, days=28):
        path = save(plant(days=days, seed=seed), f"{seed}.csv")

        def right(study):
            intervals = service.run(path, study)["intervals"]
            return pytest.approx([i["models"]["astm"]["ratio"] for i in intervals], abs=1e-6)

        return path.read_bytes(), right

    return make


def kill_workers(server):
    workers = psutil.Process(server.pid).children()
    for worker in workers:
        worker.kill()
    psutil.wait_procs(workers, timeout=30)


def test_replicas_compute_once_and_survive_a_corrupted_or_stopped_redis(tmp_path, case):
    (content, right), study, home = case(), settings(), tmp_path / "home"
    with (
        redis_server(tmp_path) as (cache, address),
        gunicorn(home, "one", REDIS_URL=address) as (one, first),
        gunicorn(home, "two", REDIS_URL=address) as (two, second),
    ):
        upload = User(first).upload(content)
        with ThreadPoolExecutor(6) as pool:
            answers = list(
                pool.map(lambda url: User(url).ratios(upload, study), 3 * [first, second])
            )
        assert answers == 6 * [right(study)]
        log = one.log.read_text() + two.log.read_text()
        assert [log.count(f"computed {stage}-") for stage in ("recordings", "points", "fits")] == [
            1,
            1,
            5,
        ]

        client = redis.from_url(address)
        assert client.dbsize() > 10
        for key in list(client.scan_iter()):
            client.setrange(key, client.strlen(key) // 2, b"corrupted")
        kill_workers(one)  # so that nothing is answered from memory
        assert User(first).ratios(upload, study) == right(study)

        cache.kill()
        changed = settings(filters={"min_irradiance": 600})
        assert User(second).ratios(upload, changed) == right(changed)


def test_killed_workers_and_a_corrupted_file_cache_lose_nothing(tmp_path, case):
    (content, right), home = case(days=200), tmp_path / "home"
    with gunicorn(home) as (server, url), ThreadPoolExecutor(1) as pool:
        user = User(url)
        stored, interrupted = user.upload(content), user.begin(content)

        def half_then_kill():
            yield content[: len(content) // 2]
            wait_until(lambda: list(home.glob(f"incoming/{interrupted}/*.partial")))
            kill_workers(server)
            yield content[len(content) // 2 :]

        with pytest.raises(requests.ConnectionError):
            user.call("PUT", f"api/uploads/{interrupted}/0?name=plant.csv", data=half_then_kill())
        assert [path.name for path in (home / "uploads").iterdir()] == [stored]
        user.upload(content, interrupted)

        study, job = settings(intervals={"days": 4}), secrets.token_hex(16)
        fitting = pool.submit(User(url).ratios, stored, study, job)
        wait_until(lambda: "Fitting" in user.call("GET", f"api/jobs/{job}").text)
        kill_workers(server)
        with pytest.raises(requests.ConnectionError):
            fitting.result()
        entries = [path for path in (home / "cache").iterdir() if path.is_file()]
        assert entries
        for entry in entries:
            entry.write_bytes(entry.read_bytes()[:-40] + bytes(range(40)))
        assert user.ratios(stored, study) == user.ratios(interrupted, study) == right(study)
    assert [path.read_bytes() for path in home.glob("uploads/*/0")] == [content, content]


def test_ten_users_at_once_each_get_their_own_numbers(tmp_path, case):
    cases = [case(seed) for seed in range(10)]

    def session(content):
        user = User(url)
        return user.ratios(user.upload(content), settings())

    with gunicorn(tmp_path / "home") as (server, url), ThreadPoolExecutor(10) as pool:
        answers = list(pool.map(session, [content for content, _ in cases]))
    assert answers == [right(settings()) for _, right in cases]
    assert (
        len({tuple(answer) for answer in answers}) == 10
        and "Traceback" not in server.log.read_text()
    )


def write_oversized(kind, path):
    rows = b"2024-01-01 10:00:00,1\n"
    if kind == "bytes":
        with path.open("wb") as file:
            file.truncate(limits.MAX_BYTES + 1)
    elif kind in ("files", "unpacked"):
        with zipfile.ZipFile(path, "w") as archive:
            for n in range(limits.MAX_FILES + 1 if kind == "files" else 3):
                archive.writestr(f"{n}.csv", rows)
        if kind == "unpacked":  # the directory claims 4 GB for each member
            size = struct.pack("<I", len(rows))
            path.write_bytes(
                path.read_bytes().replace(2 * size, size + struct.pack("<I", 4 * 10**9))
            )
    elif kind == "packing":
        path.write_bytes(
            gzip.compress(b"time,poa\n" + rows * 9) + 500 * gzip.compress(b"\n" * 25_000_000)
        )
    elif kind == "rows":
        times = pa.array(np.arange(limits.MAX_ROWS + 1), pa.timestamp("s"))
        parquet.write_table(
            pa.table({"time": times, "poa": np.ones(len(times), np.int8)}),
            path,
            use_dictionary=False,
        )
    elif kind == "values":
        sensors = 20
        length = limits.MAX_VALUES // sensors + 1
        ones = pa.array(np.ones(length, np.int8))
        columns = {f"Module temperature {n}": ones for n in range(sensors)}
        times = pa.array(np.arange(length), pa.timestamp("s"))
        parquet.write_table(pa.table({"time": times, **columns}), path)
    elif kind == "text values":
        with path.open("w") as file:
            file.write("time" + "".join(f",Module temperature {n}" for n in range(100)) + "\n")
            stamps = np.arange(10_000).astype("datetime64[m]").astype(str)
            block = "".join(stamp + 100 * ",1" + "\n" for stamp in stamps)
            file.writelines([block] * (limits.MAX_VALUES // 1_000_000))
    elif kind.startswith("parquet"):  # 600 MB of text, compressed or stored once
        options = {
            "parquet compressed": {"use_dictionary": False},
            "parquet dictionary": {},
            "parquet prefixes": {
                "use_dictionary": False,
                "column_encoding": {"poa": "DELTA_BYTE_ARRAY"},
            },
        }[kind]
        text = pa.chunked_array(100 * [100 * ["1" * 60_000]])
        table = pa.table({"time": pa.array(np.arange(10_000), pa.timestamp("s")), "poa": text})
        parquet.write_table(table, path, compression="zstd", **options)
    elif kind == "workbook":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("xl/workbook.xml", filler := bytes(2_000_000))
        size = struct.pack("<I", len(filler))  # the directory claims more than the limit
        claimed = struct.pack("<I", limits.MAX_WORKBOOK_BYTES + 1)
        path.write_bytes(path.read_bytes().replace(2 * size, size + claimed))
    elif kind == "columns":
        path.write_bytes(b"c," * 3000 + b"\n" + b"1," * 3000)
    elif kind == "line":
        path.write_bytes(b"time,poa\n" + rows * 20_000 + b"1" * 50_000_000)
    else:
        path.write_text("time,poa\n" + "".join(f"{1700 + n}-01-01 10:00,1\n" for n in range(500)))


@pytest.mark.parametrize(
    "kind",
    [
        "bytes",
        "files",
        "unpacked",
        "packing",
        "rows",
        "values",
        "text values",
        "parquet compressed",
        "parquet dictionary",
        "parquet prefixes",
        "workbook",
        "columns",
        "line",
        "span",
    ],
)
def test_input_past_a_limit_is_refused_within_caps_on_memory_and_work(tmp_path, kind):
    needs(sys.platform == "linux", "Linux's resource limits")
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (10**9,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    write_oversized(kind, tmp_path / "input")
    done = command("inspect", tmp_path / "input", preexec_fn=cap)
    (tmp_path / "input").unlink()
    assert done.returncode == 1 and "limit" in done.stderr and "Traceback" not in done.stderr


def test_an_upload_past_a_limit_is_refused_before_it_is_sent(tmp_path):
    with gunicorn(tmp_path / "home", WORKERS="1") as (_, url):
        user = User(url)
        for size in (
            {"files": 1, "bytes": limits.MAX_BYTES + 1},
            {"files": limits.MAX_FILES + 1, "bytes": 1},
        ):
            assert "limit" in user.http.post(f"{url}api/uploads", json=size).json()["refusal"]
        longer = user.http.put(f"{url}api/uploads/{user.begin(b'12')}/0?name=a.csv", b"123")
        assert "larger than was announced" in longer.json()["refusal"]
