"""Numbers as people read them, for the page, the report and the terminal.

A number carries the digits that its uncertainty supports. Downloads and JSON keep every digit.
"""

import math
from numbers import Real
from typing import Any

import pandas as pd

from ....data.digits import DIGITS, fixed, number

Bounds = tuple[float, float]
_COLUMN_DIGITS = {"Coefficient": 6, "Standard error": 2, "p-value": 2}  # coefficients get reused
_COLUMN_DECIMALS = {"Cells, mean (°C)": 1, "Change in ratio": 4}
_SMALLEST_P = 0.001


def decimals_for(value: float, bounds: Bounds | None, threshold: float | None = None) -> int:
    """Decimals that show two digits of the half-width, or more if rounding would cross `threshold`."""
    size = math.floor(math.log10(abs(value))) if value else 0
    width = (bounds[1] - bounds[0]) / 2 if bounds else 0
    decimals = 1 - math.floor(math.log10(width)) if width > 0 else DIGITS - 1 - size
    decimals = max(0, min(decimals, DIGITS - size, 4 if abs(value) > 1e-3 or width > 1e-4 else 9))
    while (
        threshold and decimals < 8 and (round(value, decimals) >= threshold) != (value >= threshold)
    ):
        decimals += 1
    return decimals


def estimate(value: float, bounds: Bounds | None, threshold: float | None = None) -> str:
    """The value without its bounds, rounded to the digits that they support."""
    return fixed(value, decimals_for(value, bounds, threshold))


def interval(bounds: Bounds, decimals: int | None = None) -> str:
    decimals = decimals_for(sum(bounds) / 2, bounds) if decimals is None else decimals
    return f"{fixed(bounds[0], decimals)} to {fixed(bounds[1], decimals)}"


def with_interval(value: float, bounds: Bounds | None, threshold: float | None = None) -> str:
    if not math.isfinite(value):
        return ""
    if bounds is None or not all(map(math.isfinite, bounds)):
        return estimate(value, None, threshold)
    if abs(value) < 1e-9 and bounds[1] - bounds[0] < 1e-9:  # zero but for rounding errors
        return "0"
    decimals = decimals_for(value, bounds, threshold)
    return f"{fixed(value, decimals)} ({interval(bounds, decimals)})"


def cell_text(value: Any, column: str = "") -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float | Real):
        return "" if pd.isna(value) else str(value)
    if column == "p-value" and float(value) < _SMALLEST_P:
        return f"< {_SMALLEST_P}"
    if column in _COLUMN_DECIMALS:
        return fixed(float(value), _COLUMN_DECIMALS[column])
    return number(float(value), _COLUMN_DIGITS.get(column, DIGITS))


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """Every cell as text. The columns "X low" and "X high" become the bounds in X's cell."""
    texts, threshold = {}, table.attrs.get("threshold")  # for all ratios, or a list with each row's
    thresholds = threshold if isinstance(threshold, list) else [threshold] * len(table)
    names = [str(name) for name in table.columns]
    stems = {name.partition(" (")[0] for name in names}
    for name, (_, values) in zip(names, table.items(), strict=True):
        stem, _, end = name.rpartition(" ")
        if end in ("low", "high") and {f"{stem} low", f"{stem} high"} <= set(names):
            if end == "low" and stem not in stems:
                ends = table[[name, f"{stem} high"]].to_numpy(float)
                texts[stem] = [interval(tuple(pair)) if pair[0] <= pair[1] else "" for pair in ends]
            continue
        stem = name.partition(" (")[0]
        if {f"{stem} low", f"{stem} high"} <= set(names):
            rows = table[[name, f"{stem} low", f"{stem} high"]].to_numpy(float)
            texts[name] = [
                with_interval(value, (low, high), limit if stem == "Ratio" else None)
                for (value, low, high), limit in zip(rows, thresholds, strict=True)
            ]
        else:
            texts[name] = [cell_text(value, name) for value in values]
    return pd.DataFrame(texts, dtype=object)


def _aligned(table: pd.DataFrame) -> str:
    texts = readable(table)
    widths = [max(map(len, [name, *texts[name]])) for name in texts]
    rows = [list(texts), *texts.to_numpy().tolist()]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def as_text(*parts: str | pd.DataFrame) -> str:
    """Texts and tables with a blank line between them. Empty ones are skipped."""
    return "\n\n".join(
        part if isinstance(part, str) else _aligned(part) for part in parts if len(part)
    )
