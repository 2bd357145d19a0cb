"""Figures against wind speed."""

from typing import Any

import numpy as np
import pandas as pd

from ...service.capacity.fits import ByInterval, Capacity
from ...service.reexports import MODELS, SWEEP_WINDS
from ...service.samples.points import Interval
from ..blocks import Figure
from .base import GREY, axis, days, figure, level, model_style, numbers, sample, scatter
from .clouds import MAX_POINTS, bars
from .outliers import keep_bulk
from .residuals import RESIDUAL, WIND, column_title, shared_title

_REPORTING_WIND = "Reporting wind (m/s)"
_SLOPE = "Ratio slope (% per m/s)"
_PANELS = {"measured": "Measured (kW)", "expected": "Expected (kW)", "ratios": "Ratio"}


def residuals(
    key: str,
    intervals: list[Interval],
    fits: ByInterval[Any],
    trends: dict[int, Any],
    dc_capacity: float,
) -> Figure:
    points = pd.concat([intervals[n].points for n in fits.values])
    points["residual"] = np.concatenate([fit.residuals for fit in fits.values.values()])
    points = points.iloc[sample(len(points), MAX_POINTS)]
    cloud = scatter(
        numbers(points["wind_speed"]), 100 * points["residual"] / dc_capacity, "markers",
        customdata=[f"day {day}" for day in days(points.index)], opacity=0.55,
        hovertemplate="%{x:.2f} m/s, %{y:.3f} %<br>%{customdata}<extra></extra>",
        **model_style(key, 4),
    )  # fmt: skip
    x, y, labels = [], [], []
    for n, line in trends.items():
        wind = intervals[n].weather.wind_speed
        ends = np.array([wind.min(), wind.max(), np.nan])
        x.append(ends)
        y.append(100 * (line.intercept + line.slope * ends))
        labels += [f"interval {intervals[n].label}"] * 3
    lines = scatter(
        numbers(np.ravel(x)), np.ravel(y), "lines+markers", name="Theil-Sen line per interval",
        customdata=labels, hovertemplate="%{customdata}<extra></extra>",
        line={"color": GREY, "width": 0.8}, marker={"size": 4},
    )  # fmt: skip
    return keep_bulk(
        figure([cloud, lines], axis(WIND), axis(RESIDUAL), height=420, shapes=[level(0)])
    )


def sweep(intervals: list[Interval], capacities: dict[str, dict[int, Capacity]]) -> Figure:
    """A column per model and a row per quantity."""
    traces, layout, titles = [], dict[str, Any](), []
    width = len(capacities)
    for row, (quantity, title) in enumerate(_PANELS.items()):
        for column, (key, found) in enumerate(capacities.items()):
            number, first = row * width + column + 1, row * width + 1
            suffix = str(number) if number > 1 else ""
            values = [np.r_[getattr(capacity, quantity)[1:], np.nan] for capacity in found.values()]
            look = model_style(key, 3, 1 if len(found) > 3 else 2)
            look["line"]["dash"] = "solid"  # here the column is the second cue
            traces.append(
                scatter(
                    numbers(np.tile(np.r_[SWEEP_WINDS, np.nan], len(found))), np.ravel(values),
                    "lines", xaxis=f"x{suffix}", yaxis=f"y{suffix}", meta=title, opacity=0.75,
                    customdata=[intervals[n].label for n in found for _ in range(len(SWEEP_WINDS) + 1)],
                    hovertemplate="%{customdata}<br>%{x} m/s: %{y}", **look,
                )
            )  # fmt: skip
            layout[f"xaxis{suffix}"] = {"dtick": 1, "tickangle": 0, "meta": _REPORTING_WIND}
            layout[f"yaxis{suffix}"] = axis(title)
            if column:
                shared = f"y{first if first > 1 else ''}"
                layout[f"yaxis{suffix}"] = {"matches": shared, "showticklabels": False}
            if not row:
                titles.append(column_title(key, f"x{suffix}"))
    grid = {
        "rows": len(_PANELS),
        "columns": width,
        "pattern": "independent",
        "xgap": 0.14,
        "ygap": 0.16,
    }
    layout |= {
        "grid": grid,
        "annotations": [*titles, shared_title(_REPORTING_WIND)],
        "height": 620,
        "showlegend": False,
    }
    drawn = {"data": traces, "layout": layout}
    for first in range(0, len(traces), width):
        drawn = keep_bulk(drawn, tuple(trace["yaxis"] for trace in traces[first : first + width]))
    return drawn


def slopes(intervals: list[Interval], capacities: dict[str, dict[int, Capacity]]) -> Figure:
    """A strip of points for each model, across its median; for a single test, a bar."""
    values = {key: [100 * c.slope for c in found.values()] for key, found in capacities.items()}
    medians = [float(np.median(own)) for own in values.values()]
    if max(map(len, values.values())) == 1:
        return bars(medians, list(map(model_style, values)), _SLOPE, "%{x:.2f}")
    traces = [
        scatter(
            numbers(position + np.linspace(-0.25, 0.25, len(found))), values[key], "markers",
            customdata=[intervals[n].label for n in found], opacity=0.8,
            hovertemplate="%{customdata}: %{y:.3f}", **model_style(key, 6),
        )
        for position, (key, found) in enumerate(capacities.items())
    ]  # fmt: skip
    rules = [
        level(median, width=3) | {"xref": "x", "x0": n - 0.35, "x1": n + 0.35}
        for n, median in enumerate(medians)
    ]
    names = [MODELS[key].label for key in values]
    x_axis = axis("Model", tickvals=list(range(len(names))), ticktext=names, showgrid=False)
    layout = {"showlegend": False, "shapes": [level(0), *rules], "margin": {"t": 16}}
    return keep_bulk(figure(traces, x_axis, axis(_SLOPE), **layout))
