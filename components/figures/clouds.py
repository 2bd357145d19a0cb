"""General figures: point clouds, curves by bin, heatmaps and bars."""

from typing import Any

import numpy as np
import pandas as pd

from ..blocks import Figure
from .base import GREY, SYMBOLS, Trace, axis, day_labels, figure, numbers, random_rows, scatter

MAX_POINTS = 1200
# Colours for ordered bins: viridis without its palest end.
_ORDERED = ("#7b4ea3", "#5b6bbf", "#3b8bc2", "#21a0a0", "#2fb47c", "#7ac143", "#c2b800", "#e69f00")


def cloud(index: pd.DatetimeIndex, x: Any, y: Any, style: Trace, most: int = MAX_POINTS) -> Trace:
    """A scatter of a random subset of the points. A click on one opens its day."""
    x, y = np.asarray(x), np.asarray(y)
    known = np.flatnonzero(~pd.isna(x) & ~np.isnan(y))
    rows = known[random_rows(len(known), most)]
    shown = np.datetime_as_string(x[rows]).tolist() if x.dtype.kind == "M" else numbers(x[rows])
    days = day_labels(index[rows])
    return scatter(shown, y[rows], "markers", customdata=days, opacity=0.6, **style)


def diagonal(*values: Any) -> Trace:
    ends = [min(map(np.nanmin, values)), max(map(np.nanmax, values))]
    return scatter(numbers(ends), ends, "lines", name="Equal", line={"color": GREY, "dash": "dash"})


def ordered_style(position: int, size: int) -> Trace:
    colour = _ORDERED[round(position * (len(_ORDERED) - 1) / max(size - 1, 1))]
    marker = {"color": colour, "symbol": SYMBOLS[position % len(SYMBOLS)], "size": 6}
    return {"marker": marker, "line": {"color": colour, "width": 1.5}}


def curves_by_bin(
    bins: dict[float, pd.DataFrame], width: float, unit: str, mode: str = "lines+markers"
) -> list[Trace]:
    return [
        scatter(
            numbers(means["x"]), means["y"], mode,
            name=f"{edge:g} to {edge + width:g} {unit}".strip(), **ordered_style(n, len(bins)),
        )
        for n, (edge, means) in enumerate(bins.items())
    ]  # fmt: skip


def heatmap(x: Any, y: Any, z: Any, title: str, **more: Any) -> Trace:
    return {
        "type": "heatmap",
        "name": title,
        "x": numbers(x),
        "y": numbers(y),
        "z": numbers(z),
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": title, "side": "right"}, "thickness": 14},
        **more,
    }


def smooth_heatmap(x: Any, y: Any, z: Any, title: str) -> Trace:
    """A smoothed heatmap. It needs an even grid, which lets the browser smooth it quickly."""
    return heatmap(x, y, z, title, zsmooth="fast")


def marked_point(name: str, x: float, y: float, symbol: str = "circle") -> Trace:
    outline = {"color": "#ffffff", "width": 2}
    marker = {"color": "#ff6b4a", "size": 13, "symbol": symbol, "line": outline}
    return scatter(numbers([x]), [y], "markers", name=name, marker=marker)


def bars(values: list[float], styles: list[Trace], title: str, label: str) -> Figure:
    """Horizontal bars, named and coloured by their styles. `label` is a plotly template for the value."""
    drawn = {
        "type": "bar", "orientation": "h", "name": title, "x": numbers(values),
        "y": [style["name"] for style in styles], "cliponaxis": False,
        "marker": {"color": [style["marker"]["color"] for style in styles]},
        "texttemplate": label, "textposition": "outside", "hovertemplate": f"{label}<extra></extra>",
    }  # fmt: skip
    low, high = min([0, *values]), max([0, *values])
    room = 0.25 * (high - low) or 1  # for the labels
    x_axis = axis(
        title, range=[low - room * (low < 0), high + room], zeroline=True, zerolinecolor=GREY
    )
    layout = {"bargap": 0.45, "height": 100 + 40 * len(styles), "margin": {"t": 12}}
    return figure([drawn], x_axis, {"autorange": "reversed"}, showlegend=False, **layout)


def plot(traces: list[Trace], x_title: str, y_title: str, **layout: Any) -> Figure:
    return figure(traces, axis(x_title), axis(y_title), **layout)
