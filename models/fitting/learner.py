"""Gradient boosting on the weather and its recent past: a yardstick of what the sensors can explain."""

import numpy as np
import pandas as pd

from ..undetermined import Undetermined
from .module_fit import MIN_POINTS, in_folds
from .resampling import Days

PAST_MINUTES = (5, 20, 60)


def learned(
    weather: pd.DataFrame, rows: np.ndarray, measured: np.ndarray, days: Days
) -> np.ndarray | None:
    """Each sample's module temperature in °C, by scikit-learn's default trees, on held-out days.

    Args:
        weather: Irradiance, ambient and wind by time, under their roles' names. Dim samples too.
        rows, measured, days: The samples to predict, their module temperature in °C, and their days.
    """
    from sklearn.ensemble import HistGradientBoostingRegressor  # slow to import, and seldom needed

    # Both ends count, so that hourly data has its last hour too.
    means = (weather.rolling(f"{minutes}min", closed="both").mean() for minutes in PAST_MINUTES)
    inputs = np.hstack([frame.to_numpy()[rows] for frame in (weather, *means)])
    air = weather["temp_air"].to_numpy()[rows]

    def refitted(kept: np.ndarray) -> np.ndarray:
        if (known := ~np.isnan(kept)).sum() < MIN_POINTS:
            raise Undetermined("too few samples")
        # Trees cannot go beyond what they have seen, so they learn the rise over the air.
        trees = HistGradientBoostingRegressor(early_stopping=False, random_state=0)
        return np.asarray(air + trees.fit(inputs[known], (kept - air)[known]).predict(inputs))

    return in_folds(refitted, measured, days)
