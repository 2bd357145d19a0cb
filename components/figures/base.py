"""What all figures share. A figure is a plain dictionary, which builds faster than plotly's objects."""

import html
from typing import Any

import numpy as np
import pandas as pd

from ...service.results.writing.thinning import is_thinned
from ...service.settings.study_models import Library
from ..blocks import Figure

Trace = dict[str, Any]
# Okabe and Ito's colours. Each has its own marker and dash too, for colour-blind readers.
COLOURS = ("#1f83c4", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#8c8c8c", "#9c6ade")
# Grey and purple are left to the measured and the expected points.
_MODEL_COLOURS = (*COLOURS[:6], "#a6761d", "#e7298a", "#66a61e", "#7570b3", "#17a2a8")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star", "cross", "triangle-down")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot", "solid", "dash")
GREY = "#8a939e"
MAX_MARKERS = 3000
EDGE_MARKS = "Off the axis"  # the `meta` of the traces that mark values beyond an axis's range
THEMES = {
    "light": {"paper": "#ffffff", "ink": "#1f2933", "grid": "#e6e9ed"},
    "dark": {"paper": "#1d232b", "ink": "#e4e8ed", "grid": "#333c47"},
}
CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "doubleClick": "autosize",
    "modeBarButtonsToRemove": ["toImage", "lasso2d", "autoScale2d"],
}


def escaped(text: str) -> str:
    """Escape a label, because plotly reads labels as a subset of HTML."""
    return html.escape(text, quote=False)


def numbers(values: Any) -> list[float | None]:
    """A list for JSON, rounded to seven digits of the largest value, with None for a gap."""
    array = np.asarray(values, dtype=float)
    finite = np.isfinite(array)
    largest = np.abs(array[finite]).max(initial=0) or 1.0
    array = np.round(array, min(15, 6 - int(np.floor(np.log10(largest)))))
    return np.where(finite, array.astype(object), np.array(None)).tolist()


def epoch_ms(seconds: Any) -> list[int]:
    return (1000 * np.asarray(seconds).astype(np.int64)).tolist()


def day_labels(index: pd.DatetimeIndex) -> list[str]:
    return index.to_numpy().astype("datetime64[D]").astype(str).tolist()


def random_rows(size: int, most: int = MAX_MARKERS) -> np.ndarray:
    """Positions of a random choice of at most `most` rows. It is the same choice each time."""
    if not is_thinned(size, most):
        return np.arange(size)
    return np.sort(np.random.default_rng(0).choice(size, most, replace=False))


def subset_remark(size: int, most: int = MAX_MARKERS) -> str:
    remark = f" A random {most:,} of {size:,} points are drawn; all are fitted."
    return remark if size > most else ""


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def palette_style(position: int, size: float = 7, width: float = 2) -> Trace:
    """Where the colours begin again, each has another symbol."""
    turn, n = divmod(position, len(COLOURS))
    return {
        "marker": {"color": COLOURS[n], "symbol": SYMBOLS[(n + turn) % len(SYMBOLS)], "size": size},
        "line": {"color": COLOURS[n], "dash": DASHES[n], "width": width},
    }


def model_style(library: Library, key: str, size: float = 7, width: float = 2) -> Trace:
    position = list(library).index(key)
    style = palette_style(position, size, width)
    for part in style.values():
        part["color"] = _MODEL_COLOURS[position % len(_MODEL_COLOURS)]
    return {"name": escaped(library[key].label), **style}


def scatter(x: Any, y: Any, mode: str, **more: Any) -> Trace:
    return {"type": "scatter", "x": x, "y": numbers(y), "mode": mode, **more}


def error_bars(values: Any, bounds: list[tuple[float, float] | None], scale: float = 1) -> Trace:
    ends = scale * np.array([each or (np.nan, np.nan) for each in bounds]).reshape(-1, 2)
    below, above = np.abs(ends.T - np.asarray(values, dtype=float))
    bars = {"array": numbers(above), "thickness": 1, "width": 2}
    is_even = np.allclose(below, above, atol=1e-5, equal_nan=True)
    return bars if is_even else bars | {"arrayminus": numbers(below)}


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title, "standoff": 8}, **more}


