"""Thermal lag, by Prilliman's moving average (2020) or by a time constant; wind at another height."""

from typing import Any

import numpy as np
from scipy.linalg.lapack import dtbtrs
from scipy.sparse import csr_array

from .formula import Values

WINDOW_SECONDS = 1200
HELPS_BELOW_SECONDS = 600
UNIT_MASS = 11.1  # kg/m²
MODULE_WIND_HEIGHT = 2.0  # m
ZERO_CELSIUS = 273.15  # K


def decay_rate(wind_speed: Values, unit_mass: float) -> Values:
    """Prilliman's p, per second, for `wind_speed` in m/s at 2 m and `unit_mass` in kg/m²."""
    return 0.0046 + 0.00046 * wind_speed - 0.00023 * unit_mass - 1.6e-5 * wind_speed * unit_mass


def wind_at_height(
    wind_speed: Values, measured_at: float, height: float, roughness: float
) -> Values:
    """Wind in m/s by the logarithmic profile: v·ln(height/z0) / ln(measured_at/z0).

    `wind_speed` is in m/s. `measured_at`, `height` and the `roughness` length z0 are in metres.
    """
    return wind_speed * np.log(height / roughness) / np.log(measured_at / roughness)


class PrillimanWeights:
    """Prilliman's weights, exp(−p·age), over the samples of the last 1200 s, at any steps and across gaps.

    `seconds` are the sorted times of samples that have a steady-state temperature, and `rows` the
    positions to smooth. A sample with none in the 1200 s before it keeps its own value.
    """

    def __init__(self, seconds: np.ndarray, rows: np.ndarray) -> None:
        firsts = seconds.searchsorted(seconds[rows] - WINDOW_SECONDS)
        self._counts = np.maximum(rows - firsts, 1)
        self._pointers = np.r_[0, np.cumsum(self._counts)]
        offsets = np.repeat((firsts - self._pointers[:-1]).astype(np.int32), self._counts)
        self._columns = offsets + np.arange(self._pointers[-1], dtype=np.int32)
        ages = np.repeat(seconds[rows], self._counts) - seconds[self._columns]
        self._ages = ages.astype(np.float32)
        self._shape = len(rows), len(seconds)

    def weights(self, wind_speed: np.ndarray, unit_mass: float) -> Any:
        """A sparse matrix from steady temperatures to smoothed ones. Wind is at the rows."""
        weights = np.repeat(-decay_rate(wind_speed, unit_mass), self._counts)
        np.exp(np.multiply(weights, self._ages, out=weights), out=weights)
        weights /= np.repeat(np.add.reduceat(weights, self._pointers[:-1]), self._counts)
        return csr_array((weights, self._columns, self._pointers), self._shape)


def solve_recurrence(kept: np.ndarray, added: np.ndarray) -> np.ndarray:
    """y[n] = `kept`[n]·y[n − 1] + `added`[n], down each column. `added` may be overwritten."""
    bands = np.zeros((2, len(kept)), order="F")
    bands[1, :-1] = -kept[1:]
    return np.asarray(dtbtrs(bands, added, uplo="L", diag="U", overwrite_b=True)[0])


def exponential_mean(
    seconds: np.ndarray, values: np.ndarray, time_constant: float, rows: np.ndarray
) -> np.ndarray:
    """Each column's mean over the present and the past, weighted by exp(−age / time constant).

    Args:
        seconds, values: The samples' sorted times, and a row of values in any units for each.
        time_constant: In seconds.
        rows: The positions at which the mean is wanted.
    """
    added = np.ones((len(seconds), 1 + values.shape[1]), order="F")
    # The tiny addition keeps a night's fading light from becoming subnormal, which is slow.
    np.add(values, 1e-100, out=added[:, 1:])
    sums = solve_recurrence(np.exp(np.diff(seconds, prepend=seconds[0]) / -time_constant), added)
    sums = sums.T.take(rows, axis=1)
    return (sums[1:] / sums[0]).T


def fill_gaps(seconds: np.ndarray, values: np.ndarray, longest: float) -> tuple[np.ndarray, int]:
    """`values` with gaps of up to `longest` seconds filled linearly over `seconds`, and how many were."""
    known, missing = np.flatnonzero(~np.isnan(values)), np.flatnonzero(np.isnan(values))
    after = known.searchsorted(missing)
    inside = (after > 0) & (after < len(known))
    missing, after = missing[inside], after[inside]
    missing = missing[seconds[known[after]] - seconds[known[after - 1]] <= longest]
    if not len(missing):
        return values, 0
    filled = values.copy()
    filled[missing] = np.interp(seconds[missing], seconds[known], values[known])
    return filled, len(missing)
