"""What each shortcut of the command is worth: the whole run with it turned off, over the usual run."""

import sys
from pathlib import Path

from .measure import compile_source, paired, spread, timed
from .nist_files import write_days

_SCRIPT = """
from contextlib import nullcontext
from pvtempfit.cli import main
from pvtempfit.service.processes import forking
{}
main.main()
"""
# The reader is changed as the helper is forked, so that the libraries load when they usually do.
_NO_PICKER = """
import os
def without_picker():
    from pvtempfit.data.formats import delimited
    delimited._PICKED_SHARE = 0
os.register_at_fork(before=without_picker)
"""
_WITHOUT = {
    "the column picker": _NO_PICKER,
    "the helper process": "forking.has_spare_core = lambda: False",
    "leaving its memory untidied": "main.keep_memory = main.quick_exit = nullcontext",
}


def main(folder: Path) -> None:
    files = write_days(folder / "nist-730", 730)
    compile_source()
    outputs = set()

    def seconds(change: str) -> float:
        run = timed(sys.executable, "-c", _SCRIPT.format(change), "run", files, "--json")
        outputs.add(run.output)
        return run.seconds

    for name, change in _WITHOUT.items():
        shares = [without / usual for usual, without in paired(seconds, "", change)]
        print(f"without {name} it takes longer by {spread(shares)}", flush=True)
    print("The results are", "all the same." if len(outputs) == 1 else "NOT the same.")
