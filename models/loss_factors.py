"""The Loss Factors Model (Sutterlueti et al., 2015): six ratios whose product is the DC performance ratio."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from .sky.irradiance import ANGULAR_RANGE, Geometry, angular_factor
from .sky.spectrum import AT_STANDARD

FACTOR_LABELS = {
    "i_sc": "nIsc",
    "r_sc": "nRsc",
    "i_mp": "nImp",
    "v_mp": "nVmp",
    "r_oc": "nRoc",
    "v_oc": "nVoc",
}


def loss_factors(curves: pd.DataFrame, stc: Mapping[str, float]) -> pd.DataFrame:
    """Each curve's factors, which are 1 where nothing is lost.

    Args:
        curves: i_sc and i_mp in A, v_mp and v_oc in V, poa_global in W/m², and r_sc and r_oc in Ω.
            Without the last two, nImp and nVmp hold the resistive losses too.
        stc: The module's i_sc, i_mp, v_mp and v_oc at standard test conditions.
    """
    i_sc, v_oc = curves["i_sc"], curves["v_oc"]
    current, voltage, slopes = i_sc, v_oc, {}
    if "r_sc" in curves and "r_oc" in curves:  # where the curve's two end tangents meet
        r_sc, r_oc = curves["r_sc"], curves["r_oc"]
        current = (i_sc * r_sc - v_oc) / (r_sc - r_oc)
        voltage = r_sc * (v_oc - i_sc * r_oc) / (r_sc - r_oc)
        slopes = {"r_sc": current / i_sc, "r_oc": voltage / v_oc}
    factors = slopes | {
        "i_sc": i_sc / (stc["i_sc"] * curves["poa_global"] / 1000),
        "i_mp": curves["i_mp"] / current * stc["i_sc"] / stc["i_mp"],
        "v_mp": curves["v_mp"] / voltage * stc["v_oc"] / stc["v_mp"],
        "v_oc": v_oc / stc["v_oc"],
    }
    return pd.DataFrame({name: factors[name] for name in FACTOR_LABELS if name in factors})


def fit_terms(poa_global: np.ndarray, temp_module: np.ndarray) -> np.ndarray:
    """The columns of c1 + c2·(T − 25) + c3·log10(g) + c4·g, to which each factor is fitted.

    g is `poa_global` in W/m² over 1000, and T is `temp_module` in °C.
    """
    suns = poa_global / 1000
    return np.column_stack([np.ones(len(suns)), temp_module - 25, np.log10(suns), suns])


def within_one_percent(predicted: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """For each column, the share of rows in which `predicted` is within 1 % of `measured`."""
    return (np.abs(predicted / measured - 1) <= 0.01).mean(axis=0)


@dataclass(frozen=True)
class CurrentCorrection:
    a_r: float | None
    spectral_slope: float | None  # of nIsc, per unit of blue fraction
    stages: dict[str, np.ndarray]  # nIsc as measured, and after each correction


def correct_current(
    n_isc: np.ndarray,
    temp_module: np.ndarray,
    angles: tuple[Geometry, np.ndarray] | None,
    blue: np.ndarray | None,
) -> CurrentCorrection:
    """Take the angular and spectral effects out of nIsc. Low sun has both, so they are fitted together.

    Args:
        n_isc, temp_module: Each curve's nIsc, and its module temperature in °C.
        angles, blue: The sun's geometry with the beam fraction, and the blue fraction; None if unknown.
    """

    def factors(a_r: float, slope: float) -> tuple[np.ndarray | float, np.ndarray | float]:
        angular = angular_factor(a_r, *angles) if angles else 1.0
        return angular, 1.0 if blue is None else 1 + slope * (blue - AT_STANDARD)

    def residuals(values: np.ndarray) -> np.ndarray:
        angular, spectral = factors(*values[2:])
        return values[0] * (1 + values[1] * (temp_module - 25) / 1000) * angular * spectral - n_isc

    limits = [0, -10, ANGULAR_RANGE[0], -5], [np.inf, 10, ANGULAR_RANGE[1], 5]
    found = least_squares(
        residuals, [np.median(n_isc), 0, 0.16, 0], bounds=limits, loss="soft_l1", f_scale=0.01
    )
    a_r, slope = map(float, found.x[2:])
    angular, spectral = factors(a_r, slope)
    stages = {"measured": n_isc} | ({"angular": n_isc / angular} if angles else {})
    stages |= {} if blue is None else {"spectral": n_isc / angular / spectral}
    return CurrentCorrection(a_r if angles else None, None if blue is None else slope, stages)
