"""Read a family's sheets, several at a time."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from ..formats.archives import Source
from ..formats.sheets import Sheet
from ..limits import Budget
from ..options import ReadOptions
from .one_sheet import SheetRows, Wanted, read_sheet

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
    """The rows of each sheet, in the sheets' order. pyarrow lets threads parse side by side."""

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
