"""Rank the power models by their error on held-out days, and tell which are clearly worse."""

from dataclasses import dataclass

import numpy as np

from ...models.capacity.filters import MIN_COVERAGE
from ...models.fitting import resampling
from ...models.fitting.power_fit import PowerFit
from ...models.fitting.resampling import Bounds
from ..samples.points import Points
from .fits import ByInterval

Errors = dict[str, dict[int, np.ndarray]]  # each model's `daily_errors`
MIN_DAYS = 3
TIE_SHARE = 0.05  # an error within this share of the best is a tie, even if the gap is significant


@dataclass(frozen=True)
class Rank:
    key: str
    rmse_fraction: float  # RMSE over DC capacity: the geometric mean of the days
    held_out_fraction: float  # the same, each day predicted by a fit without it
    held_out_fraction_95: Bounds | None
    pooled_held_out_fraction: float  # held-out RMSE over all points together
    worse_than_best: bool | None  # None with too few days to tell


def daily_errors(fits: ByInterval[PowerFit], points: Points) -> dict[int, np.ndarray]:
    """For each interval, a row per day: its number of points, and its fitted and held-out squared error."""
    errors = {}
    for n, fit in fits.values.items():
        interval = points.intervals[n]
        days = interval.days
        if len(days) >= MIN_DAYS:
            held_out = resampling.held_out_residuals(fit, interval.weather, days)
            columns = (
                np.ones(len(held_out)),
                *(fit.to_power * np.array([fit.residuals, held_out])) ** 2,
            )
            errors[n] = days.sums(np.column_stack(columns))
    return errors


def comparable(errors: Errors, sure: list[str]) -> Errors:
    """Without the formulas that were fitted in so few intervals that the others would lose many."""
    kept = {key: each for key, each in errors.items() if key in sure and each}
    shared = set.intersection(*map(set, kept.values())) if kept else set().union(*errors.values())
    needed = MIN_COVERAGE * len(shared)
    for key, each in errors.items():
        if len(shared & each.keys()) >= needed:
            kept[key], shared = each, shared & each.keys()
    return {key: each for key, each in errors.items() if key in kept}


def rank(errors: Errors, dc_capacity: float) -> list[Rank]:
    """Best first, over the intervals that all the models share.

    Daily errors are averaged on a log scale. Otherwise one snowy day would decide the ranking.
    """
    errors = {key: by_interval for key, by_interval in errors.items() if by_interval}
    shared = sorted(set.intersection(*map(set, errors.values()))) if errors else []
    if not shared:
        return []
    by_day = {key: np.vstack([errors[key][n] for n in shared]) for key in errors}
    counts = next(iter(by_day.values()))[:, 0]
    logs = {key: np.log(each[:, 1:] / counts[:, None] + 1e-18) / 2 for key, each in by_day.items()}
    order = sorted(logs, key=lambda key: counts @ logs[key][:, 1])
    days = resampling.Days.of(np.arange(len(counts)))
    draws = days.draws() * counts
    ranks = []
    for key in order:
        excess = logs[key][:, 1] - logs[order[0]][:, 1]
        width = resampling.half_width(draws @ excess / draws.sum(axis=1), len(counts))
        largest_tie = max(width, np.log1p(TIE_SHARE))
        worse = None if np.isnan(width) else bool(counts @ excess / counts.sum() > largest_tie)
        fitted, held_out = np.exp(counts @ logs[key] / counts.sum()) / dc_capacity
        pooled = np.sqrt(by_day[key][:, 2].sum() / counts.sum()) / dc_capacity
        spread = resampling.half_width(draws @ logs[key][:, 1] / draws.sum(axis=1), len(counts))
        factor = np.exp(spread * resampling.persistence_factor(logs[key][:, 1], days))
        bounds = None if np.isnan(factor) else (float(held_out / factor), float(held_out * factor))
        ranks.append(Rank(key, float(fitted), float(held_out), bounds, float(pooled), worse))
    return ranks


def leaders(ranks: list[Rank]) -> list[str]:
    """The first model, and those that are not clearly worse."""
    return [rank.key for rank in ranks if not rank.worse_than_best]
