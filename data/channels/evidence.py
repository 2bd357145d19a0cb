"""Judge what a column measures from its values alone, without trusting its name or its clock."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..recordings.recording import Recording
from .channel import SUNSHINE, Channel, mean_of, quantile

HOUR = 3600
TWILIGHT = 40.0  # W/m², under which a module is as warm as the air
IRRADIANCE_ROLES = ("poa_global", "poa_rear", "poa_refcell", "ghi", "dni", "dhi")
MOST_HOURS = 24 * 60
_STAYS_UP = 0.25  # of the daily peak; irradiance and PV power fall below this at night
# In °C per 1000 W/m² within the hour. Air gains up to 10, and a module 20 to 35.
HEATED, SURELY_HEATED = 12.0, 18.0


def correlation(one: np.ndarray, other: np.ndarray) -> float:
    """Pearson correlation, ignoring NaN; 0 if there are too few values or one side is constant."""
    both = ~np.isnan(one + other)
    if both.sum() < 6 or not np.ptp(one[both]) or not np.ptp(other[both]):
        return 0.0
    return float(np.corrcoef(one[both], other[both])[0, 1])


def _changes(values: np.ndarray) -> np.ndarray:
    return np.diff(values, prepend=np.nan)


def _hourly(starts: np.ndarray, values: np.ndarray, first: int, size: int, step: int) -> np.ndarray:
    rows = slice(*starts.searchsorted([first, first + size * step]))
    slots, known = (starts[rows] - first) // step, ~np.isnan(values[rows])
    counts = np.bincount(slots[known], minlength=size)
    totals = np.bincount(slots[known], values[rows][known], minlength=size)
    return totals / np.where(counts, counts, np.nan)


class HourlyMeans:
    """Hourly means of up to 60 days, so that the thresholds here do not depend on the files' step."""

    def __init__(self, base: Recording) -> None:
        self._offset, self.step = base.utc_offset, max(HOUR, base.step)
        # From the middle of the rows, because records often begin before the sensors work.
        middle = base.starts[len(base.starts) // 2]
        first = base.starts[base.starts.searchsorted(middle - MOST_HOURS * HOUR // 2)]
        self._first = int(first // HOUR * HOUR)
        self._size = min(MOST_HOURS, int(base.starts[-1] - self._first) // self.step + 1)
        self.days = (self._first + self.step * np.arange(self._size)) // (24 * HOUR)

    def of(self, recording: Recording, values: np.ndarray) -> np.ndarray:
        first = self._first
        if recording.utc_offset is not None and self._offset is not None:
            first += recording.utc_offset - self._offset
        return _hourly(recording.starts, values, first, self._size, self.step)

    def mean(self, channels: Sequence[Channel]) -> np.ndarray:
        return mean_of([self.of(channel.recording, channel.values) for channel in channels])

    def anomalies(self, values: np.ndarray) -> np.ndarray:
        """The values less each day's mean."""
        days, known = self.days - self.days[0], ~np.isnan(values)
        means = np.bincount(days, np.where(known, values, 0)) / np.bincount(days, known).clip(1)
        return values - means[days]


class DailyShape:
    """A column's usual size at each hour of the day."""

    def __init__(self, recording: Recording, values: np.ndarray) -> None:
        rows = slice(None, None, len(values) // 4_000 | 1)
        size, self._hours = np.abs(values[rows]), recording.starts[rows] // HOUR % 24
        self._lowest = quantile(values, 0.02)
        # A frozen value is a fault with a check of its own, and says nothing of the column's kind.
        self._size = np.where(
            (_changes(size) == 0) & (size > 0.1 * quantile(size, 0.99)), np.nan, size
        )

    @cached_property
    def _profile(self) -> np.ndarray:
        known = ~np.isnan(self._size)
        hours = (np.sort(self._size[known & (self._hours == hour)]) for hour in range(24))
        return np.sort([sizes[len(sizes) // 2] for sizes in hours if len(sizes)])

    @property
    def stays_up_at_night(self) -> bool:
        if len(self._profile) >= 22:
            return bool(self._profile[3] > _STAYS_UP * self._profile[-1])
        # The file has no nights, so ask whether the values stay level from dawn to dusk.
        return len(self._profile) > 13 and bool(self._profile[0] > 0.9 * self._profile[-1])

    @property
    def is_sunlike(self) -> bool:
        """Whether it is near zero for some hours each day, or at dawn or dusk in a file without nights."""
        if len(self._profile) < 6 or not (top := self._profile[-1]):
            return False
        if self._lowest < -0.04 * top:  # a temperature may pass through zero at night too
            return False
        if len(self._profile) >= 22:
            return bool(self._profile[4] < 0.03 * top)
        return bool(self._profile[0] < 0.15 * top)


def warming(temperature: np.ndarray, poa: np.ndarray) -> float:
    """The rise in °C per 1000 W/m², from hour-to-hour changes; 0 if the two correlate poorly."""
    warmer, brighter = _changes(temperature), _changes(poa)
    if correlation(warmer, brighter) < 0.7:
        return 0.0
    both = ~np.isnan(warmer + brighter)
    return float(1000 * np.polyfit(brighter[both], warmer[both], 1)[0])


def roughness(values: np.ndarray) -> float:
    """How much hourly changes differ from one to the next: about 0.6 for air and 1.5 for wind."""
    steps = _changes(values)
    bends = _changes(steps)
    if np.count_nonzero(~np.isnan(bends)) < 6 or not np.nanstd(steps):
        return np.nan
    return float(np.nanstd(bends) / np.nanstd(steps))


def unexplained(power: np.ndarray, poa: np.ndarray, *weather: np.ndarray) -> float:
    """The typical relative error in sunshine when power is fitted to irradiance and `weather`."""
    rows = (poa > SUNSHINE) & (power > 0) & ~np.isnan(np.sum([poa, *weather], axis=0))
    if rows.sum() < 3 + len(weather):
        return np.nan
    yields = power[rows] / poa[rows]
    yields = yields / np.median(yields)
    terms = np.column_stack([np.ones(len(yields)), *(term[rows] for term in weather)])
    usual = np.abs(yields - 1) < 0.3  # outages would distort the fit
    fitted = np.linalg.lstsq(terms[usual], yields[usual])[0] if usual.any() else 0 * terms[0]
    return float(np.quantile(np.abs(yields - terms @ fitted), 0.6))


def objection(role: str, channel: Channel, poa: Sequence[Channel], vague: bool) -> str | None:
    """Why the values rule a column out of a role, or None.

    A clearly named column needs strong evidence against it, so a dead sensor keeps its role and is
    reported as dead. A column with a `vague` name is checked more strictly.
    """
    values, recording = channel.values, channel.recording
    known = np.count_nonzero(~np.isnan(values))
    if vague and not known and not channel.impossible:
        return "it holds no numbers"
    if role in (*IRRADIANCE_ROLES, "power") and DailyShape(recording, values).stays_up_at_night:
        return "it does not fall to zero at night"
    if role in IRRADIANCE_ROLES and vague and len(values) * recording.step >= 48 * HOUR:
        dim = channel.impossible > 0.2 * known or quantile(values, 0.999) < 100
        return "it does not peak as sunlight does" if dim else None
    if role == "temp_air" and poa and known:
        hours = HourlyMeans(recording)
        gain = warming(hours.mean([channel]), hours.mean(poa))
        if gain > (HEATED if vague else SURELY_HEATED):
            return f"it warms at once by {gain:.0f} °C per 1000 W/m², as modules and inverters do"
    return None
