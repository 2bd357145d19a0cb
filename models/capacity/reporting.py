"""The capacity test's arithmetic: reporting conditions, the reference and the wind sweep."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..temperature.formula import Values
from ..temperature.pvsyst import pvsyst_temperature, temperature_factor
from ..temperature.weather import Weather

SWEEP_WINDS = np.arange(6.0)
_CENTRED_WINDS = SWEEP_WINDS - SWEEP_WINDS.mean()
BALANCE = (0.4, 0.6)


@dataclass(frozen=True)
class Conditions:
    poa_global: float
    temp_air: float  # NaN where no point has one, as for the wind
    wind_speed: float  # NaN at a site without wind
    poa_rear: float = math.nan  # only where it is a term of its own

    @property
    def by_role(self) -> dict[str, float]:
        values = vars(self).items()
        return {role: v for role, v in values if role != "poa_rear" or not math.isnan(v)}

    def weather(self, **other: Values) -> Weather:
        """These conditions, with any roles at `other` values. An absent wind counts as calm."""
        calm = {"wind_speed": 0} if math.isnan(self.wind_speed) else {}
        return Weather.steady(**vars(self) | calm | other)

    def with_sweep(self) -> Weather:
        """These conditions, and then the same at each of the sweep's winds."""
        wind = 0 if math.isnan(self.wind_speed) else self.wind_speed
        return self.weather(wind_speed=np.r_[wind, SWEEP_WINDS])


def balanced_irradiance(poa_global: np.ndarray, band: float) -> float | None:
    """The reporting irradiance whose band holds the most points, with 40 to 60 % of them on either side.

    `poa_global` is the points' irradiance in W/m², and `band` its half-width, such as 0.2.
    """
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
    """The reporting irradiance whose band is split most evenly, as pvcaptest 0.17 chooses it.

    `poa_global` is the points' irradiance in W/m², and `band` its half-width, such as 0.2.
    """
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
    """The roles whose value in `conditions` lies beyond the `points`, where a fit only extrapolates."""
    return [
        role
        for role, value in vars(conditions).items()
        if role in points
        and (value < points[role].min() - 1e-9 or value > points[role].max() + 1e-9)
    ]


def reference_power(poa: Values, temp_cell: Values, rating_kw: float, gamma_pdc: float) -> Values:
    """The built-in reference's power in kW, by PVWatts.

    Args:
        poa, temp_cell: In W/m² and °C.
        rating_kw, gamma_pdc: The DC capacity after losses, and its change as a fraction per °C.
    """
    return rating_kw * poa / 1000 * temperature_factor(temp_cell, gamma_pdc)


def wind_slope(values: np.ndarray) -> Values:
    """The least-squares slope per m/s of `values`, whose last axis runs over SWEEP_WINDS."""
    return (values - values[..., :1]) @ _CENTRED_WINDS / (_CENTRED_WINDS @ _CENTRED_WINDS)


def corrected_poa(poa_global: np.ndarray, temp_air: np.ndarray, gamma: float) -> np.ndarray:
    """Irradiance less an open rack's loss to heat, in W/m². A sound plant's power nearly follows it.

    `poa_global` is in W/m², `temp_air` in °C and `gamma` a fraction per °C. Uc is PVsyst's default.
    """
    cell = pvsyst_temperature(poa_global, temp_air, 0, 29, 0)
    return np.asarray(poa_global * temperature_factor(cell, gamma))
