"""The test's points, with those marked that a note casts doubt on."""

from typing import Any

import numpy as np
import pandas as pd

from ..blocks import Figure
from .base import GREY, axis, days, figure, numbers, safe, sample, scatter, style, times

_LOOKS = (4, 1, 3, 7, 2)  # positions among the colours, the most alarming first


def marked(groups: dict[str, pd.DataFrame], over_time: bool, dc_capacity: float) -> Figure:
    """The first group is the points that no note doubts."""
    traces = []
    for position, (name, points) in enumerate(groups.items()):
        shown = points.iloc[sample(len(points), 1500)]
        poa, power = shown["poa_global"].to_numpy(), shown["power"].to_numpy()
        x: Any = numbers(poa)
        y = power
        if over_time:
            x, y = times(shown.index.to_numpy()), 1000 * power / np.maximum(poa, 1) / dc_capacity
        look = style(_LOOKS[(position - 1) % len(_LOOKS)], 6)["marker"]
        marker = look if position else {"color": GREY, "size": 5, "opacity": 0.6}
        traces.append(
            scatter(x, y, "markers", name=safe(name), customdata=days(shown.index), marker=marker)
        )
    if over_time:
        x_axis = axis("Local standard time", type="date")
        return figure(traces, x_axis, axis("Power over DC capacity, per sun"), showlegend=True)
    return figure(traces, axis("Irradiance (W/m²)"), axis("Power (kW)"), showlegend=True)
