"""Each sample's category in the charts: kept, the filter that dropped it, or night."""

from dataclasses import dataclass

import numpy as np

from ....models.spans import DAY
from ...analysis import Analysis
from ...samples.clear_sky import seconds_of
from ...samples.sample_filters import CODES, FILTER_LABELS

CATEGORY_LABELS = FILTER_LABELS | {"night": "Night", "marked": "Marked"}
CATEGORY_CODES = {name: code for code, name in enumerate(CATEGORY_LABELS)}
WEEK = 7
_DARK = 10.0  # W/m²
_IDLE = 0.01  # of DC capacity; with more power it is day, even if the sensor reads dark
_MOST_DAYS_IN_HALF_HOURS = 800


@dataclass(frozen=True)
class DayMap:
    days: np.ndarray  # since 1970
    hours: np.ndarray  # the middle of each row
    codes: np.ndarray  # a row for each hour and a column for each day; NaN for night or no data


def is_night(analysis: Analysis) -> np.ndarray:
    def compute() -> np.ndarray:
        table = analysis.table
        idle = table.role("power") < _IDLE * analysis.reading.dc_capacity
        return (table.role("poa_global") < _DARK) & idle

    return analysis.stages.once("dark", compute)


def shown_categories(analysis: Analysis) -> np.ndarray:
    """Each sample's category code, with night split off from the clear-sky filter's."""
    categories = analysis.points.dropped_by
    if "clear_sky" not in analysis.points.tally:
        return categories
    night = (categories == CODES["clear_sky"]) & is_night(analysis)
    return np.where(night, CATEGORY_CODES["night"], categories)


def shown_tally(analysis: Analysis) -> dict[str, int]:
    tally = {}
    for name, dropped in analysis.points.tally.items():
        if name == "clear_sky":
            night = shown_categories(analysis) == CATEGORY_CODES["night"]
            tally["night"] = int(np.count_nonzero(night))
            dropped -= tally["night"]
        tally[name] = dropped
    return tally


def _counts(cells: np.ndarray, size: int, categories: np.ndarray) -> np.ndarray:
    """How many samples of each category each cell holds."""
    kinds = len(CATEGORY_CODES)
    return np.bincount(cells * kinds + categories, minlength=size * kinds).reshape(size, kinds)


def day_map(analysis: Analysis, marked: np.ndarray | None) -> DayMap:
    """Each cell gets the commonest category of its daylight samples, or "marked" if any sample is."""
    seconds, categories = seconds_of(analysis.table), analysis.points.dropped_by
    daylight = ~is_night(analysis)
    days = np.arange(seconds[0] // DAY, seconds[-1] // DAY + 1)
    finest = 1800 if len(days) <= _MOST_DAYS_IN_HALF_HOURS else 3600
    rows = max(1, DAY // max(analysis.table.step, finest))
    cells = (seconds - days[0] * DAY) * rows // DAY
    counts = _counts(cells[daylight], len(days) * rows, categories[daylight])
    codes = np.where(counts.any(axis=1), counts.argmax(axis=1), np.nan)
    if marked is not None:
        codes[cells[marked]] = CATEGORY_CODES["marked"]
    return DayMap(days, (np.arange(rows) + 0.5) * 24 / rows, codes.reshape(-1, rows).T)


def best_week(seconds: np.ndarray, categories: np.ndarray, weights: np.ndarray) -> tuple[int, int]:
    """The start and end of the week with the highest score.

    Each category scores weight × log(1 + its samples), so a mix of categories beats a single one.
    """
    days = seconds // DAY - seconds[0] // DAY
    totals = _counts(days, days[-1] + WEEK, categories).cumsum(axis=0)
    weekly = totals[WEEK - 1 :] - np.vstack([0 * totals[:1], totals[:-WEEK]])
    first = int(seconds[0] // DAY + (np.log1p(weekly) @ weights).argmax())
    return first * DAY, (first + WEEK) * DAY


def busiest_week(analysis: Analysis) -> tuple[int, int]:
    """The week to show first: it has many kept samples, and many filters drop some."""
    weights = np.ones(len(CATEGORY_CODES))
    weights[[CODES["kept"], CODES["dates"], CODES["skipped"], CODES["missing"]]] = 2, 0, 0, 0
    daylight = ~is_night(analysis)
    rows = daylight if daylight.any() else slice(None)
    return best_week(seconds_of(analysis.table)[rows], analysis.points.dropped_by[rows], weights)
