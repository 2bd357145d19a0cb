"""Residuals against wind. Each model's frame holds `wind_speed` and `residual`."""

from typing import Any

import numpy as np
import pandas as pd

from ...service.settings.study_models import Library
from ..blocks import Figure
from .base import (
    Trace,
    axis,
    day_labels,
    escaped,
    figure,
    hline,
    model_style,
    numbers,
    random_rows,
    scatter,
)
from .outliers import zoom_to_bulk

RESIDUAL = "Residual (% of DC capacity)"
WIND = "Wind speed (m/s)"
MAX_POINTS_PER_PANEL = 400
_PANEL_GAP = 0.02
_MOST_BINS = 10
_LEAST_PER_BIN = 25


def _median_line(points: pd.DataFrame, style: Trace) -> Trace:
    """A line through the medians of wind bins, which hold equally many points."""
    by_wind = np.argsort(points["wind_speed"].to_numpy())
    ordered = points[["wind_speed", "residual"]].to_numpy()[by_wind]
    bins = np.array_split(ordered, np.clip(len(ordered) // _LEAST_PER_BIN, 2, _MOST_BINS))
    wind, residual = np.transpose([np.median(part, axis=0) for part in bins])
    hover = "%{x:.1f} m/s: %{y:.2f} %"
    return scatter(numbers(wind), residual, "lines+markers", hovertemplate=hover, **style)


def _trend(points: pd.DataFrame, slope: float, style: Trace) -> Trace:
    """Through the points' medians, as a Theil-Sen line is, and across all but their rarest winds."""
    wind, residual = points["wind_speed"], points["residual"]
    ends = wind.quantile([0.01, 0.99]).to_numpy()
    hover = f"{slope:+.3f} % of DC per m/s"
    line = residual.median() + slope * (ends - wind.median())
    return scatter(numbers(ends), line, "lines+markers", hovertemplate=hover, **style)


def trends(
    library: Library, residuals: dict[str, pd.DataFrame], slopes: dict[str, float]
) -> Figure:
    """`slopes` are in % of DC capacity per m/s."""
    traces = [_trend(residuals[key], s, model_style(library, key)) for key, s in slopes.items()]
    return figure(traces, axis(WIND), axis(RESIDUAL), shapes=[hline(0)], showlegend=True)


def column_title(library: Library, key: str, x_axis: str) -> dict[str, Any]:
    place = {"xref": f"{x_axis} domain", "yref": "paper", "x": 0.5, "y": 1, "yanchor": "bottom"}
    return {"text": escaped(library[key].label), "showarrow": False, **place}


def shared_title(text: str) -> dict[str, Any]:
    """One x title under a row of panels, because a title for each would overlap."""
    place = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0, "yanchor": "top", "yshift": -28}
    return {"text": text, "showarrow": False, **place}


def side_by_side(library: Library, residuals: dict[str, pd.DataFrame]) -> Figure:
    """A panel for each model, all on one scale."""
    traces, titles, layout = [], [shared_title(WIND)], dict[str, Any]()
    share = (1 + _PANEL_GAP) / len(residuals)
    for n, (key, points) in enumerate(residuals.items()):
        suffix = str(n + 1) if n else ""
        shown = points.iloc[random_rows(len(points), MAX_POINTS_PER_PANEL)]
        style = model_style(library, key, 4)
        cloud = scatter(
            numbers(shown["wind_speed"]), shown["residual"], "markers", opacity=0.45,
            customdata=day_labels(shown.index), hovertemplate="%{x:.1f} m/s, %{y:.2f} %<br>%{customdata}",
        )  # fmt: skip
        bold = style["line"] | {"dash": "solid", "width": 4}
        median = _median_line(points, {"name": f"{style['name']}, median", "line": bold})
        median["mode"] = "lines"
        traces += [trace | {"xaxis": f"x{suffix}"} for trace in (cloud | style, median)]
        domain = [n * share, min(1, (n + 1) * share - _PANEL_GAP)]
        layout[f"xaxis{suffix}"] = {"domain": domain, "anchor": "y", "meta": WIND, "tickangle": 0}
        layout[f"xaxis{suffix}"] |= {"matches": "x"} if n else {}
        titles.append(column_title(library, key, f"x{suffix}"))
    layout |= {"yaxis": axis(RESIDUAL), "annotations": titles, "shapes": [hline(0)]}
    layout |= {"height": 360, "showlegend": False, "margin": {"t": 28}}
    return zoom_to_bulk({"data": traces, "layout": layout})
