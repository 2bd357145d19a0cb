"""Time and weigh whole processes, and drive a real server."""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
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


def paired(seconds: Callable[[str], float], one: str, other: str) -> list[tuple[float, float]]:
    """Both are timed side by side, because a machine's speed drifts. They take turns to go first."""
    turns = [{way: seconds(way) for way in (one, other)[:: (-1) ** n]} for n in rounds(31)]
    return [(turn[one], turn[other]) for turn in turns]


def spread(ratios: list[float]) -> str:
    """Their median above 1, with its 95 % interval by the sign test."""
    ordered, size = sorted(ratios), len(ratios)
    outside = max(0, int((size - 1.96 * size**0.5 - 1) / 2))
    low, high = ordered[outside] - 1, ordered[-1 - outside] - 1
    return f"{statistics.median(ratios) - 1:+.0%} (95 % interval {low:+.0%} to {high:+.0%})"


def compile_source() -> None:
    """As installing a wheel would."""
    for part in (*SOURCE, "package"):
        compileall.compile_dir(ROOT / part, quiet=1)


def median_run(*command: str | Path) -> Run:
    """The middle one of three."""
    return sorted((timed(*command) for _ in range(3)), key=lambda run: run.seconds)[1]


def _bytes_held(process: psutil.Process) -> int:
    """On Linux, a page that several processes share is split among them."""
    with suppress(psutil.Error):
        memory = process.memory_full_info()
        return getattr(memory, "pss", memory.rss)
    return 0


def peak_megabytes(*command: str | Path) -> float:
    """Of the command and its helpers together. Sampling slows them, so this run is not timed."""
    peak, quiet = 0, subprocess.DEVNULL
    with _empty_cache() as environment:
        process = psutil.Popen(command, env=environment, stdout=quiet, stderr=quiet)
        while process.poll() is None:
            peak = max(peak, sum(map(_bytes_held, [process, *process.children(recursive=True)])))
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
