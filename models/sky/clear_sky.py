"""Which samples had a clear sky: Reno and Hansen's test (2016), and a plainer one for coarse data.

pvlib's `detect_clearsky` refuses gaps and fits one scale to the whole record, so the five criteria
are evaluated here. A test holds them equal to pvlib's.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

MAX_STEP = 1800  # seconds; the published limits end here
MIN_MODELLED = 20.0  # W/m²
INDEX_TOLERANCE = 0.1
_SCALE_RANGE = (0.6, 1.5)
_SCALE_DAYS = "21D"
_QUIET_NOISE = 0.5  # W/m²; the published limits allow for this much
_MAX_NOISE = 8.0


@dataclass(frozen=True)
class Limits:
    """pvlib's names and defaults, which are for one-minute data."""

    window_length: float = 10
    mean_diff: float = 75
    max_diff: float = 75
    lower_line_length: float = -5
    upper_line_length: float = 10
    var_diff: float = 0.005
    slope_dev: float = 8


def limits_for(minutes: float) -> Limits:
    """The test's limits at a step of `minutes`. Over 1, Jordan and Hansen's (2023), as pvlib has them."""
    if minutes <= 1:
        return Limits()

    def at_step(*values: float) -> float:
        return float(np.interp(minutes, [1, 5, 15, 30], values))

    return Limits(
        at_step(50, 60, 90, 120), 75, at_step(60, 65, 75, 90), -45, 80,
        at_step(0.005, 0.01, 0.032, 0.07), at_step(50, 60, 75, 96),
    )  # fmt: skip


def _rolling(function: Callable[..., np.ndarray], values: np.ndarray, size: int) -> np.ndarray:
    """A sum or a maximum over every window of `size` consecutive values."""
    result = values[: len(values) - size + 1].copy()
    for start in range(1, size):
        function(result, values[start : start + len(result)], out=result)
    return result


class _Windows:
    """Statistics of the measurements in every window. A window across a gap never passes."""

    def __init__(self, starts: np.ndarray, measured: np.ndarray, step: int, limits: Limits) -> None:
        self.minutes = step / 60
        self.size = size = int(limits.window_length / self.minutes)
        self.measured = measured
        self.whole = starts[size - 1 :] - starts[: len(starts) - size + 1] == (size - 1) * step
        self.mean = _rolling(np.add, measured, size) / size
        self.peak = _rolling(np.maximum, measured, size)
        self.length = self.line_length(measured)
        slopes = np.diff(measured) / self.minutes
        total, squares = (_rolling(np.add, slopes**power, size - 1) for power in (1, 2))
        self.slope_spread = np.sqrt(np.maximum(squares - total**2 / (size - 1), 0) / (size - 2))

    def line_length(self, values: np.ndarray) -> np.ndarray:
        return _rolling(np.add, np.sqrt(np.diff(values) ** 2 + self.minutes**2), self.size - 1)

    def smooth(self, modelled: np.ndarray, limits: Limits) -> np.ndarray:
        """The three criteria on shape."""
        extra_length = self.length - self.line_length(modelled)
        jumps = _rolling(np.maximum, np.abs(np.diff(self.measured - modelled)), self.size - 1)
        return (
            self.whole
            & (extra_length > limits.lower_line_length)
            & (extra_length < limits.upper_line_length)
            & (self.slope_spread < limits.var_diff * self.mean)
            & (jumps < limits.slope_dev)
        )

    def clear(self, modelled: np.ndarray, limits: Limits) -> np.ndarray:
        mean = _rolling(np.add, modelled, self.size) / self.size
        peak = _rolling(np.maximum, modelled, self.size)
        level = (np.abs(self.mean - mean) < limits.mean_diff) & (mean > 0)
        return level & (np.abs(self.peak - peak) < limits.max_diff) & self.smooth(modelled, limits)

    def samples(self, windows: np.ndarray) -> np.ndarray:
        """Every sample that lies in one of the windows."""
        return np.convolve(windows, np.ones(self.size)) > 0


