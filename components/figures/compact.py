"""A figure in about 450 by 210 pixels."""

from typing import Any

from ..blocks import Figure
from .base import GREY, Trace

HEIGHT = 210
_FONT = {"size": 11}
_GLYPHS = {
    "circle": "●",
    "circle-open": "○",
    "circle-x-open": "⊗",
    "square": "■",
    "diamond": "◆",
    "triangle-up": "▲",
    "x": "✖",
}


def _key_entry(trace: Trace) -> str:
    look = trace["marker" if "markers" in trace["mode"] else "line"]
    glyph = _GLYPHS.get(look.get("symbol"), "●") if "markers" in trace["mode"] else "▬"
    return f'<span style="color:{look.get("color", GREY)}">{glyph}</span> {trace["name"]}'


def _key(traces: list[Trace]) -> dict[str, Any]:
    """One line of text, where a legend would take two or three."""
    named = [t for t in traces if t["type"] == "scatter" and t.get("showlegend", True)]
    place = {
        "xref": "paper",
        "yref": "paper",
        "x": 1,
        "y": 1,
        "xanchor": "right",
        "yanchor": "bottom",
    }
    return {"text": "  ".join(map(_key_entry, named)), "showarrow": False, "yshift": 2, **place}


def _finer(trace: Trace) -> Trace:
    finer = dict(trace)
    for part, measure in (("marker", "size"), ("line", "width")):
        if measure in trace.get(part, {}):
            finer[part] = trace[part] | {measure: 0.75 * trace[part][measure]}
    if "colorbar" in trace:
        title = trace["colorbar"]["title"] | {"font": _FONT}
        finer["colorbar"] = {"title": title, "thickness": 10, "ypad": 0, "xpad": 4}
    return finer


def compact(drawn: Figure) -> Figure:
    layout = dict(drawn["layout"])
    for name in ("xaxis", "yaxis"):
        title = layout[name].get("title", {}) | {"font": _FONT, "standoff": 4}
        if layout[name].get("type") == "date":  # dates speak for themselves
            title["text"] = ""
        title["text"] = title.get("text", "").replace(" of DC capacity", " of DC")
        layout[name] = layout[name] | {"title": title}
    if keyed := layout.get("showlegend", True):
        layout["annotations"] = [*layout.get("annotations", []), _key(drawn["data"])]
    # With too little room for the axes, plotly draws the whole figure a second time.
    margin = {"l": 56, "r": 16, "t": 24 if keyed else 6, "b": 44}
    layout |= {"height": HEIGHT, "font": _FONT, "margin": margin, "showlegend": False}
    return {"data": list(map(_finer, drawn["data"])), "layout": layout}
