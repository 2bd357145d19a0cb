"""Performance ratios: plain, and corrected for cell temperature (Dierauf et al., 2013)."""

import numpy as np

from ..temperature.library import MOUNTINGS, SANDIA
from ..temperature.pvsyst import temperature_factor

CELL_OVER_BACK = 3.0  # °C at 1000 W/m², on an open rack


def cell_temperature(
    poa: np.ndarray, air: np.ndarray, wind: np.ndarray, mounting: str
) -> np.ndarray:
    """Sandia's cell temperature in °C (King et al., 2004), with the `mounting`'s published a and b.

    `poa` is in W/m², `air` in °C and `wind` in m/s.
    """
    return air + SANDIA.rise(MOUNTINGS[mounting], poa, wind) + CELL_OVER_BACK * poa / 1000


def performance_ratio(
    power: np.ndarray,
    poa: np.ndarray,
    dc_capacity: float,
    gamma: float = 0,
    above_reference: np.ndarray | float = 0,
) -> float:
    """ΣP / Σ(DC capacity · G/1000 · (1 + γ·(T − Tref))), as in Dierauf et al. (2013).

    Args:
        power, poa, dc_capacity: P in kW, G in W/m², and the rating at STC in kW.
        gamma, above_reference: γ as a fraction per °C, and T − Tref in °C. 0 gives the plain ratio.
    """
    ideal = np.sum(dc_capacity * poa / 1000 * temperature_factor(25 + above_reference, gamma))
    return float(power.sum() / ideal) if ideal > 0 else np.nan
