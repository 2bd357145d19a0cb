"""Residuals against wind. Each model's frame holds `wind_speed` and `residual`."""

import numpy as np
import pandas as pd

from ..blocks import Figure
from .base import Trace, axis, figure, level, model_style, numbers, scatter

RESIDUAL = "Residual (% of DC capacity)"
WIND = "Wind speed (m/s)"
_MOST_BINS = 10
_LEAST_PER_BIN = 25


def _median_line(points: pd.DataFrame, look: Trace) -> Trace:
    """Through bins of equally many points, so that no end of it rests on a few."""
    ordered = points[["wind_speed", "residual"]].to_numpy()[
        np.argsort(points["wind_speed"].to_numpy())
    ]
    bins = np.array_split(ordered, np.clip(len(ordered) // _LEAST_PER_BIN, 2, _MOST_BINS))
    wind, residual = np.transpose([np.median(part, axis=0) for part in bins])
    hover = "%{x:.1f} m/s: %{y:.2f} %"
    return scatter(numbers(wind), residual, "lines+markers", hovertemplate=hover, **look)


def medians(residuals: dict[str, pd.DataFrame]) -> Figure:
    traces = [_median_line(points, model_style(key)) for key, points in residuals.items()]
    return figure(traces, axis(WIND), axis(RESIDUAL), shapes=[level(0)], showlegend=True)
