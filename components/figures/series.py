"""The time series and its map by day and hour, coloured by what each filter removed."""

from itertools import cycle
from typing import Any

import numpy as np

from ...service.reexports import ROLE_LABELS
from ...service.results.inputs.sample_categories import CATEGORY_LABELS, DayMap
from ...service.results.inputs.series import Curve, Series
from ...service.samples.loading import role_unit
from ..blocks import Figure
from .base import (
    COLOURS,
    GREY,
    SYMBOLS,
    Trace,
    axis,
    epoch_ms,
    escaped,
    figure,
    numbers,
    scatter,
    translucent,
)

_ALARM = "#ff4d00"
_COLOURS = {
    "kept": "#0f9d8f",
    "missing": "#9c6ade",
    "dates": "#b9c0c9",
    "exclusions": "#d1495b",
    "backtracking": "#7ac143",
    "clipping": "#e6b800",
    "clear_sky": "#8a939e",
    "averaging": "#56b4e9",
    "min_irradiance": "#c4a484",
    "min_power": "#e377c2",
    "band": "#1f83c4",
    "outliers": "#a23b9c",
    "skipped": "#7d6b57",
    "night": "#5f6b8a",
    "marked": _ALARM,
}
_MAP_OPACITY = {"clear_sky": 0.35, "dates": 0.35, "min_irradiance": 0.55}  # common ones are paler
_OTHER = "#6b7fd7"
_TITLES = {"poa_global": "Irradiance (W/m²)", "power": "Power (kW)"}
_MAX_SHADED = 200
_PANEL_HEIGHT = 170
_PANEL_GAP = 0.05
_DAY = 86400


def _shade(start: float, end: float, colour: str, **more: Any) -> dict[str, Any]:
    x0, x1 = (str(np.datetime64(int(moment), "s")) for moment in (start, end))
    place = {"x0": x0, "x1": x1, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    fill = {"line": {"width": 0}, "fillcolor": translucent(colour, 0.16)}
    return {"type": "rect", **fill, **place, **more}


def _line(curve: Curve, name: str, **more: Any) -> Trace:
    return scatter(epoch_ms(curve.seconds), curve.values, "lines", name=name, **more)


def _marker(category: str) -> Trace:
    colour = _COLOURS.get(category, _OTHER)
    if category == "marked":
        return {"color": colour, "symbol": "circle-open", "size": 9}
    symbol = SYMBOLS[list(CATEGORY_LABELS).index(category) % len(SYMBOLS)]
    return {"color": colour, "symbol": symbol, "size": 3 if category == "night" else 5}


def _samples(series: Series, role: str, in_legend: bool) -> list[Trace]:
    style = {"line": {"color": GREY, "width": 0.8}, "opacity": 0.7, "hoverinfo": "skip"}
    return [
        _line(series.lines[role], "All samples", showlegend=False, **style),
        *(
            scatter(
                epoch_ms(curve.seconds), curve.values, "markers", name=CATEGORY_LABELS[category],
                legendgroup=category, showlegend=in_legend, marker=_marker(category),
            )
            for category, curve in series.markers[role].items()
        ),
    ]  # fmt: skip


def _columns(curves: dict[str, Curve], named: set[str]) -> list[Trace]:
    """The columns that a note names in colour, drawn over the role's other columns in grey."""
    # If it names several, any may be the faulty one, so none gets the alarm colour.
    colours = cycle(COLOURS if len(named) > 1 else [_ALARM])
    traces = []
    for name, curve in curves.items():
        colour, width = (next(colours), 2) if name in named else (GREY, 1)
        traces.append(_line(curve, escaped(name), line={"color": colour, "width": width}))
    return traces[::-1]


def filtered(
    series: Series, exclusions: list[tuple[float, float, str]], drag_excludes: bool
) -> Figure:
    panels = [(_TITLES[role], _samples(series, role, not n)) for n, role in enumerate(series.lines)]
    for role, curves in series.columns.items():
        label = "Irradiance sensors" if role == "poa_global" else ROLE_LABELS[role]
        panels.append((f"{label}<br>({role_unit(role)})", _columns(curves, series.named)))
    traces, layout, share = [], dict[str, Any](), (1 + _PANEL_GAP) / len(panels)
    for n, (title, panel) in enumerate(panels):
        suffix = str(n + 1) if n else ""
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in panel]
        domain = [max(0, 1 - (n + 1) * share + _PANEL_GAP), 1 - n * share]
        layout[f"yaxis{suffix}"] = axis(title, domain=domain, fixedrange=True)
    shown = [each for each in exclusions if each[0] < series.last and each[1] > series.first]
    first_of = {reason: start for start, _, reason in reversed(shown)}  # only that one is labelled
    shapes = [
        _shade(
            max(start, series.first), min(end, series.last), _COLOURS["exclusions"],
            label={"text": escaped(reason[:30]) * (start == first_of[reason]), "textposition": "top left"},
        )
        for start, end, reason in shown
    ]  # fmt: skip
    marks = [_shade(start, end, _ALARM) for start, end in series.marked]
    span = epoch_ms([series.first, series.last])
    layout |= {
        "xaxis": axis("Local standard time", type="date", range=span, anchor=f"y{suffix}"),
        "dragmode": "select" if drag_excludes else "zoom",
        "selectdirection": "h",
        "shapes": shapes[:_MAX_SHADED] + marks[:_MAX_SHADED],
        "height": 120 + _PANEL_HEIGHT * len(panels),
    }
    return {"data": traces, "layout": layout}


