"""Files to results beside the baseline, a change in the browser, and a setting seen before."""

import compileall
import json
import statistics
import sys
from pathlib import Path

import psutil

from .fit_view import FitView, upload
from .measure import COMMAND, browser_page, peak_megabytes, server, timed
from .nist_files import write_days

HERE = Path(__file__).parent
ROUNDS = 9


def _median_ratio(output: str) -> float:
    intervals = json.loads(output)["intervals"]
    return statistics.median(i["models"]["astm"]["ratio"] for i in intervals if i["models"])


def _highest_megabytes(process: int) -> float:
    status = Path(f"/proc/{process}/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1000
    return psutil.Process(process).memory_info().rss / 1e6


def _summary(name: str, rounds: list[dict[str, float]]) -> str:
    gains = sorted(seconds["baseline"] / seconds[name] for seconds in rounds)
    return (
        f"{name}: {statistics.median(seconds[name] for seconds in rounds):.3g} s, "
        f"{statistics.median(gains):.1f} times faster ({gains[0]:.1f} to {gains[-1]:.1f})"
    )


def main(folder: Path) -> None:
    files = write_days(folder / "nist-730", 730)
    compileall.compile_dir(HERE.parent, quiet=1, maxlevels=1)  # as installing a wheel would
    size = sum(path.stat().st_size for path in files.iterdir())
    print(f"730 simulated files, {size / 1e6:.0f} MB")
    commands: dict[str, tuple[str | Path, ...]] = {
        "run --json --quick": (COMMAND, "run", files, "--json", "--quick"),
        "run --json": (COMMAND, "run", files, "--json"),
        "baseline": (sys.executable, HERE / "baseline.py", files),
    }
    rounds = []
    with server() as (url, process), browser_page(url) as page:
        print("upload {:.1f} s, then the overview {:.1f} s".format(*upload(page, files)))
        print(f"the server's peak so far: {_highest_megabytes(process):.0f} MB")
        view = FitView(page)
        changes = {
            "changed floor to chart": view.change_floor,
            "added model to chart": view.add_model,
            "setting seen before, at the server": view.repeat_request,
        }
        # All take turns with the baseline, because a machine's speed drifts.
        for _ in range(ROUNDS):
            runs = {name: timed(*command) for name, command in commands.items()}
            seconds = {name: run.seconds for name, run in runs.items()}
            rounds.append(seconds | {name: change() for name, change in changes.items()})
    for name, command in commands.items():
        memory, ratio = peak_megabytes(*command), _median_ratio(runs[name].output)
        print(f"{_summary(name, rounds)}, {memory:.0f} MB; median capacity ratio {ratio:.5f}")
    for name in changes:
        print(_summary(name, rounds))
