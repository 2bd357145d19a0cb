"""Rows that share a time stamp: merge what agrees, report what conflicts."""

import numpy as np

from ..formats.catalog import Family
from ..messages import InputError, Note, count
from .standard_time import time_text

AGREEMENT = 1e-3  # relative; a resaved copy may be rounded
STACKED_SHARE = 0.2
MIN_STACKED = 3


class StackedDevices(InputError):
    """Stamps repeat with different values so often that the rows must come from several devices."""


def merge_repeats(
    family: Family, starts: np.ndarray, sheet: np.ndarray, values: dict[str, np.ndarray]
) -> tuple[np.ndarray, dict[str, np.ndarray], list[Note]]:
    """For sorted rows: the first row of each stamp, the merged values (NaN if they conflict), a note."""
    firsts = np.flatnonzero(np.r_[True, np.diff(starts) > 0])
    conflict = np.zeros(len(firsts), dtype=bool)
    merged = {}
    for name, column in values.items():
        low, high = np.fmin.reduceat(column, firsts), np.fmax.reduceat(column, firsts)
        differs = high - low > AGREEMENT * np.maximum(np.abs(high), 1)
        first = column[firsts]
        merged[name] = np.where(differs, np.nan, np.where(np.isnan(first), high, first))
        conflict |= differs
    repeated = np.diff(np.r_[firsts, len(starts)]) > 1
    example = firsts[conflict if conflict.any() else repeated][0]
    files = list(dict.fromkeys(family.sheets[n].name for n in sheet[example : example + 2]))
    place = f"{files[0]} and {files[1]} overlap" if len(files) > 1 else f"{files[0]} repeats itself"
    conflicts, when = int(conflict.sum()), time_text(starts[example])
    if conflicts > max(MIN_STACKED, STACKED_SHARE * len(firsts)):
        raise StackedDevices(
            f"{place}: {count(conflicts, 'repeated time stamp')} have conflicting values, from "
            f"{when}. That looks like two plants or devices stacked together, and they are not "
            "averaged. Give one plant at a time, or give each device its own column name. If a "
            "column tells them apart, name it in input.select or input.combine."
        )
    text = f"{place}: merged {count(len(starts) - len(firsts), 'row')} with a repeated time stamp"
    if not conflicts:
        return firsts, merged, [Note("repeated_stamps", f"{text} and the same values.")]
    text += (
        f". The values conflict at {count(conflicts, 'stamp')}, from {when}, and are now missing."
    )
    return firsts, merged, [Note("conflicts", text, "warning")]