def by_day_and_hour(day_map: DayMap, shown: tuple[int, int]) -> Figure:
    """A heatmap of the samples' categories, with a frame around the `shown` dates."""
    known = ~np.isnan(day_map.codes)
    codes = np.unique(day_map.codes[known]).astype(int)
    categories = [list(CATEGORY_LABELS)[code] for code in codes]
    rows = np.flatnonzero(known.any(axis=1))
    hours = slice(max(0, rows[0] - 1), rows[-1] + 2)
    ranks = np.where(known, codes.searchsorted(day_map.codes).astype(object), np.array(None))
    colours = [
        translucent(_COLOURS.get(name, _OTHER), _MAP_OPACITY.get(name, 1)) for name in categories
    ]
    cells = {
        "type": "heatmap", "name": "Commonest category", "hoverongaps": False,
        "x": epoch_ms(day_map.days * _DAY + _DAY // 2), "y": numbers(day_map.hours[hours]),
        "z": ranks[hours].tolist(), "zmin": -0.5, "zmax": len(categories) - 0.5,
        "hovertemplate": "%{x|%Y-%m-%d}, %{y} h<extra></extra>",
        "colorscale": [[(n + end) / len(colours), c] for n, c in enumerate(colours) for end in (0, 1)],
        "colorbar": {
            "tickvals": list(range(len(categories))), "ticktext": [CATEGORY_LABELS[c] for c in categories],
            "thickness": 12, "outlinewidth": 0, "ypad": 0, "tickfont": {"size": 12},
            "lenmode": "pixels", "len": min(24 * len(categories), 200),
        },
    }  # fmt: skip
    outline: dict[str, Any] = {"line": {"color": COLOURS[0], "width": 2}, "y0": -0.02, "y1": 1.02}
    frame = _shade(*shown, COLOURS[0], layer="above", **outline)
    span = epoch_ms([day_map.days[0] * _DAY, (day_map.days[-1] + 1) * _DAY])
    return figure(
        [cells], axis("", type="date", range=span, showgrid=False),
        axis("Hour of the day", dtick=3, fixedrange=True, showgrid=False),
        shapes=[frame], height=250, margin={"t": 12, "b": 32},
    )  # fmt: skip
