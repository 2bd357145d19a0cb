"""Time and weigh whole processes, and drive a real server."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from bootstrap import ROOT, SOURCE, find_browser

COMMAND = Path(sys.executable).with_name("pvtempfit")
_SAMPLING_SECONDS = 0.005


@dataclass(frozen=True)
class Run:
    seconds: float
    output: str


@contextmanager
def _empty_cache() -> Iterator[dict[str, str]]:
    with tempfile.TemporaryDirectory() as home:
        yield os.environ | {"PVTEMPFIT_HOME": home}


def timed(*command: str | Path) -> Run:
    with _empty_cache() as environment:
        started = time.perf_counter()
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        seconds = time.perf_counter() - started
    if done.returncode:
        sys.exit(done.stderr)
    return Run(seconds, done.stdout.rstrip())


def rounds(usual: int) -> range:
    return range(int(os.environ.get("PVTEMPFIT_BENCHMARK_ROUNDS", usual)))


def compile_source() -> None:
    """As installing a wheel would."""
    for part in (*SOURCE, "package"):
        compileall.compile_dir(ROOT / part, quiet=1)


def median_run(*command: str | Path) -> Run:
    """The middle one of three."""
    return sorted((timed(*command) for _ in range(3)), key=lambda run: run.seconds)[1]


def peak_megabytes(*command: str | Path) -> float:
    """The most resident memory. Sampling slows the command, so this run is not timed."""
    peak, quiet = 0, subprocess.DEVNULL
    with _empty_cache() as environment:
        process = psutil.Popen(command, env=environment, stdout=quiet, stderr=quiet)
        while process.poll() is None:
            with suppress(psutil.Error):  # it may end at any moment
                peak = max(peak, process.memory_info().rss)
            time.sleep(_SAMPLING_SECONDS)
    if process.returncode:
        sys.exit(f"{command} failed.")
    return peak / 1e6


@contextmanager
def server() -> Iterator[tuple[str, int]]:
    """A fresh server's URL and process id."""
    with _empty_cache() as environment:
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

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_browser(),
            args=["--disable-background-networking", "--disable-gpu"],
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
