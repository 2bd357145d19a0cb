"""The 730 files hashed and read into a table: in threads, as the server does, and as a command does."""

import statistics
import sys
from pathlib import Path

from .measure import compile_source, rounds, timed
from .nist_files import write_days

_SCRIPT = """
import sys, time
from pathlib import Path
from pvtempfit.cli.main import _open
files = [Path(sys.argv[1])]
{}
started = time.perf_counter()
{}.table
print(time.perf_counter() - started)
"""
_LOADED = "import pvlib, pvtempfit.cli.commands; from pvtempfit.service.api import open_analysis"
_PROCESSES = "from pvtempfit.service.processes.spare_cores import in_processes"
_SERVER = "the server's threads"
_WAYS = {
    _SERVER: (_LOADED, "open_analysis(files)"),
    "a command, which loads its libraries meanwhile": ("", "_open(files, None)[1]"),
    "a command's processes, with the libraries loaded": (
        f"{_LOADED}; {_PROCESSES}",
        "open_analysis(files, in_processes=in_processes)",
    ),
}


def main(folder: Path) -> None:
    files = write_days(folder / "nist-730", 730)
    compile_source()
    scripts = {name: _SCRIPT.format(*parts) for name, parts in _WAYS.items()}
    turns = [
        {name: float(timed(sys.executable, "-c", s, files).output) for name, s in scripts.items()}
        for _ in rounds(11)
    ]
    for name in scripts:
        seconds = statistics.median(turn[name] for turn in turns)
        shares = sorted(turn[_SERVER] / turn[name] for turn in turns)
        share = f"{statistics.median(shares):.2f} ({shares[0]:.2f} to {shares[-1]:.2f})"
        print(f"{name}: {seconds:.2f} s; the server takes {share} of that")
