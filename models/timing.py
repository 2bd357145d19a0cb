"""Signs of a wrong clock. Times are seconds since 1970 on the local clock."""

import numpy as np
import pandas as pd

from .faults import DAY
from .sky import equation_of_time

_TWILIGHT = 60.0  # W/m²; even cloudy days pass it, so capped light traces the length of the day
_BLOCK_DAYS = 30
_BLOCK_SAMPLES = 1500
_LAGS_MINUTES = (1, 2, 3, 5, 10, 15, 30, *range(60, 781, 60))


def daylight_centres(starts: np.ndarray, light: np.ndarray, step: int) -> pd.Series:
    """By day, the clock hour of the middle of daylight, less the equation of time."""
    valid = ~np.isnan(light)
    middles, weight = starts[valid] + step // 2, np.clip(light[valid], 0, _TWILIGHT)
    weight[weight < 5] = 0
    if not weight.any():
        return pd.Series(dtype=float)
    # Cut days at the darkest hour, which is not midnight on a clock that is far off.
    hourly = np.bincount(middles % DAY // 3600, weight, 24)
    noon = np.angle(hourly @ np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)) % (2 * np.pi)
    cut = int(noon / (2 * np.pi) * DAY) - DAY // 2
    lit = weight > 0
    middles, weight, level = middles[lit], weight[lit], light[valid][lit]
    days = (middles - cut) // DAY
    firsts = np.flatnonzero(np.r_[True, np.diff(days) != 0])
    lasts = np.r_[firsts[1:], len(days)] - 1
    hours = (middles - days * DAY) / 3600
    centres = np.add.reduceat(hours * weight, firsts) / np.add.reduceat(weight, firsts)
    length = middles[lasts] - middles[firsts] + step
    unbroken = (lasts - firsts + 1) * step > 0.95 * length
    from_dawn_to_dusk = np.maximum(level[firsts], level[lasts]) < 100 + step / 12
    whole = unbroken & from_dawn_to_dusk & (length > 5 * 3600) & (length < 22 * 3600)
    whole &= np.maximum.reduceat(level, firsts) > 200
    days = days[firsts][whole]
    return pd.Series(centres[whole] + equation_of_time(days), days)


def _mismatch(light: np.ndarray, power: np.ndarray) -> float:
    """How far power is from proportional to light, unmoved by outages and clipping."""
    both = ~np.isnan(power)
    light, power = light[both], power[both]
    size = len(light)
    if size < max(12, len(both) / 3) or (usual := np.sort(power / light)[size // 2]) <= 0:
        return np.inf
    return float(np.sort(np.abs(power / usual - light))[int(0.7 * size)])


def power_lags(starts: np.ndarray, poa: np.ndarray, power: np.ndarray, step: int) -> pd.Series:
    """For each block of days, by its first second: the seconds by which power is stamped late."""
    sizes = sorted({step, 2 * step} | {60 * m for m in _LAGS_MINUTES if 60 * m % step == 0})
    lags = np.array([0, *(sign * size for size in sizes for sign in (1, -1))])
    lit = np.flatnonzero(poa > 100)
    blocks = (starts[lit] - starts[0]) // (_BLOCK_DAYS * DAY)
    found = {}
    for rows in np.split(lit, np.flatnonzero(np.diff(blocks)) + 1) if len(lit) else []:
        rows = rows[:: len(rows) // _BLOCK_SAMPLES + 1]
        low, high = starts.searchsorted([starts[rows[0]] - DAY, starts[rows[-1]] + DAY])
        nearby, moments, light = starts[low:high], starts[rows], poa[rows]
        errors = []
        for lag in lags:
            at = np.minimum(nearby.searchsorted(moments + lag), len(nearby) - 1)
            shifted = np.where(nearby[at] == moments + lag, power[low + at], np.nan)
            errors.append(_mismatch(light, shifted))
            # Close agreement that worsens on both sides needs no wider search.
            if len(errors) == 5 and errors[0] < min(*errors[1:], 0.05 * np.median(poa[rows])):
                break
        best = int(np.argmin(errors))
        if errors[best] < 0.2 * np.median(poa[rows]):
            found[int(starts[rows[0]])] = int(lags[best]) if errors[best] < 0.65 * errors[0] else 0
    return pd.Series(found, dtype=int)
