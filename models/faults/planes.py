"""Signs that irradiance sensors lie in different planes, by this project's own rules."""

import numpy as np
import pandas as pd

from ..spans import DAY
from .signs import SUNSHINE

_SAMPLES = 20_000


def daily_swing(starts: np.ndarray, one: np.ndarray, other: np.ndarray) -> float:
    """How far the log ratio of two sensors moves over a sunny day: the 30th to 70th percentile by hour.

    `one` and `other` are in W/m², at `starts` in seconds on the local clock. Calibration and soiling
    leave the ratio level, and a shadow moves it for a few hours only.
    """
    rows = np.flatnonzero((np.maximum(one, other) > SUNSHINE) & (np.minimum(one, other) > 20))
    rows = rows[:: len(rows) // _SAMPLES + 1]
    hours = starts[rows] % DAY // 3600
    light = pd.Series(one[rows] + other[rows])
    sunny = (light > 0.75 * light.groupby(hours).transform("quantile", 0.9)).to_numpy()
    hourly = pd.Series(np.log(one[rows] / other[rows])[sunny]).groupby(hours[sunny]).median()
    return float(hourly.quantile(0.7) - hourly.quantile(0.3)) if len(hourly) >= 5 else 0.0


def shares_from_power(sensors: np.ndarray, power: np.ndarray) -> np.ndarray | None:
    """Roughly the plant's share in the plane of each column of `sensors` in W/m², from `power` in kW."""
    rows = (sensors.min(axis=1) > 50) & (power > 0)
    if rows.sum() < 40:
        return None
    rows &= power < 0.9 * np.quantile(power[rows], 0.98)  # below any clipping
    light = sensors[rows].mean(axis=1)
    usual = np.abs(power[rows] / light / np.median(power[rows] / light) - 1) < 0.5
    # The square takes up the loss to heat.
    terms, power = np.column_stack([sensors[rows], light**2])[usual], power[rows][usual]
    slopes = np.linalg.lstsq(terms, power)[0]
    if len(power) < 30 or np.std(power - terms @ slopes) > 0.05 * power.mean():
        return None
    shares = slopes[:-1] / slopes[:-1].sum()
    return shares if shares.min() > -0.15 else None
