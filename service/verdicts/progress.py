"""A test under way: what each day has added, and how many more days it needs."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...data.messages import InputError
from ...models.fitting.resampling import Bounds
from ...models.spans import DAY
from ..analysis import Analysis
from ..samples.clear_sky import seconds_of
from ..samples.filter_cost import Loss, is_bright, largest_loss, last_lit_day
from ..storage.stages import Tick
from .judgement import unjudged

_MOST_RERUNS = 31  # a longer test is run again on so many days, evenly spread


@dataclass(frozen=True)
class Day:
    date: str
    points: int  # that it has in the test as it stands now
    total: int
    enough: bool  # by then, the points and the days reached their minimum
    loss: Loss | None


@dataclass(frozen=True)
class RatioUntil:
    """As the test gave it at the end of a day, with enough data or not."""

    date: str
    ratio: float
    ratio_95: Bounds | None


@dataclass(frozen=True)
class Progress:
    start: str
    days: list[Day]
    points_needed: int
    loss: Loss | None
    more_days: int | None  # 0 with enough data; None if no day has given a point

    @property
    def points(self) -> int:
        return self.days[-1].total

    @property
    def days_with_points(self) -> int:
        return sum(day.points > 0 for day in self.days)


def is_followed(analysis: Analysis) -> bool:
    """Whether the last interval is a test that may be under way, and not just the end of a series."""
    (*earlier, last), study = analysis.points.intervals, analysis.study
    if not analysis.points.fitted:
        return True
    if earlier:
        return last.is_short(study) and bool(analysis.test.threshold)
    return (
        last.is_short(study) or study.intervals.single or analysis.test.expected.kind != "reference"
    )


def _more_days(gains: np.ndarray, points_needed: int, days_needed: int) -> int | None:
    """If the days to come are like those so far."""
    if not gains.any():
        return None
    for_points = (points_needed - gains.sum()) * len(gains) / gains.sum()
    for_days = (days_needed - np.count_nonzero(gains)) * len(gains) / np.count_nonzero(gains)
    return max(0, math.ceil(for_points), math.ceil(for_days))


def _progress(analysis: Analysis) -> Progress:
    table, points, least = analysis.table, analysis.points, analysis.study.intervals
    interval, seconds, bright = (
        points.intervals[-1],
        seconds_of(table),
        is_bright(table, analysis.study),
    )
    first = max(interval.start, table.first_day)
    dates = pd.date_range(first, max(first, min(interval.last_day, last_lit_day(table))))
    gains = interval.points.index.normalize().value_counts().reindex(dates, fill_value=0)
    needed = max(1, math.ceil(60 * least.min_minutes / points.period))
    enough = (gains.cumsum() >= needed) & ((gains > 0).cumsum() >= least.min_days)

    def loss(start: float, end: float) -> Loss | None:
        rows = slice(*seconds.searchsorted([start, end]))
        return largest_loss(points.dropped_by[rows], bright[rows])

    days = [
        Day(f"{date:%Y-%m-%d}", gain, total, met, loss(date.timestamp(), date.timestamp() + DAY))
        for date, gain, total, met in zip(dates, gains, gains.cumsum(), enough, strict=True)
    ]
    more = _more_days(gains.to_numpy(), needed, least.min_days)
    return Progress(interval.label, days, needed, loss(*interval.span), more)


def progress(analysis: Analysis) -> Progress:
    """Of the last interval."""
    return analysis.stages.once("progress", lambda: _progress(analysis))


def history(analysis: Analysis) -> list[RatioUntil]:
    """The last interval's ratio after each day that has points. The test is run again for each."""

    def compute(tick: Tick) -> list[RatioUntil]:
        dates = [day.date for day in progress(analysis).days if day.points]
        dates = sorted(dates[:: -max(1, math.ceil(len(dates) / _MOST_RERUNS))])
        key, found = analysis.test.model, []
        for done, date in enumerate(dates):
            tick(done / len(dates))
            with suppress(InputError):
                then = analysis.changed({"intervals": {"end": date, "min_minutes": 0}})
                n = len(then.points.intervals) - 1
                if capacity := then.test.capacities(key).values.get(n):
                    found.append(RatioUntil(date, capacity.ratio, unjudged(then, key, n).total))
        return found

    return analysis.stages.cached(
        "history", "", analysis.all_inputs, "Following the test day by day", compute
    )()
