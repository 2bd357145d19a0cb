"""The cold command and the waits in the browser, beside the baseline."""

import json
import statistics
import sys
import time
from pathlib import Path

import psutil

from . import measure
from .measure import COMMAND, browser_page, median_run, peak_megabytes, server, timed
from .nist_files import write_days
from .page_waits import VIEWS, User, Wait

HERE = Path(__file__).parent
Round = dict[str, float]
READING_SECONDS = 3  # that the user spends on the start page, and on the first Overview
_FLOORS = (403, 406, 409)
_DEMO, _FLOOR = "demo pressed to its charts, new home", "changed floor to redrawn charts"
_AT_ONCE = "the same, pressed as soon as the start page is ready"
_HASTY = "temperature's chart, opened as soon as that Overview is whole"
_WHOLE = "{}, and to the whole view"
_FIRST, _AGAIN = "first time", "seen before"
# How many times faster than the baseline each should be.
_TARGETS = {"run --json": 2.5, _DEMO: 6, _AT_ONCE: 6, _FIRST: 10, _AGAIN: 40, _FLOOR: 25}
_TARGETS[_HASTY] = _TARGETS[_FIRST]


def _median_ratio(output: str) -> float:
    intervals = json.loads(output)["intervals"]
    return statistics.median(i["models"]["astm"]["ratio"] for i in intervals if i["models"])


def _highest_megabytes(process: int) -> float:
    status = Path(f"/proc/{process}/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1000
    return psutil.Process(process).memory_info().rss / 1e6


def _gains(name: str, rounds: list[Round]) -> list[float]:
    return sorted(seconds["baseline"] / seconds[name] for seconds in rounds)


def _median_seconds(name: str, rounds: list[Round]) -> float:
    return statistics.median(seconds[name] for seconds in rounds)


def _summary(name: str, rounds: list[Round], target: float | None) -> str:
    gains = _gains(name, rounds)
    gain = statistics.median(gains)
    text = f"{name}: {_median_seconds(name, rounds):.3g} s, 1/{gain:.1f} of the baseline"
    text += f" ({gains[0]:.1f} to {gains[-1]:.1f})"
    return (
        f"{text}, target 1/{target:g} {'met' if gain >= target else 'MISSED'}" if target else text
    )


def _both(name: str, *waits: Wait) -> Round:
    first_charts, whole = map(statistics.median, zip(*waits, strict=True))
    return {name: first_charts, _WHOLE.format(name): whole}


def _demo_waits(turn: int) -> Round:
    """A new home and a new browser. Places share work, so each round starts at another."""
    starts = [VIEWS.index(name) for name in ("temperature", "data", "diagnostics")]
    start = starts[turn % len(starts)]
    others = [name for name in VIEWS[start:] + VIEWS[:start] if name != "overview"]
    again = [*others, "overview"]
    with server() as (url, _), browser_page(url) as page:
        user = User(page)
        time.sleep(READING_SECONDS)
        seconds = _both(_DEMO, user.open_demo())
        time.sleep(READING_SECONDS)
        seconds |= {f"{name}, {_FIRST}": user.open_view(name).whole for name in others}
        seconds |= {f"{name}, {_AGAIN}": user.open_view(name).whole for name in again}
        return seconds | _both(_FLOOR, *map(user.change_floor, _FLOORS))


def _demo_at_once() -> Round:
    """With no time for the server to work ahead."""
    with server() as (url, _), browser_page(url) as page:
        user = User(page)
        return _both(_AT_ONCE, user.open_demo()) | _both(_HASTY, user.open_view("temperature"))


def _print_waits(rounds: list[Round]) -> None:
    for name in (_DEMO, _AT_ONCE, _HASTY, _FLOOR):
        print(_summary(name, rounds, _TARGETS[name]))
        print(_summary(_WHOLE.format(name), rounds, None))
    for kind in (_FIRST, _AGAIN):
        names = [name for name in rounds[0] if name.endswith(kind)]
        worst = f"the slowest view, {kind}"
        slowest = [each | {worst: max(each[name] for name in names)} for each in rounds]
        print(_summary(worst, slowest, _TARGETS[kind]))
        for name in sorted(names, key=lambda name: -_median_seconds(name, rounds)):
            print(f"    {name.split(',')[0]}:", *(f"{each[name]:.2f}" for each in rounds))


def _print_upload(files: Path) -> None:
    with server() as (url, process), browser_page(url) as page:
        time.sleep(READING_SECONDS)
        text = "upload {:.1f} s, then the set-up screen {:.1f} s, then the Overview {:.1f} s"
        print(text.format(*User(page).upload(files)))
        print(f"the server's peak: {_highest_megabytes(process):.0f} MB")


def main(folder: Path) -> None:
    files = write_days(folder / "nist-730", 730)
    measure.compile_source()
    size = sum(len(path.read_bytes()) for path in files.iterdir())  # now they are in memory
    print(f"730 simulated files, {size / 1e6:.0f} MB", flush=True)
    commands: dict[str, tuple[str | Path, ...]] = {
        "run --json --quick": (COMMAND, "run", files, "--json", "--quick"),
        "run --json": (COMMAND, "run", files, "--json"),
        "baseline": (sys.executable, HERE / "baseline.py", files),
    }
    rounds = []
    # All take turns with the baseline, because a machine's speed drifts.
    for turn in measure.rounds(9):
        runs = {
            name: (timed if name == "baseline" else median_run)(*command)
            for name, command in commands.items()
        }
        seconds = {name: run.seconds for name, run in runs.items()}
        rounds.append(seconds | _demo_waits(turn) | _demo_at_once())
    _print_waits(rounds)
    for name, command in commands.items():
        memory, ratio = peak_megabytes(*command), _median_ratio(runs[name].output)
        summary = _summary(name, rounds, _TARGETS.get(name))
        print(f"{summary}; {memory:.0f} MB; median capacity ratio {ratio:.5f}", flush=True)
    _print_upload(files)
