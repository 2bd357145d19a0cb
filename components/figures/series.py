"""The time series and its map by day and hour, coloured by what each filter removed."""

from itertools import cycle
from typing import Any

import numpy as np

from ...service.reexports import ROLE_LABELS
from ...service.results.inputs.sample_categories import CATEGORY_LABELS, DayMap
from ...service.results.inputs.series import Curve, Series
from ...service.samples.loading import role_unit
from ..blocks import Figure
from .base import COLOURS, GREY, SYMBOLS, Trace, axis, faint, figure, numbers, safe, scatter, times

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
_ON_THE_MAP = {"clear_sky": 0.35, "dates": 0.35, "min_irradiance": 0.55}  # the usual ones recede
_OTHER = "#6b7fd7"
_TITLES = {"poa_global": "Irradiance (W/m²)", "power": "Power (kW)"}
_MAX_SHADED = 200
_PANEL_HEIGHT = 170
_PANEL_GAP = 0.05
_DAY = 86400


def _shade(start: float, end: float, colour: str, **more: Any) -> dict[str, Any]:
    x0, x1 = (str(np.datetime64(int(moment), "s")) for moment in (start, end))
    place = {"x0": x0, "x1": x1, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return {"type": "rect", "line": {"width": 0}, "fillcolor": faint(colour, 0.16), **place, **more}


def _line(curve: Curve, name: str, **more: Any) -> Trace:
    return scatter(times(curve.seconds), curve.values, "lines", name=name, **more)


def _marker(category: str) -> Trace:
    colour = _COLOURS.get(category, _OTHER)
    if category == "marked":
        return {"color": colour, "symbol": "circle-open", "size": 9}
    symbol = SYMBOLS[list(CATEGORY_LABELS).index(category) % len(SYMBOLS)]
    return {"color": colour, "symbol": symbol, "size": 3 if category == "night" else 5}


def _samples(series: Series, role: str, in_legend: bool) -> list[Trace]:
    look = {"line": {"color": GREY, "width": 0.8}, "opacity": 0.7, "hoverinfo": "skip"}
    return [
        _line(series.lines[role], "All samples", showlegend=False, **look),
        *(
            scatter(
                times(curve.seconds), curve.values, "markers", name=CATEGORY_LABELS[category],
                legendgroup=category, showlegend=in_legend, marker=_marker(category),
            )
            for category, curve in series.markers[role].items()
        ),
    ]  # fmt: skip


def _columns(curves: dict[str, Curve], named: set[str]) -> list[Trace]:
    """The columns that a note names, over their peers."""
    colours = cycle(COLOURS if len(named) > 1 else [_ALARM])  # of rivals, none is shown at fault
    lines = [
        {"color": next(colours), "width": 2} if name in named else {"color": GREY, "width": 1}
        for name in curves
    ]
    drawn = [
        _line(c, safe(name), line=n) for (name, c), n in zip(curves.items(), lines, strict=True)
    ]
    return drawn[::-1]


def filtered(series: Series, exclusions: list[tuple[float, float, str]], drawing: bool) -> Figure:
    panels = [(_TITLES[role], _samples(series, role, not n)) for n, role in enumerate(series.lines)]
    for role, curves in series.columns.items():
        label = "Irradiance sensors" if role == "poa_global" else ROLE_LABELS[role]
        panels.append((f"{label}<br>({role_unit(role)})", _columns(curves, series.named)))
    traces, layout, share = [], dict[str, Any](), (1 + _PANEL_GAP) / len(panels)
    for n, (title, own) in enumerate(panels):
        suffix = str(n + 1) if n else ""
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in own]
        domain = [max(0, 1 - (n + 1) * share + _PANEL_GAP), 1 - n * share]
        layout[f"yaxis{suffix}"] = axis(title, domain=domain, fixedrange=True)
    shapes = [
        _shade(
            max(start, series.first), min(end, series.last), _COLOURS["exclusions"],
            label={"text": safe(reason[:30]), "textposition": "top center"},
        )
        for start, end, reason in exclusions
        if start < series.last and end > series.first
    ]  # fmt: skip
    marks = [_shade(start, end, _ALARM) for start, end in series.marked]
    span = times([series.first, series.last])
    layout |= {
        "xaxis": axis("Local standard time", type="date", range=span, anchor=f"y{suffix}"),
        "dragmode": "select" if drawing else "zoom",
        "selectdirection": "h",
        "shapes": shapes[:_MAX_SHADED] + marks[:_MAX_SHADED],
        "height": 120 + _PANEL_HEIGHT * len(panels),
    }
    return {"data": traces, "layout": layout}


def by_day_and_hour(found: DayMap, shown: tuple[int, int]) -> Figure:
    """A frame stands around the dates that the series shows."""
    known = ~np.isnan(found.codes)
    codes = np.unique(found.codes[known]).astype(int)
    categories = [list(CATEGORY_LABELS)[code] for code in codes]
    rows = np.flatnonzero(known.any(axis=1))
    hours = slice(max(0, rows[0] - 1), rows[-1] + 2)
    ranks = np.where(known, codes.searchsorted(found.codes).astype(object), np.array(None))
    cells = {
        "type": "heatmap", "name": "Commonest category", "hoverongaps": False,
        "x": times(found.days * _DAY + _DAY // 2), "y": numbers(found.hours[hours]),
        "z": ranks[hours].tolist(), "zmin": -0.5, "zmax": len(categories) - 0.5,
        "hovertemplate": "%{x|%Y-%m-%d}, %{y} h<extra></extra>",
        "colorscale": [
            [(n + side) / len(categories), faint(_COLOURS.get(name, _OTHER), _ON_THE_MAP.get(name, 1))]
            for n, name in enumerate(categories) for side in (0, 1)
        ],
        "colorbar": {
            "tickvals": list(range(len(categories))), "ticktext": [CATEGORY_LABELS[c] for c in categories],
            "thickness": 12, "outlinewidth": 0, "ypad": 0, "tickfont": {"size": 12},
            "lenmode": "pixels", "len": min(24 * len(categories), 200),
        },
    }  # fmt: skip
    outline: dict[str, Any] = {"line": {"color": COLOURS[0], "width": 2}, "y0": -0.02, "y1": 1.02}
    frame = _shade(*shown, COLOURS[0], layer="above", **outline)
    span = times([found.days[0] * _DAY, (found.days[-1] + 1) * _DAY])
    return figure(
        [cells], axis("", type="date", range=span, showgrid=False),
        axis("Hour of the day", dtick=3, fixedrange=True, showgrid=False),
        shapes=[frame], height=250, margin={"t": 12, "b": 32},
    )  # fmt: skip
