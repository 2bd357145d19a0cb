"""Time whole processes, and drive a real server."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

COMMAND = Path(sys.executable).with_name("pvtempfit")
# A child inherits its parent's peak memory, so a small process starts the measured one.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str


def timed(*command: str | Path) -> Run:
    """Run with an empty cache."""
    with tempfile.TemporaryDirectory() as home:
        done = subprocess.run(
            [sys.executable, "-c", _LAUNCHER, *map(str, command)],
            env=os.environ | {"PVTEMPFIT_HOME": home},
            capture_output=True,
            text=True,
        )
    if done.returncode:
        sys.exit(done.stderr)
    output, _, figures = done.stdout.rstrip().rpartition("\n")
    seconds, megabytes = map(float, figures.split())
    return Run(seconds, megabytes, output)


def median_run(*command: str | Path, repeats: int = 3) -> Run:
    return sorted((timed(*command) for _ in range(repeats)), key=lambda run: run.seconds)[
        repeats // 2
    ]


@contextmanager
def server() -> Iterator[tuple[str, int]]:
    """A fresh server's URL and process id."""
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"PVTEMPFIT_HOME": home}
        arguments = [str(COMMAND), "serve", "--port", "0"]
        with subprocess.Popen(
            arguments, env=environment, stderr=subprocess.PIPE, text=True
        ) as process:
            try:
                assert process.stderr
                yield process.stderr.readline().split()[3], process.pid
            finally:
                process.kill()


@contextmanager
def browser_page(url: str) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    found = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    program = os.environ.get("PVTEMPFIT_BROWSER") or found
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program, args=["--disable-background-networking", "--disable-gpu"]
        )
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(300_000)
        page.goto(url)
        page.wait_for_selector("html[data-result=current]", state="attached")
        yield page


@contextmanager
def stopwatch(seconds: list[float]) -> Iterator[None]:
    started = time.perf_counter()
    yield
    seconds.append(time.perf_counter() - started)
