"""Build the Dockerfile with buildah, and use the image. It runs only when named; see docs/hosting.md.

The base is a stand-in from debootstrap under the name in FROM, so no image registry is needed.
"""

import json
import subprocess
import sys

import pytest
import redis
from support import ROOT, plant, running, settings
from team import User, free_port, redis_server

CHROOT = "--isolation", "chroot"


def output(*arguments):
    done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout.strip()


def make_stand_in(buildah, folder):
    """Debian 12 has Python 3.11. The wheels go in with it, so the build needs no network."""
    packages = "--include=python3,python3-venv,python-is-python3"
    output("debootstrap", "--variant=minbase", packages, "bookworm", folder)
    download = sys.executable, "-m", "pip", "download", "--dest", folder / "wheels"
    output(*download, "--requirement", ROOT / "constraints.txt")
    output(*download, "setuptools>=69")
    base = output(*buildah, "from", "scratch")
    output(*buildah, "add", base, folder, "/")
    variables = "PATH=/usr/sbin:/usr/bin:/sbin:/bin", "PIP_NO_INDEX=1", "PIP_FIND_LINKS=/wheels"
    output(*buildah, "config", *(f"--env={variable}" for variable in variables), base)
    output(*buildah, "commit", "--rm", base, (ROOT / "Dockerfile").read_text().split()[1])


@pytest.fixture
def buildah(tmp_path):
    assert sys.version_info[:2] == (3, 11), "the wheels are fetched for the running Python"
    storage = "--root", tmp_path / "images", "--runroot", tmp_path / "run"
    command = "buildah", "--storage-driver", "vfs", *storage
    yield command
    output(*command, "rm", "--all")
    output(*command, "rmi", "--all", "--force")


def test_the_image_builds_starts_and_gives_a_result(buildah, tmp_path):
    make_stand_in(buildah, tmp_path / "base")
    output(*buildah, "bud", *CHROOT, "--pull-never", "--format", "docker", "--tag", "built", ROOT)
    image = json.loads(output(*buildah, "inspect", "--type", "image", "built"))["Docker"]["config"]
    container = output(*buildah, "from", "--pull-never", "built")
    address = f"127.0.0.1:{free_port()}"
    with redis_server(tmp_path) as (_, cache):
        variables = {"BIND": address, "REDIS_URL": cache, "PASSWORD": "secret"}
        options = [f"--env=PVTEMPFIT_{name}={value}" for name, value in variables.items()]
        inside = *buildah, "run", *CHROOT, *options, container, "--"
        assert output(*inside, "id", "-u") == "10001"
        with running([*inside, *image["Cmd"]], tmp_path / "log", "(Listening at)"):
            user = User(f"http://{address}/", "secret")
            assert "assets/state.js" in user.call("GET", "").text
            ratios = user.ratios(user.upload(plant().to_csv().encode()), settings())
            assert ratios == pytest.approx([1], abs=0.01)
            output(*inside, *image["Healthcheck"]["Test"][1:])
        assert redis.from_url(cache).dbsize() > 10
