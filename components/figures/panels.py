"""The same figure of several studies, as panels with shared axes and one legend."""

import math
from typing import Any

from ..blocks import Figure
from .base import GREY, Trace, escaped

_MOST_COLUMNS = 4
_ROW_HEIGHT = 250
_TITLE_ROOM = 30  # pixels above each panel
_TICK_ROOM = 48  # pixels between two rows
_TITLE_LETTERS = 90  # in one row of panels


def _suffix(position: int) -> str:
    return str(position + 1) if position else ""


def cut(name: str, letters: int) -> str:
    """The middle goes, since the names of like studies mostly differ at an end."""
    return name if len(name) <= letters else f"{name[: letters // 2]}…{name[1 - letters // 2 :]}"


def _label(text: str, suffix: str, **place: Any) -> dict[str, Any]:
    within = {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain", "x": 0.5}
    return {"text": text, "showarrow": False, **within, **place}


def _shape(shape: dict[str, Any], suffix: str) -> dict[str, Any]:
    """A line across the whole figure becomes one across its panel."""
    return shape | {
        f"{name}ref": f"{name}{suffix}" + " domain" * (shape.get(f"{name}ref") == "paper")
        for name in "xy"
    }


def _shared(axes: list[dict[str, Any]]) -> dict[str, Any]:
    """The first axis, with a range that holds those of all."""
    shared = {name: value for name, value in axes[0].items() if name != "range"}
    if all("range" in each for each in axes):
        lows, highs = zip(*(each["range"] for each in axes), strict=True)
        shared["range"] = [min(lows), max(highs)]
    return shared


def _placed(trace: Trace, suffix: str, in_legend: set[str]) -> Trace:
    placed = trace | {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
    if trace["type"] == "heatmap":  # one colour scale for all
        own = "colorscale", "colorbar"
        return {name: v for name, v in placed.items() if name not in own} | {
            "coloraxis": "coloraxis"
        }
    is_listed = trace.get("showlegend", True) and trace["name"] not in in_legend
    in_legend.add(trace["name"])
    return {"legendgroup": trace["name"]} | placed | {"showlegend": is_listed}


def _row_domain(row: int, rows: int) -> list[float]:
    """Rows are equally high. Each has room above for its titles, and between them for the ticks."""
    step = _ROW_HEIGHT + _TICK_ROOM
    whole, bottom = rows * step - _TICK_ROOM, (rows - 1 - row) * step
    return [bottom / whole, (bottom + _ROW_HEIGHT - _TITLE_ROOM) / whole]


def y_axes(drawn: Figure) -> tuple[str, ...]:
    return tuple(f"y{x_axis[1:]}" for x_axis in drawn["layout"]["meta"])


def panels(figures: dict[str, Figure | None], share_x: bool = True) -> Figure:
    """A panel for each name. One without a figure stays empty, so that every study keeps its place."""
    drawn = [figure for figure in figures.values() if figure]
    x_axis, y_axis = (_shared([f["layout"][name] for f in drawn]) for name in ("xaxis", "yaxis"))
    rows = math.ceil(len(figures) / _MOST_COLUMNS)
    columns = math.ceil(len(figures) / rows)
    x_title, y_title = x_axis.pop("title"), y_axis.pop("title")
    traces, in_legend = list[Trace](), set[str]()
    layout: dict[str, Any] = {"annotations": [], "shapes": [], "meta": {}}
    for n, (name, figure) in enumerate(figures.items()):
        suffix, is_first, is_lowest = _suffix(n), n % columns == 0, n + columns >= len(figures)
        own_x = (
            {"type": figure["layout"]["xaxis"].get("type", "-")} if figure else {"visible": False}
        )
        x = (x_axis | ({"matches": "x"} if n else {})) if share_x else own_x
        y = y_axis | ({"matches": "y"} if n else {}) | {"showticklabels": is_first}
        layout[f"xaxis{suffix}"] = x | (
            {"title": x_title} if is_lowest else {"meta": x_title["text"]}
        )
        layout[f"yaxis{suffix}"] = y | (
            {"title": y_title} if is_first else {"meta": y_title["text"]}
        )
        layout[f"yaxis{suffix}"]["domain"] = _row_domain(n // columns, rows)
        layout["meta"][f"x{suffix}"] = name
        title = escaped(cut(name, _TITLE_LETTERS // columns))
        layout["annotations"].append(_label(f"<b>{title}</b>", suffix, y=1, yanchor="bottom"))
        if not figure:
            layout["annotations"].append(_label("None", suffix, y=0.5, font={"color": GREY}))
            # Plotly draws no axes without a trace.
            traces.append({"type": "scatter", "x": [], "y": [], "name": "", "showlegend": False})
            traces[-1] |= {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
            continue
        for trace in figure["data"]:
            if "colorbar" in trace:
                layout["coloraxis"] = {key: trace[key] for key in ("colorscale", "colorbar")}
            if trace.get("yaxis", "y") == "y":  # marks on a hidden axis fit only their own figure
                traces.append(_placed(trace, suffix, in_legend))
        layout["shapes"] += [_shape(shape, suffix) for shape in figure["layout"].get("shapes", ())]
    if all("scattermode" in figure["layout"] for figure in drawn):
        layout |= {name: drawn[0]["layout"][name] for name in ("scattermode", "scattergap")}
    layout["grid"] = {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.1}
    layout |= {"height": 100 + _ROW_HEIGHT * rows, "showlegend": True, "margin": {"t": 32}}
    return {"data": traces, "layout": layout}
