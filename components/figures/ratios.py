"""The ratio of each model against the threshold."""

from dataclasses import dataclass

import numpy as np

from ...service.capacity.fits import Capacity
from ...service.capacity.uncertainty import Verdict
from ...service.settings.study_models import Library
from ..blocks import Figure
from .base import (
    Trace,
    axis,
    error_bars,
    figure,
    model_style,
    numbers,
    vline,
)

RATIO = "Capacity ratio"


@dataclass(frozen=True)
class Row:
    style: Trace
    ratio: float
    bounds: tuple[float, float] | None = None


def ratio_rows(rows: list[Row], threshold: float | None) -> Figure:
    traces = [
        {
            "type": "scatter", "mode": "markers", "name": row.style["name"],
            "x": numbers([row.ratio]), "y": [row.style["name"]], "hovertemplate": "%{x:.4f}",
            "error_x": error_bars([row.ratio], [row.bounds]) | {"thickness": 2, "width": 4},
            "marker": row.style["marker"] | {"size": 11}, "cliponaxis": False,
        }
        for row in rows
    ]  # fmt: skip
    ends = [end for row in rows for end in (row.ratio, *(row.bounds or ()))]
    ends = [*ends, threshold] if threshold else ends or [1]
    room = max(0.12 * float(np.ptp(ends)), 0.003)
    # Rounding must not put a ratio on the threshold.
    digits = 4 if any(abs(row.ratio - (threshold or 0)) < 1e-3 for row in rows) else 3
    y_axis = {
        "type": "category",
        "range": [len(rows) - 0.5, -1.1 if threshold else -0.5],
        "tickvals": [row.style["name"] for row in rows],
        "ticktext": [f"{row.style['name']}  <b>{row.ratio:.{digits}f}</b>" for row in rows],
    }
    shapes = []
    if threshold:
        shapes.append(vline(threshold, f"Threshold {threshold:.4g}", dash="dash", width=2))
    x_axis = axis(RATIO, range=[min(ends) - room, max(ends) + room])
    layout = {"height": 100 + 40 * len(rows), "margin": {"t": 12}, "showlegend": False}
    return figure(traces, x_axis, y_axis, shapes=shapes, **layout)


def by_model(
    library: Library,
    capacities: dict[str, Capacity],
    verdicts: dict[str, Verdict],
    threshold: float | None,
) -> Figure:
    rows = [
        Row(model_style(library, key), c.ratio, verdicts[key].total)
        for key, c in capacities.items()
    ]
    return ratio_rows(rows, threshold)
