"""Which model predicts days that it has not seen, and whether the differences are real."""

from dataclasses import dataclass

import numpy as np

from ..models import resampling
from ..models.power_fit import PowerFit
from .fits import ByInterval
from .points import Points

MIN_DAYS = 3


@dataclass(frozen=True)
class Rank:
    key: str
    rmse_fraction: float
    held_out_fraction: float
    worse_than_best: bool | None  # None with too few days to tell


def daily_errors(fits: ByInterval[PowerFit], points: Points) -> dict[int, np.ndarray]:
    """For each interval, a row per day: points, and squared error in sample and left out."""
    errors = {}
    for n, fit in fits.values.items():
        interval = points.intervals[n]
        days = interval.days
        if len(days) >= MIN_DAYS:
            held_out = resampling.held_out_residuals(fit, interval.weather, days)
            columns = np.ones(len(held_out)), fit.residuals**2, held_out**2
            errors[n] = days.sums(np.column_stack(columns))
    return errors


def rank(errors: dict[str, dict[int, np.ndarray]], dc_capacity: float) -> list[Rank]:
    """Best first, over the intervals that all the models share."""
    errors = {key: found for key, found in errors.items() if found}
    shared = sorted(set.intersection(*map(set, errors.values()))) if errors else []
    if not shared:
        return []
    by_day = {key: np.vstack([found[n] for n in shared]) for key, found in errors.items()}
    order = sorted(by_day, key=lambda key: by_day[key][:, 2].sum())
    best = by_day[order[0]]
    draws = resampling.Days.of(np.arange(len(best))).draws()
    ranks = []
    for key in order:
        count, fitted, held_out = by_day[key].sum(axis=0)
        # Paired by day, on a log scale, so that one snowy day cannot hide every other difference.
        excess = np.log((by_day[key][:, 2] + 1e-18) / (best[:, 2] + 1e-18))
        width = resampling.half_width(draws @ excess / len(best), len(best))
        worse = None if np.isnan(width) else bool(excess.mean() > width)
        rmse = np.sqrt(np.array([fitted, held_out]) / count) / dc_capacity
        ranks.append(Rank(key, float(rmse[0]), float(rmse[1]), worse))
    return ranks
