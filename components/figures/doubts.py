"""The test's points. Those that a warning or an error is about are drawn in colour."""

from typing import Any

import numpy as np
import pandas as pd

from ..blocks import Figure
from .base import (
    GREY,
    axis,
    day_labels,
    epoch_ms,
    escaped,
    figure,
    numbers,
    palette_style,
    random_rows,
    scatter,
)

_STYLES = (4, 1, 3, 7, 2)  # positions among the colours, the most alarming first


def marked(groups: dict[str, pd.DataFrame], over_time: bool, dc_capacity: float) -> Figure:
    """The first group is the points that no note doubts."""
    traces = []
    for position, (name, points) in enumerate(groups.items()):
        shown = points.iloc[random_rows(len(points), 1500)]
        poa, power = shown["poa_global"].to_numpy(), shown["power"].to_numpy()
        x: Any = numbers(poa)
        y = power
        if over_time:
            x, y = epoch_ms(shown.index.to_numpy()), 1000 * power / np.maximum(poa, 1) / dc_capacity
        style = palette_style(_STYLES[(position - 1) % len(_STYLES)], 6)["marker"]
        marker = style if position else {"color": GREY, "size": 5, "opacity": 0.6}
        days = day_labels(shown.index)
        traces.append(scatter(x, y, "markers", name=escaped(name), customdata=days, marker=marker))
    if over_time:
        x_axis = axis("Local standard time", type="date")
        return figure(traces, x_axis, axis("Power over DC capacity, per sun"), showlegend=True)
    return figure(traces, axis("Irradiance (W/m²)"), axis("Power (kW)"), showlegend=True)
