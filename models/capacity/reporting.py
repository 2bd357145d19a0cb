"""The capacity test's arithmetic: reporting conditions, the reference and the wind sweep."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..temperature.library import Values, pvsyst_temperature, temperature_factor
from ..temperature.weather import Weather

SWEEP_WINDS = np.arange(6.0)
_CENTRED_WINDS = SWEEP_WINDS - SWEEP_WINDS.mean()
BALANCE = (0.4, 0.6)


@dataclass(frozen=True)
class Conditions:
    poa_global: float
    temp_air: float
    wind_speed: float  # NaN at a site without wind

    def with_sweep(self) -> Weather:
        """These conditions, and then the same at each of the sweep's winds."""
        rows = np.empty((3, 1 + len(SWEEP_WINDS)))
        rows[0], rows[1], rows[2, 1:] = self.poa_global, self.temp_air, SWEEP_WINDS
        rows[2, 0] = 0 if math.isnan(self.wind_speed) else self.wind_speed
        return Weather(rows[0], rows[1], rows[2])


def balanced_irradiance(poa_global: np.ndarray, band: float) -> float | None:
    """The irradiance whose band holds the most points, with 40 to 60 % of them on either side."""
    ordered = np.sort(poa_global)
    low = ordered.searchsorted(ordered * (1 - band))
    inside = ordered.searchsorted(ordered * (1 + band), "right") - low
    below = (ordered.searchsorted(ordered) + ordered.searchsorted(ordered, "right")) / 2 - low
    balanced = (below >= BALANCE[0] * inside) & (below <= BALANCE[1] * inside) & (inside >= 5)
    if not balanced.any():
        return None
    evenness = -np.abs(below / inside - 0.5)
    return float(ordered[np.where(balanced, inside + evenness, -1).argmax()])


def even_irradiance(poa_global: np.ndarray, band: float) -> float | None:
    """The measured irradiance whose band is split most evenly, as pvcaptest chooses it."""
    ordered = np.sort(poa_global)
    below = ordered.searchsorted(ordered, "right") - ordered.searchsorted(ordered * (1 - band))
    above = ordered.searchsorted(ordered * (1 + band), "right") - ordered.searchsorted(ordered)
    share = below / (below + above)
    room = (ordered >= int(ordered[0] / (1 - band))) & (ordered <= int(ordered[-1] / (1 + band)))
    valid = np.flatnonzero(room & (share >= BALANCE[0]) & (share <= BALANCE[1]))
    if not len(valid):
        return None
    unevenness = np.abs(below - above)[valid] / (below + above)[valid]
    return float(ordered[valid[np.lexsort((-(below + above)[valid], unevenness))[0]]])


def outside_data(conditions: Conditions, points: pd.DataFrame) -> list[str]:
    """The roles whose reporting value lies beyond the points, where a fit can only extrapolate."""
    values = points.to_numpy(float)
    lowest = dict(zip(points.columns, np.fmin.reduce(values, initial=np.inf), strict=True))
    highest = dict(zip(points.columns, np.fmax.reduce(values, initial=-np.inf), strict=True))
    return [
        role
        for role, value in vars(conditions).items()
        if role in lowest and not lowest[role] - 1e-9 <= value <= highest[role] + 1e-9
    ]


def reference_power(
    weather: Weather, rating_kw: float, gamma_pdc: float, u_c: float, u_v: float,
    efficiency: float | None = None,
) -> np.ndarray:  # fmt: skip
    """PVWatts with PVsyst's cell temperature. `rating_kw` is the DC capacity after losses."""
    poa = weather.poa_global
    cell = pvsyst_temperature(poa, weather.temp_air, weather.wind_speed, u_c, u_v, efficiency)
    return rating_kw * poa / 1000 * temperature_factor(cell, gamma_pdc)


def wind_slope(values: np.ndarray) -> Values:
    """The least-squares slope per m/s of values at the sweep's winds, along the last axis."""
    return (values - values[..., :1]) @ _CENTRED_WINDS / (_CENTRED_WINDS @ _CENTRED_WINDS)


def corrected_light(poa_global: np.ndarray, temp_air: np.ndarray, gamma: float) -> np.ndarray:
    """Irradiance less the loss to heat of an open rack. A sound plant's power nearly follows it."""
    cell = pvsyst_temperature(poa_global, temp_air, 0, 29, 0)
    return np.asarray(poa_global * temperature_factor(cell, gamma))
