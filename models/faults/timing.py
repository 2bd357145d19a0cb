"""Signs of a wrong clock, by this project's own rules.

`starts` are the samples' sorted start times, and `step` is their length, in seconds on the local clock.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pvlib.solarposition import equation_of_time_spencer71

from ..spans import DAY
from .signs import MIN_STEP_DAYS, LevelStep

_TWILIGHT = 60.0  # W/m²; even cloudy days pass it, so capped light traces the length of the day
BLOCK = 30 * DAY
_BLOCK_SAMPLES = 1500
_LAGS_MINUTES = (1, 2, 3, 5, 10, 15, 30, *range(60, 781, 60))
_WARMING_MINUTES = (0, 5, 10, 15, 20)  # how far a module may lag the light; about 7 is usual
_LEAST_HEATING = 8.0  # °C per 1000 W/m²
_WORST_FIT = 4.0  # °C


def lacks_twilight(light: np.ndarray) -> bool:
    """Whether the dim samples were cut from `light` in W/m², so that dawn and dusk cannot be timed."""
    lit = light[light > 5]
    return len(lit) > 100 and (lit < 0.6 * _TWILIGHT).mean() < 0.002


def moves_whole_day(days: pd.DataFrame, jump: LevelStep, step: int) -> bool:
    """Whether a `jump` in the middle of daylight moves dawn and dusk alike, as a clock does.

    Shade moves one of them, and so changes the day's length. `days` is `daylight` at this `step`.
    """
    before = days["length"].loc[: jump.last_day_before].tail(MIN_STEP_DAYS).mean()
    after = days["length"].loc[jump.first_day_after :].head(MIN_STEP_DAYS).mean()
    seasonal = 0.07 * (jump.first_day_after - jump.last_day_before)  # hours, across a gap
    return bool(abs(after - before) < abs(jump.size) + seasonal + step / 7200)


def daylight_centres(starts: np.ndarray, light: np.ndarray, step: int) -> pd.Series:
    """The "centre" column of `daylight`, for `light` in W/m² at `starts` and `step`."""
    return daylight(starts, light, step)["centre"]


def daylight(starts: np.ndarray, light: np.ndarray, step: int) -> pd.DataFrame:
    """By day, in hours: the length of daylight, and its centre corrected by the equation of time.

    `light` is irradiance in W/m², at `starts` and `step`. The equation of time is Spencer's (1971).
    """
    valid = ~np.isnan(light)
    middles, weight = starts[valid] + step // 2, np.clip(light[valid], 0, _TWILIGHT)
    weight[weight < 5] = 0
    if not weight.any():
        return pd.DataFrame(columns=["centre", "length"], dtype=float)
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
    sun_ahead_hours = equation_of_time_spencer71(days % 365.25 + 1) / 60
    found = {"centre": centres[whole] + sun_ahead_hours, "length": length[whole] / 3600}
    return pd.DataFrame(found, days)


def _mismatch(light: np.ndarray, power: np.ndarray) -> float:
    """How far power is from proportional to light, unmoved by outages and clipping."""
    both = ~np.isnan(power)
    light, power = light[both], power[both]
    size = len(light)
    if size < max(12, len(both) / 3) or (usual := np.sort(power / light)[size // 2]) <= 0:
        return np.inf
    return float(np.sort(np.abs(power / usual - light))[int(0.7 * size)])


def _blocks(starts: np.ndarray, poa: np.ndarray) -> Iterator[np.ndarray]:
    """For each block of days, some of its lit rows."""
    lit = np.flatnonzero(poa > 100)
    blocks = (starts[lit] - starts[0]) // BLOCK
    for rows in np.split(lit, np.flatnonzero(np.diff(blocks)) + 1) if len(lit) else []:
        yield rows[:: len(rows) // _BLOCK_SAMPLES + 1]


def _stamped(starts: np.ndarray, values: np.ndarray, moments: np.ndarray) -> np.ndarray:
    low, high = starts.searchsorted([moments[0], moments[-1]])
    at = np.minimum(low + starts[low : high + 1].searchsorted(moments), len(starts) - 1)
    return np.where(starts[at] == moments, values[at], np.nan)


def power_lags(starts: np.ndarray, poa: np.ndarray, power: np.ndarray, step: int) -> pd.Series:
    """For each 30 days, by their first second: the seconds by which power is stamped after irradiance.

    It is the shift that makes `power` in kW most nearly follow `poa` in W/m², at `starts` and `step`.
    """
    sizes = sorted({step, 2 * step} | {60 * m for m in _LAGS_MINUTES if 60 * m % step == 0})
    lags = np.array([0, *(sign * size for size in sizes for sign in (1, -1))])
    found = {}
    for rows in _blocks(starts, poa):
        errors, light, moments = [], poa[rows], starts[rows]
        for lag in lags:
            errors.append(_mismatch(light, _stamped(starts, power, moments + lag)))
            # Close agreement that worsens on both sides needs no wider search.
            if len(errors) == 5 and errors[0] < min(*errors[1:], 0.05 * np.median(light)):
                break
        best = int(np.argmin(errors))
        if errors[best] < 0.2 * np.median(light):
            found[int(moments[0])] = int(lags[best]) if errors[best] < 0.65 * errors[0] else 0
    return pd.Series(found, dtype=int)


def _heating_error(
    lights: list[np.ndarray], cooling: np.ndarray, rise: np.ndarray
) -> tuple[float, bool]:
    """The least error in °C of a fit of `rise` to any of the `lights`, and whether it heats as a module."""
    known = ~np.isnan(rise + cooling + np.sum(lights, axis=0))
    if known.sum() < max(24, len(known) / 3):
        return np.inf, False
    fits = []
    for light in lights:
        terms = np.column_stack([np.ones(len(light)), light, light * cooling])[known]
        slopes = np.linalg.lstsq(terms, rise[known])[0]
        heating = 1000 * (slopes[1] + slopes[2] * cooling[known].mean())
        fits.append((float(np.abs(rise[known] - terms @ slopes).mean()), heating > _LEAST_HEATING))
    return min(fits)


def module_lags(
    starts: np.ndarray,
    poa: np.ndarray,
    air: np.ndarray,
    wind: np.ndarray,
    module: np.ndarray,
    step: int,
) -> pd.Series:
    """As `power_lags`, for module temperature, beyond the minutes that a module takes to warm.

    `poa` is in W/m², `air` and `module` in °C, and `wind` in m/s, at `starts` and `step`.
    """
    minutes = (-15, 30, -30, *(sign * m for m in range(60, 781, 60) for sign in (1, -1)))
    lags = [0, *(60 * m for m in minutes if 60 * m % step == 0)]
    found = {}
    for rows in _blocks(starts, poa):
        near = slice(max(0, rows[0] - 3600 // step - 1), rows[-1] + 1)
        lights = [
            np.interp(starts[rows] - 60 * m, starts[near], poa[near]) for m in _WARMING_MINUTES
        ]
        cooling = wind[rows] / (wind[rows] + 4)  # near the shape of Faiman's and Sandia's
        fits = []
        for lag in lags:
            rise = _stamped(starts, module, starts[rows] + lag) - air[rows]
            fits.append(_heating_error(lights, cooling, rise))
            if len(fits) == 6 and min(fits) == fits[0] and fits[0][1]:
                break
        best = min(range(len(fits)), key=lambda n: fits[n][0] if fits[n][1] or not n else np.inf)
        if fits[best][1] and fits[best][0] < _WORST_FIT:
            shifted = fits[best][0] < min(0.75 * fits[0][0], fits[0][0] - 0.1)
            found[int(starts[rows[0]])] = lags[best] if shifted else 0
    return pd.Series(found, dtype=int)
