"""Read a family's sheets, several at a time."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from ..formats.archives import Source
from ..formats.sheets import Sheet
from ..limits import Budget
from ..messages import about_sheet
from ..options import FILE, ReadOptions
from .one_sheet import SheetRows, Wanted, read_sheet

READING = "Reading the files"
Progress = Callable[[str, float], None]
_MOST_THREADS = 4


def read_sheets(
    sheets: list[Sheet],
    sources: Sequence[Source],
    wanted: Wanted,
    options: ReadOptions,
    budget: Budget,
    progress: Progress,
) -> list[SheetRows]:
    """The rows of each sheet, in the sheets' order. Threads help because pyarrow releases the GIL."""

    def read(sheet: Sheet, most_rows: int = sys.maxsize) -> SheetRows:
        with about_sheet(sheet.name):
            return read_sheet(sheet, sources[sheet.source], wanted, options, budget, most_rows)

    done: list[SheetRows] = []
    if options.first_rows:  # counted across the files; sheets past the limit come back empty
        taken = Counter[str]()
        for sheet in sheets:
            device = sheet.series if FILE in options.combine else ""  # each has its own count
            done.append(read(sheet, options.first_rows - taken[device]))
            taken[device] += len(done[-1])
        return done
    pool = ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1))
    try:
        for rows in pool.map(read, sheets):
            done.append(rows)
            progress(READING, len(done) / len(sheets))
    finally:
        pool.shutdown(cancel_futures=True)
    return done
