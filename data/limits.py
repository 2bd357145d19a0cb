"""Limits on the size of one data set. docs/files.md states the same figures."""

from collections.abc import Callable
from threading import Lock

from .messages import InputError

GB = 1000**3

MAX_BYTES = 5 * GB
MAX_UNPACKED_BYTES = 10 * GB
MAX_WORKBOOK_BYTES = GB // 2
MAX_FILES = 10_000
MAX_COLUMNS = 2_000
MAX_LINE_BYTES = 1_000_000
MAX_PACKING = 500  # unpacked over packed size; real data stays far below it
MAX_ROWS = 20_000_000
MAX_VALUES = 250_000_000  # rows times the columns in use
MAX_SPAN_YEARS = 30
_ALWAYS_ALLOWED = 20_000_000  # bytes that any file may unpack to, however small it is
_LARGE_SHARE = 0.08  # once a read has used this share of a limit, the rest is counted ahead


def most_unpacked(packed: int) -> int:
    return max(_ALWAYS_ALLOWED, MAX_PACKING * packed)


def check_table(rows: int, values: int) -> None:
    if rows > MAX_ROWS or values > MAX_VALUES:
        raise InputError(
            f"The data is over the limit of {MAX_ROWS:,} rows, or of {MAX_VALUES:,} values in the "
            "columns in use. Use a shorter period, a coarser step or fewer columns."
        )


class Budget:
    """Counts the rows and values read by all threads, and refuses once they pass a limit.

    When a read grows large, `count_ahead` is called once, so that it can refuse before memory fills.
    """

    def __init__(self) -> None:
        self.count_ahead: Callable[[], None] | None = None
        self.rows = self.values = 0
        self._lock = Lock()

    def charge(self, rows: int, values: int) -> None:
        with self._lock:
            self.rows += rows
            self.values += values
            check_table(self.rows, self.values)
            used = max(self.rows / MAX_ROWS, self.values / MAX_VALUES)
            if used > _LARGE_SHARE and self.count_ahead:
                self.count_ahead()
                self.count_ahead = None
