"""What each shortcut of the command is worth: the whole run with it turned off, over the usual run."""

import sys
from pathlib import Path

from .measure import compile_source, paired, spread, timed
from .nist_files import write_days

# The change is made once the libraries are loaded, so that they load as they usually do.
_SCRIPT = """
from pvtempfit.cli import main
usual = main._open
def changed(*arguments):
    opened = usual(*arguments)
    from pvtempfit.data.formats import delimited
    from pvtempfit.service.processes import helper
    {}
    return opened
main._open = changed
main.main()
"""
_WITHOUT = {
    "the column picker": "delimited._PICKED_SHARE = 0",
    "the helper process": "helper.CAN_FORK = False",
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
