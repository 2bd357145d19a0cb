"""A test under way: its points and its ratio, day by day."""

import math
from typing import Any

import numpy as np

from ...service.verdicts.progress import Progress, RatioUntil
from ..blocks import Figure
from .base import COLOURS, GREY, Trace, axis, error_bars, figure, hline, scatter, threshold_line
from .ratios import RATIO

_HEIGHT = 280
_MOST_TICKS = 7


def _days(progress: Progress, title: str) -> dict[str, Any]:
    dates = [day.date for day in progress.days]
    named = dates[:: math.ceil(len(dates) / _MOST_TICKS)]
    ticks = {"tickvals": named, "ticktext": [date[5:] for date in named], "tickangle": 0}
    span = [-0.6, max(len(dates), 3) - 0.4]
    return axis(title, type="category", categoryarray=dates, range=span, **ticks)


def points(progress: Progress) -> Figure:
    dates, needed = [day.date for day in progress.days], progress.points_needed
    gains: Trace = {"type": "bar", "x": dates, "y": [day.points for day in progress.days]}
    gains |= {"name": "Points of the day", "marker": {"color": GREY}, "width": 0.6}
    totals = [day.total for day in progress.days]
    line = scatter(dates, totals, "lines+markers", name="In all", line={"color": COLOURS[0]})
    label = {"text": f"Minimum {needed:,}", "textposition": "start"}
    shapes = [hline(needed, dash="dash", width=2) | {"label": label}]
    y_axis = axis("Points", range=[0, 1.2 * max(needed, progress.points)])
    return figure([gains, line], _days(progress, "Day"), y_axis, shapes=shapes, height=_HEIGHT)


def ratio(progress: Progress, days: list[RatioUntil], threshold: float | None) -> Figure:
    values, enough = [day.ratio for day in days], {day.date for day in progress.days if day.enough}
    symbols = ["circle" if day.date in enough else "circle-open" for day in days]
    line = scatter(
        [day.date for day in days], values, "lines+markers", name=RATIO, hovertemplate="%{x}: %{y:.4f}",
        line={"color": COLOURS[0], "width": 1}, marker={"symbol": symbols, "size": 9},
        error_y=error_bars(values, [day.ratio_95 for day in days]) | {"thickness": 2, "width": 4},
    )  # fmt: skip
    ends = [*values, *(end for day in days for end in day.ratio_95 or ()), threshold or values[0]]
    room = max(0.2 * float(np.ptp(ends)), 0.003)
    axes = (
        _days(progress, "With the data up to"),
        axis(RATIO, range=[min(ends) - room, max(ends) + room]),
    )
    shapes = [threshold_line(threshold)] if threshold else []
    return figure([line], *axes, shapes=shapes, height=_HEIGHT, margin={"t": 16})
