"""Limit a chart's y axis to the bulk of its values, and mark the outliers at the edge."""

from typing import Any

import numpy as np

from ...service.reexports import number
from ...service.results.writing.thinning import shows_every_point
from ..blocks import Figure
from .base import EDGE_MARKS, GREY, Trace

_FEWEST = 5  # with fewer values, none counts as an outlier
_FEW = 100  # with fewer values, the edge marks are drawn larger
_CLOUD = 600  # from this many values, more of the tails stays on the axis
_LEAST_GAIN = 1.5  # the axis is cut only if that enlarges the bulk by this factor
_OVERLAYS = 50  # the edge marks of axis n go on the hidden axis n + 50
_MARGIN = 0.08


def _values(trace: Trace) -> np.ndarray:
    return np.array(trace["y"], dtype=float)


def _bulk(values: np.ndarray) -> np.ndarray:
    values = values[~np.isnan(values)]
    if len(values) < _FEWEST:
        return values
    tail, factor = (0.25, 3) if len(values) < _CLOUD else (0.03, 0.8)
    low, high = np.quantile(values, [tail, 1 - tail])
    fence = factor * (high - low)
    return values[(values >= low - fence) & (values <= high + fence)]


def _axis_range(traces: list[Trace], levels: list[float]) -> tuple[float, float] | None:
    """The range that holds the levels and each trace's own bulk, so that no whole trace is cut off."""
    every = np.concatenate([levels, *map(_values, traces)])
    if np.isnan(every).all():
        return None
    every = every[~np.isnan(every)]
    kept = np.concatenate([levels, *(_bulk(_values(trace)) for trace in traces)])
    if not np.ptp(kept) or np.ptp(every) < _LEAST_GAIN * np.ptp(kept):
        kept = every
    bars = [v for t in traces for v in t.get("error_y", {}).get("array", []) if v is not None]
    usual_bar = _bulk(np.array(bars, dtype=float)).max(initial=0)
    room = usual_bar + (_MARGIN * np.ptp(kept) or 0.01 * abs(kept[0]) or 1)
    return float(kept.min() - room), float(kept.max() + room)


def _marks(trace: Trace, low: float, high: float, overlay: str) -> list[Trace]:
    values = _values(trace)
    rows = np.flatnonzero((values < low) | (values > high))
    if not len(rows):
        return []
    above = values[rows] > high
    marks = {
        "type": "scatter", "mode": "markers", "meta": EDGE_MARKS, "showlegend": False,
        "name": f"{trace.get('name', '')}, off the axis", "legendgroup": trace["legendgroup"],
        "x": [trace["x"][n] for n in rows], "y": np.where(above, 0.975, 0.025).tolist(),
        "xaxis": trace.get("xaxis", "x"), "yaxis": overlay, "cliponaxis": False,
        "text": [number(value) for value in values[rows]],
        "hovertemplate": "%{x}: %{text}", "hoverlabel": {"namelength": -1},
        "marker": {
            "symbol": np.where(above, "triangle-up-open", "triangle-down-open").tolist(),
            "color": trace.get("marker", {}).get("color", GREY),
            "size": 11 if len(values) < _FEW else 7, "line": {"width": 1.5},
        },
    }  # fmt: skip
    if "customdata" in trace:
        marks["customdata"] = [trace["customdata"][n] for n in rows]
        marks["hovertemplate"] = "%{customdata}: %{text}"
    return [marks]


def zoom_to_bulk(drawn: Figure, axes: tuple[str, ...] = ("y",)) -> Figure:
    """Give these y axes one range that leaves out the outliers. No value is changed."""
    if shows_every_point():
        return drawn
    layout: dict[str, Any] = dict(drawn["layout"])
    data = [dict(trace) for trace in drawn["data"]]
    traces = [t for t in data if t.get("yaxis", "y") in axes and t["type"] == "scatter"]
    levels = [s["y0"] for s in layout.get("shapes", []) if s.get("yref", "y") in axes]
    from_zero = layout[f"yaxis{axes[0][1:]}"].get("rangemode") == "tozero"
    if not traces or not (span := _axis_range(traces, levels + [0.0] * from_zero)):
        return drawn
    low, high = 0.0 if from_zero else span[0], span[1]
    for name in axes:
        layout[f"yaxis{name[1:]}"] = layout[f"yaxis{name[1:]}"] | {"range": [low, high]}
    for trace in traces:
        name = trace.get("yaxis", "y")
        number = _OVERLAYS + int(name[1:] or 1)
        trace.setdefault("legendgroup", trace.get("name", ""))  # its marks hide with it
        if marks := _marks(trace, low, high, f"y{number}"):
            data += marks
            hidden = {"visible": False, "fixedrange": True, "range": [0, 1]}
            anchor = trace.get("xaxis", "x")
            layout.setdefault(f"yaxis{number}", {"overlaying": name, "anchor": anchor, **hidden})
    return {"data": data, "layout": layout}


def edge_remark(drawn: Figure) -> str:
    marked = any(trace.get("meta") == EDGE_MARKS for trace in drawn["data"])
    return " Open triangles at the edge mark values off the axis." if marked else ""
