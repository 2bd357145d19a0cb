"""The 730 files into a table: in threads, as the server reads, and in processes, as a command does."""

import statistics
import sys
from pathlib import Path

from .measure import rounds, timed
from .nist_files import write_days

# The libraries are loaded first, as they are in a running server.
_SCRIPT = """
import sys, time, pvlib
from pvtempfit.service.api import open_analysis
from pvtempfit.service.processes.spare_cores import in_processes
started = time.perf_counter()
open_analysis(sys.argv[1], in_processes={}).table
print(time.perf_counter() - started)
"""


def main(folder: Path) -> None:
    files = write_days(folder / "nist-730", 730)

    def seconds(in_processes: str) -> float:
        return float(timed(sys.executable, "-c", _SCRIPT.format(in_processes), files).output)

    pairs = [(seconds("None"), seconds("in_processes")) for _ in rounds(9)]
    server, command = map(statistics.median, zip(*pairs, strict=True))
    ratios = sorted(threads / processes for threads, processes in pairs)
    print(f"hashing, reading and joining: {server:.2f} s in threads, {command:.2f} s in processes")
    print(f"ratio {statistics.median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})")
