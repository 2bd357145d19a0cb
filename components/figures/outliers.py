"""Keeps the bulk of a chart readable, and marks at its edge what lies beyond."""

from typing import Any

import numpy as np

from ..blocks import Figure
from .base import EDGE_MARKS, GREY, Trace

_FEWEST = 5  # values, below which none can be called an outlier
_FEW = 100  # values, which leave room for large marks
_CLOUD = 600  # values, from which a tail is part of the picture
_LEAST_GAIN = 1.5  # by which cutting the axis must enlarge the bulk
_OVERLAYS = 50  # added to an axis's number, for the axis that holds its marks
_MARGIN = 0.08


def _values(trace: Trace) -> np.ndarray:
    return np.array(trace["y"], dtype=float)


def _bulk(values: np.ndarray) -> np.ndarray:
    values = values[~np.isnan(values)]
    if len(values) < _FEWEST:
        return values
    tail, reach = (0.25, 3) if len(values) < _CLOUD else (0.03, 0.8)
    low, high = np.quantile(values, [tail, 1 - tail])
    reach *= high - low
    return values[(values >= low - reach) & (values <= high + reach)]


def _span(traces: list[Trace], rules: list[float]) -> tuple[float, float] | None:
    """Each trace has its own bulk, so a model that stands apart is not cut off."""
    every = np.concatenate([rules, *map(_values, traces)])
    if np.isnan(every).all():
        return None
    every = every[~np.isnan(every)]
    kept = np.concatenate([rules, *(_bulk(_values(trace)) for trace in traces)])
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
        "text": [f"{value:.4g}" for value in values[rows]],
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


def keep_bulk(drawn: Figure, axes: tuple[str, ...] = ("y",)) -> Figure:
    """One range for these axes. No value is changed."""
    layout: dict[str, Any] = dict(drawn["layout"])
    data = [dict(trace) for trace in drawn["data"]]
    own = [t for t in data if t.get("yaxis", "y") in axes and t["type"] == "scatter"]
    rules = [s["y0"] for s in layout.get("shapes", []) if s.get("yref", "y") in axes]
    from_zero = layout[f"yaxis{axes[0][1:]}"].get("rangemode") == "tozero"
    if not own or not (span := _span(own, rules + [0.0] * from_zero)):
        return drawn
    low, high = 0.0 if from_zero else span[0], span[1]
    for name in axes:
        layout[f"yaxis{name[1:]}"] = layout[f"yaxis{name[1:]}"] | {"range": [low, high]}
    for trace in own:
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
