"""The 730 files hashed and read into a table, by the server and by a command. Loading is not timed."""

import statistics
import sys
from pathlib import Path

from .measure import compile_source, paired, spread, timed
from .nist_files import write_days

_SCRIPT = """
import sys, time
{}
from pvtempfit.service.opening import open_analysis
started = time.perf_counter()
open_analysis(sys.argv[1]).table
print(time.perf_counter() - started)
"""
_SERVER = "from pvtempfit.cli.serve import lasting_app; lasting_app()"
_COMMAND = "from pvtempfit.cli.short_life import keep_memory; keep_memory()"


def main(folder: Path) -> None:
    files = write_days(folder / "nist-730", 730)
    compile_source()

    def seconds(start: str) -> float:
        return float(timed(sys.executable, "-c", _SCRIPT.format(start), files).output)

    pairs = paired(seconds, _COMMAND, _SERVER)
    print(f"a command: {statistics.median(command for command, _ in pairs):.2f} s")
    print(f"the server takes longer by {spread([server / command for command, server in pairs])}")
