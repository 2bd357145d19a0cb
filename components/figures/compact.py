"""Shrink a figure to about 450 by 210 pixels, for the Overview."""

from typing import Any

from ..blocks import Figure
from .base import GREY, Trace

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


def _legend_entry(trace: Trace) -> str:
    style = trace["marker" if "markers" in trace["mode"] else "line"]
    glyph = _GLYPHS.get(style.get("symbol"), "●") if "markers" in trace["mode"] else "▬"
    return f'<span style="color:{style.get("color", GREY)}">{glyph}</span> {trace["name"]}'


def _legend(traces: list[Trace]) -> dict[str, Any]:
    """The legend as one line of text, since plotly's own would take two or three."""
    named = [t for t in traces if t["type"] == "scatter" and t.get("showlegend", True)]
    place = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "yshift": 2}
    anchors = {"xanchor": "right", "yanchor": "bottom"}
    return {"text": "  ".join(map(_legend_entry, named)), "showarrow": False, **place, **anchors}


def _shorter(title: dict[str, Any]) -> dict[str, Any]:
    text = title.get("text", "").replace(" of DC capacity", " of DC")
    return title | {"text": text, "font": _FONT}


def _thinner(trace: Trace) -> Trace:
    thinner = dict(trace)
    for part, measure in (("marker", "size"), ("line", "width")):
        if measure in trace.get(part, {}):
            thinner[part] = trace[part] | {measure: 0.75 * trace[part][measure]}
    if "colorbar" in trace:
        title = _shorter(trace["colorbar"]["title"])
        thinner["colorbar"] = {"title": title, "thickness": 10, "ypad": 0, "xpad": 4}
    return thinner


def compact(drawn: Figure) -> Figure:
    layout = dict(drawn["layout"])
    for name in layout.keys() & {"xaxis", "yaxis", "xaxis2", "yaxis2"}:
        title = _shorter(layout[name].get("title", {})) | {"standoff": 4}
        if layout[name].get("type") == "date":  # a date axis needs no title
            title["text"] = ""
        layout[name] = layout[name] | {"title": title}
    if has_legend := layout.get("showlegend", True):
        layout["annotations"] = [*layout.get("annotations", []), _legend(drawn["data"])]
    # With too little room for the axes, plotly draws the whole figure a second time.
    margin = {"l": 56, "r": 16, "t": 24 if has_legend else 6, "b": 44}
    layout |= {"font": _FONT, "margin": margin, "showlegend": False}
    return {"data": list(map(_thinner, drawn["data"])), "layout": layout}
