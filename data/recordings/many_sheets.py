"""Read a family's sheets, several at a time."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from ..formats.archives import Source
from ..formats.sheets import Sheet
from ..limits import Budget
from ..options import FILE, ReadOptions
from .one_sheet import SheetRows, Wanted, read_sheet

Progress = Callable[[str, float], None]
_MOST_THREADS = 4


def _first_rows(
    sheets: list[Sheet],
    sources: Sequence[Source],
    wanted: Wanted,
    options: ReadOptions,
    budget: Budget,
    rows: int,
) -> list[SheetRows]:
    """The same rows however they are cut into files. Sheets past those rows come back empty."""
    done, taken = [], Counter[str]()
    for sheet in sheets:
        device = sheet.series if FILE in options.combine else ""  # each device gets its own rows
        left = rows - taken[device]
        done.append(read_sheet(sheet, sources[sheet.source], wanted, options, budget, left))
        taken[device] += len(done[-1])
    return done


def read_sheets(
    sheets: list[Sheet],
    sources: Sequence[Source],
    wanted: Wanted,
    options: ReadOptions,
    budget: Budget,
    progress: Progress,
) -> list[SheetRows]:
    """The rows of each sheet, in the sheets' order. pyarrow lets threads parse side by side."""
    if options.first_rows:
        return _first_rows(sheets, sources, wanted, options, budget, options.first_rows)

    def read(sheet: Sheet) -> SheetRows:
        return read_sheet(sheet, sources[sheet.source], wanted, options, budget)

    done: list[SheetRows] = []
    pool = ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1))
    try:
        for rows in pool.map(read, sheets):
            done.append(rows)
            progress("Reading the files", len(done) / len(sheets))
    finally:
        pool.shutdown(cancel_futures=True)
    return done
