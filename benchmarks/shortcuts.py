"""What each shortcut of the command is worth: the whole run with it turned off, over the usual run."""

import statistics
import sys
from pathlib import Path

from .measure import rounds, timed
from .nist_files import write_days

_SCRIPT = """
from importlib import import_module
from pvtempfit.cli import main
{}
main.main()
"""
# Set once the commands are imported, so that the libraries load when they usually do.
_LATE = """
def load(*names):
    commands = import_module(*names)
    setattr(import_module("pvtempfit.{}"), "{}", {})
    return commands
main.import_module = load
"""
_WITHOUT = {
    "nothing": "",
    "the column picker": _LATE.format("data.formats.delimited", "_PICKED_SHARE", 0),
    "reading in processes, so in threads as the server does": _LATE.format(
        "service.processes.spare_cores", "MIN_BYTES", 1e18
    ),
    "later stages in a helper": _LATE.format("service.processes.spare_cores", "MIN_ROWS", 1e18),
}


def main(folder: Path) -> None:
    files = write_days(folder / "nist-730", 730)
    seconds: dict[str, list[float]] = {name: [] for name in _WITHOUT}
    outputs = set()
    for _ in rounds():
        for name, change in _WITHOUT.items():
            run = timed(sys.executable, "-c", _SCRIPT.format(change), "run", files, "--json")
            seconds[name].append(run.seconds)
            outputs.add(run.output)
    usual = statistics.median(seconds["nothing"])
    for name, times in seconds.items():
        median = statistics.median(times)
        print(f"without {name}: {median:.2f} s, {median / usual - 1:+.0%}")
    print("The results are", "all the same." if len(outputs) == 1 else "NOT the same.")
