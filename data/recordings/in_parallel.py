"""Share the reading of many sheets among threads, or among processes where the caller offers them."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..formats.archives import Source
from ..formats.sheets import Sheet
from ..limits import Budget, ShareSpent
from .one_sheet import SheetRows

Progress = Callable[[str, float], None]
InProcesses = Callable[[Sequence[Callable[[], Any]]], list[Any]]
Read = Callable[[Sheet, Budget], SheetRows]
_STAGE = "Reading the files"


def _cores() -> int:
    return min(4, os.cpu_count() or 1)


@dataclass(frozen=True)
class Readers:
    progress: Progress
    in_processes: InProcesses | None = None  # threads mostly queue for the interpreter

    def read_all(
        self, read: Read, sheets: list[Sheet], sources: Sequence[Source], budget: Budget
    ) -> list[SheetRows]:
        # Once so large a block is freed, glibc keeps each file's working memory for the next file.
        bytes(30_000_000)
        if self.in_processes and not any(sources[sheet.source].packed for sheet in sheets):
            parts = self.in_processes(self._jobs(read, sheets, budget))
            if all(parts):
                budget.look_ahead = None  # all is read
                for _, rows, values in parts:
                    budget.charge(rows, values)
                return [done for part, _, _ in parts for done in part]
        return self._in_threads(read, sheets, budget)

    def _jobs(self, read: Read, sheets: list[Sheet], whole: Budget) -> list[Callable[[], Any]]:
        size = -(-len(sheets) // _cores())
        firsts = range(0, len(sheets), size)

        def job(first: int) -> tuple[list[SheetRows], int, int] | None:
            own, done = sheets[first : first + size], []
            budget = Budget(len(firsts), whole.look_ahead)
            try:
                for sheet in own:
                    done.append(read(sheet, budget))
                    if first == 0:
                        self.progress(_STAGE, len(done) / len(own))
            except ShareSpent:
                return None  # threads can count together, so they start again
            return done, budget.rows, budget.values

        return [partial(job, first) for first in firsts]

    def _in_threads(self, read: Read, sheets: list[Sheet], budget: Budget) -> list[SheetRows]:
        done = []
        pool = ThreadPoolExecutor(_cores())
        try:
            for rows in pool.map(lambda sheet: read(sheet, budget), sheets):
                done.append(rows)
                self.progress(_STAGE, len(done) / len(sheets))
        finally:
            pool.shutdown(cancel_futures=True)
        return done
