"""What each shortcut of the command is worth: the whole run with it turned off, over the usual run."""

import statistics
import sys
from pathlib import Path

from .measure import compile_source, rounds, timed
from .nist_files import write_days

_SCRIPT = """
from contextlib import nullcontext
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
_CORES = "service.processes.spare_cores"
_WITH_MANY_FILES = {
    "the column picker": _LATE.format("data.formats.delimited", "_PICKED_SHARE", 0),
    "hashing in a process, while the libraries load": "main.forked = nullcontext",
    "reading in processes, while pvlib loads": _LATE.format(_CORES, "MIN_BYTES", 1e18),
    "later stages in a helper": _LATE.format(_CORES, "MIN_ROWS", 1e18),
}
_WITH_ONE_FILE = {
    "reading the thermometers beside the rest": _LATE.format(
        _CORES, "_thermometers_beside", "lambda *_: nullcontext()"
    ),
}


def _joined(files: Path, target: Path) -> Path:
    with target.open("wb") as whole:
        for n, path in enumerate(sorted(files.iterdir())):
            header, rows = path.read_bytes().split(b"\n", 1)
            whole.write(rows if n else header + b"\n" + rows)
    return target


def _compare(files: Path, changes: dict[str, str]) -> None:
    """Each run is held against a usual one just before it, because a machine's speed drifts."""
    outputs = set()

    def seconds(change: str) -> float:
        run = timed(sys.executable, "-c", _SCRIPT.format(change), "run", files, "--json")
        outputs.add(run.output)
        return run.seconds

    for name, change in changes.items():
        pairs = [(seconds(""), seconds(change)) for _ in rounds(11)]
        longer = sorted(without / usual - 1 for usual, without in pairs)
        spread = f"{longer[0]:+.0%} to {longer[-1]:+.0%}"
        print(f"without {name}: {statistics.median(longer):+.0%} ({spread})", flush=True)
    print("The results are", "all the same." if len(outputs) == 1 else "NOT the same.")


def main(folder: Path) -> None:
    files = write_days(folder / "nist-730", 730)
    compile_source()
    _compare(files, _WITH_MANY_FILES)
    print("The same rows in one file:")
    _compare(_joined(files, folder / "onemin-Ground.csv"), _WITH_ONE_FILE)
