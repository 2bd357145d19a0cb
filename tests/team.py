"""A team's servers as real processes on loopback, and a user who talks to them as the page does."""

import json
import os
import secrets
import shutil
import socket
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import requests
from support import ROOT, running


def needs(available, what):
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"this test needs {what}")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def redis_server(folder):
    needs(shutil.which("redis-server"), "redis-server")
    port = free_port()
    arguments = "redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""
    with running(arguments, folder / "redis.log", "(Ready to accept)") as (process, _):
        yield process, f"redis://127.0.0.1:{port}/0"


@contextmanager
def gunicorn(home, name="gunicorn", **variables):
    """Two workers, whose log shows each stage that they compute."""
    needs(os.name != "nt", "gunicorn, which does not run on Windows")
    log = home.parent / f"{name}.log"
    logging = {"root": {"level": "INFO", "handlers": ["console"]}}
    (home.parent / "logging.json").write_text(json.dumps(logging))
    arguments = [
        Path(sys.executable).with_name("gunicorn"),
        "-c",
        "python:pvtempfit.cli.gunicorn_config",
    ]
    arguments += ["--log-config-json", home.parent / "logging.json", "app:server"]
    variables = {"HOME": str(home), "BIND": "127.0.0.1:0"} | variables
    environment = os.environ | {f"PVTEMPFIT_{key}": value for key, value in variables.items()}
    with running(arguments, log, r"Listening at: (\S+)", env=environment, cwd=ROOT) as (
        process,
        url,
    ):
        process.log = log
        yield process, f"{url}/"


class User:
    def __init__(self, url, password=None):
        self.url, self.http = url, requests.Session()
        self.http.auth, self.http.trust_env = password and ("user", password), False

    def call(self, method, path, **options):
        response = self.http.request(
            method, self.url + path, timeout=120, headers={"Connection": "close"}, **options
        )
        response.raise_for_status()
        return response

    def begin(self, content):
        return self.call("POST", "api/uploads", json={"files": 1, "bytes": len(content)}).json()[
            "id"
        ]

    def upload(self, content, upload=None):
        upload = upload or self.begin(content)
        self.call("PUT", f"api/uploads/{upload}/0?name=plant.csv", data=content)
        self.call("POST", f"api/uploads/{upload}")
        return upload

    def link(self, upload, study):
        state = {"data": [upload], "study": study}
        return self.call("POST", "api/states", json={"state": state}).json()["id"]

    def refusal(self, method, path, **options):
        with pytest.raises(requests.HTTPError) as refused:
            self.call(method, path, **options)
        return refused.value.response.json()["refusal"]

    def view(self, name, data=(), study=None, job=None):
        """The panels that the page gets for a view."""
        request = {"state": {"data": list(data), "study": study or {}}, "view": {"name": name}}
        body = {
            "output": "..content.children...answer.data..",
            "outputs": [
                {"id": "content", "property": "children"},
                {"id": "answer", "property": "data"},
            ],
            "inputs": [
                {
                    "id": "request",
                    "property": "data",
                    "value": request | {"job": job or secrets.token_hex(16)},
                }
            ],
        }
        answer = self.call("POST", "_dash-update-component", json=body).json()
        return answer["response"]["content"]["children"]

    def ratios(self, upload, study, job=None):
        """The ASTM ratios that the capacity view plots."""
        panels = self.view("capacity", [upload], study, job)
        chart = next(panel["props"] for panel in panels if panel["props"].get("id") == "ratios")
        trace = json.loads(chart["children"][-1]["props"]["data-figure"])["data"][0]
        # A single test has a row for each model.
        return trace["x"] if trace["y"] == ["ASTM"] else trace["y"]
