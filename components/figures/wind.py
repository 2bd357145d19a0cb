"""Figures against wind speed."""

from typing import Any

import numpy as np
import pandas as pd

from ...service.capacity.fits import ByInterval, Capacity
from ...service.reexports import MODELS, SWEEP_WINDS
from ...service.samples.points import Interval
from ..blocks import Figure
from .base import GREY, axis, bulk_range, days, figure, level, model_style, numbers, sample, scatter

_PANELS = {"measured": "Measured (kW)", "expected": "Expected (kW)", "ratios": "Ratio"}


def residuals(
    key: str,
    intervals: list[Interval],
    fits: ByInterval[Any],
    trends: dict[int, Any],
    dc_capacity: float,
) -> Figure:
    points = pd.concat(
        [intervals[n].points.assign(residual=f.residuals) for n, f in fits.values.items()]
    )
    points = points.iloc[sample(len(points))]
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
    y_axis = axis("Residual (% of DC capacity)", **bulk_range(cloud["y"]))
    return figure([cloud, lines], axis("Wind speed (m/s)"), y_axis, height=460, shapes=[level(0)])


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
            bottom = row == len(_PANELS) - 1
            layout[f"xaxis{suffix}"] = axis("Reporting wind (m/s)" if bottom else "", dtick=1)
            layout[f"yaxis{suffix}"] = axis(title)
            if column:
                shared = f"y{first if first > 1 else ''}"
                layout[f"yaxis{suffix}"] = {"matches": shared, "showticklabels": False}
            if not row:
                place = {
                    "xref": f"x{suffix} domain",
                    "yref": "paper",
                    "x": 0.5,
                    "y": 1,
                    "yanchor": "bottom",
                }
                titles.append({"text": MODELS[key].label, "showarrow": False, **place})
    grid = {
        "rows": len(_PANELS),
        "columns": width,
        "pattern": "independent",
        "xgap": 0.08,
        "ygap": 0.16,
    }
    layout |= {"grid": grid, "annotations": titles, "height": 620, "showlegend": False}
    return {"data": traces, "layout": layout}


def slopes(intervals: list[Interval], capacities: dict[str, dict[int, Capacity]]) -> Figure:
    traces = []
    for key, found in capacities.items():
        look = model_style(key, 6)
        traces.append(
            {
                "type": "box",
                "name": look["name"],
                "y": numbers([100 * capacity.slope for capacity in found.values()]),
                "customdata": [intervals[n].label for n in found],
                "hovertemplate": "%{customdata}: %{y:.3f}",
                "hoveron": "points",
                "boxpoints": "all",
                "pointpos": 0,
                "jitter": 0.5,
                "marker": look["marker"],
                "fillcolor": "rgba(0,0,0,0)",
            }
        )
    y_axis = axis("Ratio slope (% per m/s)")
    return figure(traces, axis("Model"), y_axis, showlegend=False, shapes=[level(0)])
