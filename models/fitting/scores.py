"""Measures of agreement, and the binned views of temperature rise (Keeratimahat et al.)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

MIN_BIN_SAMPLES = 10


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole > 0 else np.nan


def scores(modelled: np.ndarray, measured: np.ndarray) -> dict[str, float]:
    """Shares are of the measured values; MAPE leaves out those within 1 of zero."""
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


@dataclass(frozen=True)
class Regression:
    slope: float
    intercept: float
    r2: float
    p_value: float


def regress(x: np.ndarray, y: np.ndarray) -> Regression | None:
    """An ordinary least-squares line; None with under three points or a constant x."""
    if len(x) < 3 or np.ptp(x) == 0:
        return None
    dx, dy = x - x.mean(), y - y.mean()
    slope, r2 = (dx @ dy) / (dx @ dx), _share((dx @ dy) ** 2, (dx @ dx) * (dy @ dy))
    t = np.sqrt(r2 * (len(x) - 2) / max(1 - r2, 1e-300))
    return Regression(
        float(slope),
        float(y.mean() - slope * x.mean()),
        r2,
        float(2 * special.stdtr(len(x) - 2, -t)),
    )


def wind_bins(poa_global: np.ndarray, wind_speed: np.ndarray, rise: np.ndarray) -> pd.DataFrame:
    """The line of rise against irradiance in each 1 m/s bin, by the bin's lower edge."""
    edges, rows = wind_speed.astype(int), {}
    for edge in np.flatnonzero(np.bincount(edges) >= MIN_BIN_SAMPLES):
        inside = edges == edge
        if line := regress(poa_global[inside], rise[inside]):
            rows[int(edge)] = int(inside.sum()), line.slope, line.intercept, line.r2
    return pd.DataFrame(list(rows.values()), list(rows), ["samples", "slope", "intercept", "r2"])


def slope_p_value(lower_edges: np.ndarray, slopes: np.ndarray) -> float:
    """The p-value of the bins' slopes having no trend with wind."""
    line = regress(lower_edges + 0.5, slopes)
    return line.p_value if line else np.nan


def binned_means(
    groups: np.ndarray,
    group_width: float,
    x: np.ndarray,
    x_width: float,
    y: np.ndarray,
    least: int = 3,
) -> dict[float, pd.DataFrame]:
    """For each group, by its lower edge: the means of x and y in bins of x."""
    frame = pd.DataFrame({"x": x, "y": y})
    cells = frame.groupby([groups // group_width * group_width, x // x_width])
    means = cells.mean()[cells.size() >= least]
    return {float(edge): part for edge, part in means.groupby(level=0)}
