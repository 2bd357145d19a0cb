"""The ratio under other procedures, against the threshold."""

from ...service.verdicts.other_procedures import Sensitivity
from ..blocks import Figure
from .base import GREY, axis, figure, numbers, safe, style

_LONGEST_LABEL = 62
_ROW_HEIGHT = 21


def _rule(x: float, name: str, position: str, **line: object) -> dict[str, object]:
    label = {"text": name, "textposition": position, "textangle": 0, "yanchor": "bottom"}
    shape = {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
    return shape | {"line": {"width": 1.5, **line}, "label": label | {"xanchor": "left"}}


def _short(text: str) -> str:
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"


def variants(found: Sensitivity) -> Figure:
    shown = [variant for variant in found.variants if variant.ratio is not None]
    names = [safe(f"{variant.choice}: {variant.label}") for variant in shown]
    traces = []
    for flips, name, look in ((False, "Same verdict", 0), (True, "Other verdict", 4)):
        if rows := [n for n, variant in enumerate(shown) if variant.flips == flips]:
            traces.append(
                {
                    "type": "scatter", "mode": "markers", "marker": style(look, 9)["marker"],
                    "name": name if found.threshold else "Ratio", "y": rows,
                    "x": numbers([shown[n].ratio for n in rows]),
                    "customdata": [names[n] for n in rows],
                    "hovertemplate": "%{customdata}<br>%{x:.4f}",
                }
            )  # fmt: skip
    shapes = [_rule(found.ratio, "As agreed", "end", color=GREY, dash="dot")]
    if found.threshold:
        shapes.append(_rule(found.threshold, "Threshold", "start", color="#d55e00"))
    ticks = [safe(_short(f"{variant.choice}: {variant.label}")) for variant in shown]
    rows_axis = {
        "tickvals": list(range(len(shown))),
        "ticktext": ticks,
        "range": [len(shown) + 0.5, -1],
    }
    height = 130 + _ROW_HEIGHT * len(shown)
    legend = {"y": 1 + 24 / height}
    return figure(
        traces, axis("Capacity ratio"), rows_axis, shapes=shapes, height=height, legend=legend
    )