def reno_hansen(
    starts: np.ndarray, measured: np.ndarray, modelled: np.ndarray, step: int, limits: Limits
) -> np.ndarray:
    """A mask of the samples that meet Reno and Hansen's five criteria, under the given `limits`.

    `starts` and `step` are in seconds. `measured` and `modelled` are in W/m², the model already scaled.
    """
    windows = _Windows(starts, measured, step, limits)
    return windows.samples(windows.clear(modelled, limits))


def _allow_for_noise(windows: _Windows, limits: Limits) -> Limits:
    """Widen the limits on shape by what the sensor's noise adds in its quietest sunny windows."""
    sunny = windows.whole & (windows.mean > 400)
    if sunny.sum() < 5 * windows.size:
        return limits
    # For white noise, the lowest tenth of spreads is about the noise itself.
    noise = min(float(np.quantile(windows.slope_spread[sunny], 0.1)) * windows.minutes, _MAX_NOISE)
    if noise <= _QUIET_NOISE:
        return limits
    return replace(
        limits,
        upper_line_length=limits.upper_line_length + 1.3 * noise * (windows.size - 1),
        var_diff=max(limits.var_diff, 2 * noise / windows.minutes / 400),
        slope_dev=max(limits.slope_dev, 4.5 * noise),
    )


def _daily_scale(starts: np.ndarray, index: np.ndarray, smooth: np.ndarray) -> np.ndarray:
    """Measured over modelled light in smooth hours, following the seasons and the sensor's gain."""
    usable = smooth & (index > _SCALE_RANGE[0]) & (index < _SCALE_RANGE[1])
    if not usable.any():
        return np.ones(len(starts))
    daily = pd.Series(index[usable]).groupby(starts[usable] // 86400).median()
    typical = np.quantile(index[usable], 0.75)
    daily = daily[daily > 0.85 * min(typical, daily.max())]  # the rest is even cloud
    dates = pd.to_datetime(daily.index, unit="D")
    scale = daily.set_axis(dates).rolling(_SCALE_DAYS, center=True).median()
    return np.interp(starts // 86400, daily.index, scale)


def _by_index(starts: np.ndarray, index: np.ndarray, bright: np.ndarray, step: int) -> np.ndarray:
    """For coarse data: samples near the scaled clear sky, whose `index` a neighbour nearly shares."""
    change = np.where(np.diff(starts) == step, np.abs(np.diff(index)), np.inf)
    steady = np.minimum(np.r_[np.inf, change], np.r_[change, np.inf]) < INDEX_TOLERANCE / 2
    upper = index >= np.quantile(index[bright], 0.5) if bright.any() else bright
    scale = _daily_scale(starts, index, steady & bright & upper)
    return steady & (np.abs(index / scale - 1) < INDEX_TOLERANCE)


def detect(starts: np.ndarray, measured: np.ndarray, modelled: np.ndarray, step: int) -> np.ndarray:
    """A mask of clear samples. The model is scaled to the sensor, and the limits widened for its noise.

    Args:
        starts, step: The samples' times on the local clock, and their step of 60 or more, in seconds.
        measured, modelled: The sensor's irradiance, and the clear sky in its plane, in W/m².
    """
    clear = np.zeros(len(starts), dtype=bool)
    day = (modelled > MIN_MODELLED) & ~np.isnan(measured)
    starts, measured, modelled = starts[day], measured[day], modelled[day]
    index, bright = measured / modelled, modelled > 300
    limits = limits_for(step / 60)
    if step > MAX_STEP and len(starts):
        clear[day] = _by_index(starts, index, bright, step)
    elif step <= MAX_STEP and len(starts) * step >= limits.window_length * 60:
        windows = _Windows(starts, measured, step, limits)
        limits = _allow_for_noise(windows, limits)
        scale = _daily_scale(
            starts, index, windows.samples(windows.smooth(modelled, limits)) & bright
        )
        clear[day] = windows.samples(windows.clear(scale * modelled, limits))
    return clear
