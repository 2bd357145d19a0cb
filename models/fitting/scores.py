"""Measures of agreement, and the binned views of temperature rise (Keeratimahat et al.)."""

from typing import Any

import numpy as np
import pandas as pd

MIN_BIN_SAMPLES = 10


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole > 0 else np.nan


def scores(modelled: np.ndarray, measured: np.ndarray) -> dict[str, float]:
    """Bias, errors and correlation of `modelled` against `measured`, in their unit or as fractions.

    NMBE and NRMSE are shares of the measured mean. MAPE leaves out values within 1 of zero.
    Pairs with a NaN are left out.
    """
    if np.isnan(modelled + measured).any():
        known = ~np.isnan(modelled + measured)
        modelled, measured = modelled[known], measured[known]
    errors = modelled - measured
    sizes, mean, squares = np.abs(errors), measured.mean(), errors @ errors
    centred, own = measured - mean, modelled - modelled.mean()
    mbe, rmse = float(errors.mean()), float(np.sqrt(squares / len(errors)))
    away = np.abs(measured) >= 1
    return {
        "mbe": mbe,
        "nmbe": _share(mbe, mean),
        "mae": float(sizes.mean()),
        "mape": _share((sizes[away] / np.abs(measured[away])).sum(), away.sum()),
        "rmse": rmse,
        "nrmse": _share(rmse, mean),
        "r2": 1 - _share(squares, centred @ centred),
        "pearson_r": _share(centred @ own, np.sqrt((centred @ centred) * (own @ own))),
    }


def _regress(x: np.ndarray, y: np.ndarray) -> Any:
    """An ordinary least-squares line; None with under three points or a constant x."""
    from scipy.stats import linregress  # slow to import, and seldom needed

    return linregress(x, y) if len(x) >= 3 and np.ptp(x) else None


def wind_bins(poa_global: np.ndarray, wind_speed: np.ndarray, rise: np.ndarray) -> pd.DataFrame:
    """For each 1 m/s bin of `wind_speed`: the line of `rise` over ambient in °C on `poa_global` in W/m²."""
    edges, rows = wind_speed.astype(int), {}
    for edge in np.flatnonzero(np.bincount(edges) >= MIN_BIN_SAMPLES):
        inside = edges == edge
        if line := _regress(poa_global[inside], rise[inside]):
            rows[int(edge)] = int(inside.sum()), line.slope, line.intercept, line.rvalue**2
    return pd.DataFrame(list(rows.values()), list(rows), ["samples", "slope", "intercept", "r2"])


def slope_p_value(lower_edges: np.ndarray, slopes: np.ndarray) -> float:
    """The p-value of no trend in the wind bins' `slopes` over their `lower_edges` in m/s."""
    line = _regress(lower_edges + 0.5, slopes)
    return float(line.pvalue) if line else np.nan


def binned_means(
    groups: np.ndarray,
    group_width: float,
    x: np.ndarray,
    x_width: float,
    y: np.ndarray,
    least: int = 3,
) -> dict[float, pd.DataFrame]:
    """One curve of `y` against `x` for each bin of `groups`, by that bin's lower edge. Any units will do.

    `group_width` and `x_width` are the bins' widths. A bin of x needs `least` samples to give its mean.
    """
    frame = pd.DataFrame({"x": x, "y": y})
    cells = frame.groupby([groups // group_width * group_width, x // x_width])
    means = cells.mean()[cells.size() >= least]
    return {float(edge): part for edge, part in means.groupby(level=0)}
