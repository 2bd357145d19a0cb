"""The time series, coloured by what each filter removed."""

import numpy as np

from ...service.results.series import Series
from ...service.samples.sample_filters import FILTER_LABELS
from ...service.settings.procedure import Exclusion
from ..blocks import Figure
from .base import GREY, SYMBOLS, axis, safe, scatter, times

_COLOURS = {
    "kept": "#0f9d8f",
    "missing": "#9c6ade",
    "exclusions": "#d1495b",
    "clipping": "#c98a00",
    "clear_sky": "#8a939e",
    "averaging": "#56b4e9",
    "min_irradiance": "#a67c52",
    "min_power": "#e377c2",
}
_MAX_SHADED = 200


def filtered(
    series: Series, exclusions: list[Exclusion], spans: list[tuple[float, float]], drawing: bool
) -> Figure:
    traces = []
    for role, y_axis in (("poa_global", "y"), ("power", "y2")):
        line = series.lines[role]
        traces.append(
            scatter(
                times(line.seconds), line.values, "lines", name="All samples", yaxis=y_axis,
                line={"color": GREY, "width": 0.6}, opacity=0.5, showlegend=False, hoverinfo="skip",
            )
        )  # fmt: skip
        for name, curve in series.markers[role].items():
            symbol = SYMBOLS[list(FILTER_LABELS).index(name) % len(SYMBOLS)]
            traces.append(
                scatter(
                    times(curve.seconds), curve.values, "markers", name=FILTER_LABELS[name],
                    yaxis=y_axis, legendgroup=name, showlegend=role == "poa_global",
                    marker={"color": _COLOURS.get(name, "#6b7fd7"), "symbol": symbol, "size": 5},
                )
            )  # fmt: skip
    shapes = [
        {
            "type": "rect", "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0},
            "x0": str(np.datetime64(int(start), "s")), "x1": str(np.datetime64(int(end), "s")),
            "fillcolor": "rgba(209,73,91,0.15)", "layer": "below",
            "label": {"text": safe(exclusion.reason[:30]), "textposition": "top center"},
        }
        for exclusion, (start, end) in zip(exclusions[:_MAX_SHADED], spans, strict=False)
    ]  # fmt: skip
    span = times([series.first, series.last])
    layout = {
        "xaxis": axis("Local standard time", type="date", range=span, anchor="y2"),
        "yaxis": axis("Irradiance (W/m²)", domain=[0.53, 1], fixedrange=True),
        "yaxis2": axis("Power (kW)", domain=[0, 0.47], fixedrange=True),
        "dragmode": "select" if drawing else "zoom",
        "selectdirection": "h",
        "shapes": shapes,
        "height": 480,
    }
    return {"data": traces, "layout": layout}
