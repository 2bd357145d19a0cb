"""Filters on samples and points. `starts` are their sorted start times, in seconds on the local clock.

docs/method.md gives the order of the filters. Where no source is named, the rule is this project's.
"""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..spans import DAY

CLIPPING_SHARE = 0.98
MIN_COVERAGE = 0.8
_SAME_LIMIT = 0.997
# Half-width and fewest samples. Brief clipping shows only in the narrow band.
_PLATEAU_BANDS = (0.01, 6), (0.003, 4)
_PLATEAU_CROWDING = 2.0
_PLATEAU_LIGHT_SPREAD = 0.04


def overlapping(starts: np.ndarray, step: int, spans: Iterable[tuple[float, float]]) -> np.ndarray:
    """A mask of the samples that overlap any of the `spans`. `starts`, `step` and spans are in seconds."""
    mask = np.zeros(len(starts), dtype=bool)
    for begin, end in spans:
        mask[starts.searchsorted(int(begin) - step, "right") : starts.searchsorted(int(end))] = True
    return mask


def at_same_hours(
    starts: np.ndarray, step: int, spans: Iterable[tuple[float, float]]
) -> np.ndarray:
    """A mask of the samples, at `starts` and `step`, that overlap the time of day of any of the `spans`."""
    mask = np.zeros(len(starts), dtype=bool)
    for begin, length in {(begin % DAY, end - begin) for begin, end in spans}:
        mask |= ((starts - begin) % DAY < length) | ((begin - starts) % DAY < step)
    return mask


def find_plateau(power: np.ndarray, poa_global: np.ndarray) -> float | None:
    """The `power` in kW at which the plant clips while `poa_global` in W/m² still varies, if it does."""
    sunny = (poa_global > 200) & (power > 0)
    power, poa_global = power[sunny], poa_global[sunny]
    if len(power) < 24:
        return None
    found = (_plateau(power, poa_global, *band) for band in _PLATEAU_BANDS)
    return next(filter(None, found), None)


def _plateau(power: np.ndarray, poa_global: np.ndarray, width: float, fewest: int) -> float | None:
    rank = -max(fewest // 2, len(power) // 1000)
    top = np.partition(power, rank)[rank]
    level = float(np.median(power[np.abs(power / top - 1) < 1.5 * width]))
    distance = (power / level - 1) / width
    near, below = np.abs(distance) < 1, (distance < -2) & (distance > -10)
    if near.sum() < max(fewest, _PLATEAU_CROWDING * below.sum() / 4):
        return None
    low, high = np.quantile(poa_global[near], [0.05, 0.95])
    if high - low < _PLATEAU_LIGHT_SPREAD * high:
        return None
    # Unclipped power still follows the light from one sample to the next; clipped power does not.
    light, output = np.diff(np.log(poa_global)), np.diff(np.log(power))
    bright = poa_global > np.median(poa_global[near])
    pairs = bright[1:] & bright[:-1] & (light != 0)
    follows = pairs.sum() >= 2 and np.median(output[pairs] / light[pairs]) > 0.5
    return None if follows else level


def clipping_limit(stated: float | None, plateau: float | None) -> float | None:
    """The lower of the `stated` AC limit and the `plateau`, in kW. Within 0.3 %, the stated one holds."""
    if stated is None or plateau is None:
        return stated or plateau
    return plateau if plateau < _SAME_LIMIT * stated else stated


def averaging_period(minutes: float, step: int) -> int:
    """A period of `minutes` in seconds, raised to the next multiple of the `step` in seconds."""
    return step * max(1, int(np.ceil(minutes * 60 / step - 1e-9)))


@dataclass(frozen=True)
class Periods:
    """The averaging periods that kept enough of their samples."""

    starts: np.ndarray
    samples: np.ndarray  # positions of the samples that they hold, in time order
    firsts: np.ndarray  # where each period begins in `samples`

    @property
    def counts(self) -> np.ndarray:
        return np.diff(np.r_[self.firsts, len(self.samples)])

    def reduce(self, function: np.ufunc, values: np.ndarray) -> np.ndarray:
        chosen = values[self.samples]
        return function.reduceat(chosen, self.firsts) if len(chosen) else chosen

    def mean(self, values: np.ndarray) -> np.ndarray:
        return self.reduce(np.add, values) / self.counts

    def mean_of_present(self, values: np.ndarray) -> np.ndarray:
        present = self.reduce(np.add, 1.0 * ~np.isnan(values))
        return self.reduce(np.add, np.nan_to_num(values)) / np.where(present, present, np.nan)

    def samples_of(self, periods: np.ndarray) -> np.ndarray:
        """Positions of the samples in the periods that a mask selects."""
        return self.samples[np.repeat(periods, self.counts)]


def average(starts: np.ndarray, keep: np.ndarray, step: int, period: int, origin: int) -> Periods:
    """Group samples into clock-aligned periods, and keep those that are at least 80 % complete.

    Args:
        starts, keep: The samples' times, and a mask of those that passed the filters.
        step, period: The length of a sample and of a period, in seconds.
        origin: A local midnight, from which the periods are counted.
    """
    samples = np.flatnonzero(keep)
    labels = starts[samples]
    if period > step:
        labels = (labels + step // 2 - origin) // period * period + origin
    firsts = np.flatnonzero(np.diff(labels, prepend=labels[:1] - 1))
    period_starts, counts = labels[firsts], np.diff(firsts, append=len(labels))
    full = counts * step >= MIN_COVERAGE * period - 1e-9
    kept = counts[full]
    return Periods(period_starts[full], samples[np.repeat(full, counts)], np.cumsum(kept) - kept)


def within_hours(starts: np.ndarray, length: int, first: float, last: float) -> np.ndarray:
    """A mask of the points whose middle lies from hour `first` to hour `last` of the day.

    `starts` and `length` are the points' start times and their length, in seconds.
    """
    hour = (starts + length / 2) % DAY / 3600
    return (hour >= first) & (hour <= last)


def relative_spread(sensors: list[np.ndarray]) -> np.ndarray:
    """The range across like `sensors`, as a share of its middle; 0 where only one has a value."""
    low, high = np.fmin.reduce(sensors), np.fmax.reduce(sensors)
    return (high - low) / np.maximum(np.abs(high + low) / 2, 1)


def instability(poa_global: np.ndarray, periods: Periods) -> np.ndarray:
    """For each of the `periods`, the standard deviation of `poa_global` in W/m² as a share of its mean."""
    mean = periods.mean(poa_global)
    return np.sqrt(np.maximum(periods.mean(poa_global**2) - mean**2, 0)) / np.maximum(mean, 1)


def in_band(poa_global: np.ndarray, centre: float, band: float) -> np.ndarray:
    """Whether `poa_global` lies within a fraction `band` of `centre`. Both are in W/m²."""
    return np.abs(poa_global - centre) <= band * centre


def outside_envelope(poa_global: np.ndarray, power: np.ndarray, share: float) -> np.ndarray:
    """A mask of the `share` of points furthest from a robust ellipse, as in pvcaptest's outlier filter.

    The ellipse is scikit-learn's, around `poa_global` in W/m² and `power` in kW.
    """
    from sklearn.covariance import EllipticEnvelope  # slow to import, and seldom needed

    if len(power) < 10 or not (np.ptp(power) and np.ptp(poa_global)):
        return np.zeros(len(power), dtype=bool)
    envelope = EllipticEnvelope(support_fraction=0.9, contamination=share, random_state=2848)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about points that lie nearly on a line, as these should
        return envelope.fit_predict(np.column_stack([poa_global, power])) < 0
