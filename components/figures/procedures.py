"""The ratio under other procedures, against the threshold."""

import json

from ...service.verdicts.other_procedures import Sensitivity
from ..blocks import Figure
from .base import axis, escaped, figure, numbers, palette_style, vline

_LONGEST_LABEL = 62
_ROW_HEIGHT = 21


def _short(text: str) -> str:
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"


def variants(sensitivity: Sensitivity) -> Figure:
    shown = [variant for variant in sensitivity.variants if variant.ratio is not None]
    names = [escaped(f"{variant.choice}: {variant.label}") for variant in shown]
    traces = []
    for outcome in dict.fromkeys(map(sensitivity.outcome, shown)):
        rows = [n for n, variant in enumerate(shown) if sensitivity.outcome(variant) == outcome]
        colour = {True: 0, False: 4, None: 1}[shown[rows[0]].passed]
        traces.append(
            {
                "type": "scatter", "mode": "markers", "marker": palette_style(colour, 9)["marker"],
                "name": outcome, "y": rows, "x": numbers([shown[n].ratio for n in rows]),
                "text": [names[n] for n in rows], "hovertemplate": "%{text}<br>%{x:.4f}",
                "customdata": [json.dumps(shown[n].settings) for n in rows],
            }
        )  # fmt: skip
    shapes = [vline(sensitivity.ratio, "As agreed", dash="dot")]
    shapes[0]["label"]["yanchor"] = "bottom"  # above the plot, clear of the first row
    if sensitivity.threshold:
        shapes.append(vline(sensitivity.threshold, "Threshold", "start", color="#d55e00"))
    ticks = [escaped(_short(f"{variant.choice}: {variant.label}")) for variant in shown]
    rows_axis = {
        "tickvals": list(range(len(shown))),
        "ticktext": ticks,
        "range": [len(shown) + 0.5, -1],
    }
    height = 130 + _ROW_HEIGHT * len(shown)
    layout = {
        "shapes": shapes,
        "height": height,
        "showlegend": True,
        "legend": {"y": 1 + 24 / height},
    }
    return figure(traces, axis("Capacity ratio"), rows_axis, **layout)
