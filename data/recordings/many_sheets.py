"""Share the reading of a family's sheets among threads."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from ..formats.archives import Source
from ..formats.delimited import Irregular
from ..formats.sheets import Sheet, read_batches
from ..formats.small_files import groups, read_together
from ..limits import Budget
from ..options import ReadOptions
from .one_sheet import SheetRows, Wanted, column_types, sheet_rows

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
    def read(group: list[Sheet]) -> list[SheetRows]:
        types = [column_types(sheet, wanted, options) for sheet in group]
        alike = all(own == types[0] for own in types) and not wanted.select
        if alike and (together := read_together(group, sources, types[0])):
            table, breaks = together
            return sheet_rows(
                group[0], [table.columns], Irregular(), wanted, options, budget, breaks
            )
        found = []
        for sheet, own in zip(group, types, strict=True):
            irregular = Irregular()
            batches = read_batches(sheet, sources[sheet.source], own, irregular)
            found += sheet_rows(sheet, batches, irregular, wanted, options, budget)
        return found

    # Once so large a block is freed, glibc keeps each group's working memory for the next group.
    bytes(30_000_000)
    done: list[SheetRows] = []
    pool = ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1))
    try:
        for rows in pool.map(read, groups(sheets, sources)):
            done += rows
            progress("Reading the files", len(done) / len(sheets))
    finally:
        pool.shutdown(cancel_futures=True)
    return done
