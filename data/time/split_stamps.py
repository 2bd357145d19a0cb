"""Stamps that a file spreads over several columns, joined into one."""

import pyarrow as pa
import pyarrow.compute as pc

from .spellings import TYPICAL_YEAR
from .stamps import DAY, EXCEL_EPOCH_DAYS


def join_time(parts: list[pa.ChunkedArray | None]) -> pa.ChunkedArray:
    """One column of stamps from a date and a time, or from calendar fields."""
    if len(parts) == 1:
        return parts[0]
    cells = [None if p is None else pc.utf8_trim_whitespace(p.cast(pa.string())) for p in parts]
    if len(cells) == 2:
        date = pc.replace_substring_regex(cells[0], r"[ T]0?0:00(:00)?(\.0*)?$", "")
        serial = pc.match_substring_regex(date, r"^\d{5}$")
        if pc.any(serial).as_py():
            days = pc.subtract(pc.if_else(serial, date, None).cast(pa.int32()), EXCEL_EPOCH_DAYS)
            date = pc.if_else(serial, days.cast(pa.int32()).cast(pa.date32()).cast("string"), date)
        return pc.binary_join_element_wise(date, _clock_time(cells[1]), " ")
    year, month, day, hour, minute = (
        default if part is None else pc.replace_substring_regex(part, r"[.,]0*$", "")
        for part, default in zip(cells, (str(TYPICAL_YEAR), "", "", "", "0"), strict=True)
    )
    date = pc.binary_join_element_wise(year, month, day, "-")
    time = pc.binary_join_element_wise(hour, pc.utf8_lpad(minute, 2, "0"), ":")
    time = pc.if_else(pc.match_substring(hour, ":"), hour, time)
    blank = pc.equal(pc.binary_join_element_wise(month, day, ""), "")
    return pc.if_else(blank, "", pc.binary_join_element_wise(date, time, " "))


def _clock_time(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Spell out times given as fractions of a day, as hours or as hhmm."""
    plain = pc.fill_null(pc.match_substring_regex(cells, r"^\d+([.,]\d+)?([eE]-\d+)?$"), False)
    if not pc.any(plain).as_py():
        return cells
    values = pc.replace_substring(pc.if_else(plain, cells, "0"), ",", ".").cast("double").to_numpy()
    if values.max() > 24:
        seconds = values // 100 * 3600 + values % 100 * 60
    else:
        seconds = values * (DAY if values.max() <= 1 else 3600)
    spelled = [f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in seconds.round().astype(int)]
    return pc.if_else(plain, pa.array(spelled), cells)
