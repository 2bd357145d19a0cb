"""Replay the Dockerfile without Docker: in a clean folder, unprivileged, against a real Redis."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import redis
from support import ROOT, plant, running, settings
from team import User, free_port, needs, redis_server

pytestmark = pytest.mark.slow

NOBODY = 65534


def instructions():
    lines = (ROOT / "Dockerfile").read_text().splitlines()
    return [line.split(" ", 1) for line in lines if line and not line.startswith("#")]


def usable_python(account):
    """Ours, unless it lives where the unprivileged user cannot reach it."""
    version = "import sys, ensurepip; sys.exit(sys.version_info < (3, 11))"
    for python in (os.path.realpath(sys.executable), "/usr/bin/python3"):
        try:
            if not subprocess.run([python, "-c", version], **account).returncode:
                return python
        except OSError:
            continue
    return None


def test_the_dockerfiles_install_and_start_commands(tmp_path):
    needs(sys.platform == "linux", "Linux")
    account = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
    python = usable_python(account)
    needs(python, "a Python 3.11 with venv that any user can run")
    with tempfile.TemporaryDirectory() as name, redis_server(tmp_path) as (_, cache):
        image = Path(name)
        for folder in ("app", "data", "bin"):
            (image / folder).mkdir()
        (image / "bin/python").symlink_to(python)
        for folder in (image, image / "app", image / "data") if account else ():
            os.chown(folder, NOBODY, NOBODY)
        environment = {
            k: v for k, v in os.environ.items() if not k.startswith(("PVTEMPFIT", "PYTHON"))
        }
        environment |= {
            "PATH": f"{image}/bin:/usr/bin:/bin",
            "HOME": "/nonexistent",
            "PIP_COMPILE": "0",
        }
        options = {"cwd": image / "app", "env": environment, **account}
        later = {}
        for instruction, text in instructions():
            if instruction == "ENV":
                moved = re.sub("=/(app|data)", rf"={image}/\1", text).replace(
                    "$PATH", environment["PATH"]
                )
                environment.update(pair.split("=") for pair in moved.split())
            elif instruction == "COPY":
                *sources, target = text.split()
                for source in sources:
                    copy = shutil.copytree if (ROOT / source).is_dir() else shutil.copy
                    copy(ROOT / source, image / "app" / target)
            elif instruction == "RUN" and not text.startswith("useradd"):
                done = subprocess.run(text, shell=True, capture_output=True, text=True, **options)
                assert done.returncode == 0, done.stderr
            else:
                later[instruction] = text
        assert later["USER"] != "root" and later["VOLUME"] == "/data"

        address = f"127.0.0.1:{free_port()}"
        environment |= {
            "PVTEMPFIT_BIND": address,
            "PVTEMPFIT_REDIS_URL": cache,
            "PVTEMPFIT_PASSWORD": "secret",
        }
        health = json.loads(later["HEALTHCHECK"].partition("CMD ")[2])
        with running(json.loads(later["CMD"]), tmp_path / "log", "(Listening at)", **options):
            user = User(f"http://{address}/", "secret")
            ratios = user.ratios(user.upload(plant().to_csv().encode()), settings())
            assert ratios == pytest.approx([1], abs=0.01)
            assert subprocess.run(health, **options).returncode == 0
        assert subprocess.run(health, capture_output=True, **options).returncode == 1
        assert redis.from_url(cache).dbsize() > 10
        assert all(path.stat().st_uid != 0 for path in (image / "data").rglob("*"))
        pinned = set((ROOT / "constraints.txt").read_text().lower().split())
        frozen = subprocess.run(
            ["pip", "freeze", "--exclude", "pvtempfit"], capture_output=True, text=True, **options
        )
        assert set(frozen.stdout.lower().split()) <= pinned
