"""Figures against wind speed."""

from typing import Any

import numpy as np
import pandas as pd

from ...service.capacity.fits import ByInterval, Capacity
from ...service.reexports import SWEEP_WINDS
from ...service.samples.points import Interval
from ...service.settings.study_models import Library
from ..blocks import Figure
from .base import (
    GREY,
    axis,
    day_labels,
    figure,
    hline,
    model_style,
    numbers,
    random_rows,
    scatter,
)
from .clouds import MAX_POINTS
from .outliers import zoom_to_bulk
from .residuals import RESIDUAL, WIND, column_title, shared_title

_REPORTING_WIND = "Reporting wind (m/s)"
_PANELS = {"measured": "Measured (kW)", "expected": "Expected (kW)", "ratios": "Ratio"}


def residuals(
    library: Library,
    key: str,
    intervals: list[Interval],
    fits: ByInterval[Any],
    trends: dict[int, Any],
    dc_capacity: float,
) -> Figure:
    points = pd.concat([intervals[n].points for n in fits.values])
    points["residual"] = np.concatenate([fit.residuals for fit in fits.values.values()])
    points = points.iloc[random_rows(len(points), MAX_POINTS)]
    cloud = scatter(
        numbers(points["wind_speed"]), 100 * points["residual"] / dc_capacity, "markers",
        customdata=[f"day {day}" for day in day_labels(points.index)], opacity=0.55,
        hovertemplate="%{x:.2f} m/s, %{y:.3f} %<br>%{customdata}<extra></extra>",
        **model_style(library, key, 4),
    )  # fmt: skip
    x, y, labels = [], [], []
    for n, line in trends.items():
        wind = intervals[n].weather.wind_speed
        ends = np.array([np.nanmin(wind), np.nanmax(wind), np.nan])
        x.append(ends)
        y.append(100 * (line.intercept + line.slope * ends))
        labels += [f"interval {intervals[n].label}"] * 3
    lines = scatter(
        numbers(np.ravel(x)), np.ravel(y), "lines+markers", name="Theil-Sen line per interval",
        customdata=labels, hovertemplate="%{customdata}<extra></extra>",
        line={"color": GREY, "width": 0.8}, marker={"size": 4},
    )  # fmt: skip
    drawn = figure([cloud, lines], axis(WIND), axis(RESIDUAL), height=420, shapes=[hline(0)])
    return zoom_to_bulk(drawn)


def sweep(
    library: Library, intervals: list[Interval], capacities: dict[str, dict[int, Capacity]]
) -> Figure:
    """Capacities and ratio against reporting wind: a column for each model, a row for each quantity."""
    traces, layout, titles = [], dict[str, Any](), []
    width = len(capacities)
    for row, (quantity, title) in enumerate(_PANELS.items()):
        for column, (key, per_interval) in enumerate(capacities.items()):
            number, first = row * width + column + 1, row * width + 1
            suffix = str(number) if number > 1 else ""
            values = [np.r_[getattr(c, quantity)[1:], np.nan] for c in per_interval.values()]
            labels = [intervals[n].label for n in per_interval for _ in range(len(SWEEP_WINDS) + 1)]
            style = model_style(library, key, 3, 1 if len(per_interval) > 3 else 2)
            style["line"]["dash"] = "solid"  # each model has its own column, so needs no dashes
            traces.append(
                scatter(
                    numbers(np.tile(np.r_[SWEEP_WINDS, np.nan], len(per_interval))), np.ravel(values),
                    "lines", xaxis=f"x{suffix}", yaxis=f"y{suffix}", meta=title, opacity=0.75,
                    customdata=labels, hovertemplate="%{customdata}<br>%{x} m/s: %{y}", **style,
                )
            )  # fmt: skip
            layout[f"xaxis{suffix}"] = {"dtick": 1, "tickangle": 0, "meta": _REPORTING_WIND}
            layout[f"yaxis{suffix}"] = axis(title)
            if column:
                shared = f"y{first if first > 1 else ''}"
                layout[f"yaxis{suffix}"] = {"matches": shared, "showticklabels": False}
            if not row:
                titles.append(column_title(library, key, f"x{suffix}"))
    grid = {"rows": len(_PANELS), "columns": width, "pattern": "independent"}
    layout["grid"] = grid | {"xgap": 0.14, "ygap": 0.16}
    layout["annotations"] = [*titles, shared_title(_REPORTING_WIND)]
    layout |= {"height": 620, "showlegend": False}
    drawn = {"data": traces, "layout": layout}
    for first in range(0, len(traces), width):
        row_axes = tuple(trace["yaxis"] for trace in traces[first : first + width])
        drawn = zoom_to_bulk(drawn, row_axes)
    return drawn