def hline(y: float, **line: Any) -> dict[str, Any]:
    """A horizontal line across the figure."""
    style = {"color": GREY, "width": 1, **line}
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": style}


def threshold_line(threshold: float) -> dict[str, Any]:
    label = {"text": f"Threshold {threshold:.4g}", "textposition": "start"}
    return hline(threshold, dash="dash", width=2) | {"label": label}


def vline(x: float, name: str, at: str = "end", **line: Any) -> dict[str, Any]:
    """A vertical line, labelled at its top ("end") or its foot ("start")."""
    label = {"text": name, "textposition": at, "textangle": 0, "xanchor": "left"}
    label["yanchor"] = "top" if at == "end" else "bottom"
    place = {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "line", "line": {"color": GREY, "width": 1.5, **line}, "label": label, **place}


def figure(traces: list[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    return {"data": traces, "layout": {"xaxis": x, "yaxis": y, "height": 360, **layout}}


def themed(drawn: Figure, theme: str) -> Figure:
    colours = THEMES[theme]
    lines = {
        "gridcolor": colours["grid"],
        "linecolor": colours["grid"],
        "zeroline": False,
        "ticklabelstandoff": 4,
        "exponentformat": "none",  # or 150,000 kW would read "150k"
    }
    axis_style = {**lines, "automargin": True, "title": {"font": {"size": 13}}}
    template = {
        "paper_bgcolor": colours["paper"],
        "plot_bgcolor": colours["paper"],
        "font": {"color": colours["ink"], "size": 13, "family": "system-ui, sans-serif"},
        "xaxis": axis_style,
        "yaxis": axis_style,
        "margin": {"l": 68, "r": 16, "t": 48, "b": 56},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "tracegroupgap": 0,
            "bgcolor": "rgba(0,0,0,0)",
        },
        "modebar": {"orientation": "v", "bgcolor": "rgba(0,0,0,0)", "color": GREY},
        "hovermode": "closest",
    }
    return {"data": drawn["data"], "layout": {**drawn["layout"], "template": {"layout": template}}}


def _axis_name(axis_layout: dict[str, Any]) -> str:
    """An axis's title. Panels that share one title have it in `meta` instead."""
    title = axis_layout.get("title", {}).get("text", axis_layout.get("meta", ""))
    return html.unescape(title.replace("<br>", " "))


def figure_table(drawn: Figure) -> pd.DataFrame:
    """The plotted values, one row each."""
    layout, parts = drawn["layout"], []
    for trace in drawn["data"]:
        if trace.get("meta") == EDGE_MARKS:
            continue
        x, y = trace.get("x"), trace.get("y")
        columns = {"x": x, "y": y}
        if "z" in trace:
            columns = {"x": np.tile(x, len(y)), "y": np.repeat(y, len(x))}
            columns["z"] = np.ravel(trace["z"])
            if kinds := trace.get("colorbar", {}).get("ticktext"):
                columns["z"] = [None if z is None else kinds[z] for z in columns["z"]]
        for name in "xy":
            bars = trace.get(f"error_{name}", {})
            columns[f"{name} +" if "arrayminus" in bars else f"{name} ±"] = bars.get("array")
            columns[f"{name} −"] = bars.get("arrayminus")
        if "customdata" in trace:
            columns["label"] = trace["customdata"]
        part = pd.DataFrame({name: v for name, v in columns.items() if v is not None})
        axes = {n: layout.get(f"{n}axis{trace.get(f'{n}axis', n)[1:]}", {}) for n in "xy"}
        if axes["x"].get("type") == "date" and pd.api.types.is_numeric_dtype(part["x"]):
            part["x"] = pd.to_datetime(part["x"], unit="ms")
        titles = {f"{n} axis": _axis_name(axes[n]) for n in "xy"}
        if trace.get("meta"):
            titles["y axis"] = trace["meta"]
        if panels := layout.get("meta"):  # x axis → the name of its panel
            titles["panel"] = panels[trace["xaxis"]]
        part = part.dropna(subset="z" if "z" in part else "y")
        parts.append(part.assign(series=html.unescape(trace.get("name", "")), **titles))
    table = pd.concat(parts) if parts else pd.DataFrame(columns=["series"])
    return table[["series", *table.columns.drop("series")]]
