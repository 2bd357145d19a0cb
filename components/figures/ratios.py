"""The ratio of each model: against the threshold, and against the reporting wind."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...service.capacity.fits import Capacity
from ...service.capacity.uncertainty import Verdict
from ...service.reexports import MODELS, SWEEP_WINDS
from ..blocks import Figure
from .base import (
    Trace,
    axis,
    error_bars,
    faint,
    figure,
    model_style,
    numbers,
    scatter,
    threshold_level,
    upright,
)

RATIO = "Capacity ratio"
_FEWEST_FOR_QUARTILES = 4


@dataclass(frozen=True)
class Row:
    look: Trace
    ratio: float
    bounds: tuple[float, float] | None = None


def rows(found: list[Row], threshold: float | None) -> Figure:
    traces = [
        {
            "type": "scatter", "mode": "markers", "name": row.look["name"],
            "x": numbers([row.ratio]), "y": [row.look["name"]], "hovertemplate": "%{x:.4f}",
            "error_x": error_bars([row.ratio], [row.bounds]) | {"thickness": 2, "width": 4},
            "marker": row.look["marker"] | {"size": 11}, "cliponaxis": False,
        }
        for row in found
    ]  # fmt: skip
    ends = [end for row in found for end in (row.ratio, *(row.bounds or ()))]
    ends = [*ends, threshold] if threshold else ends or [1]
    room = max(0.12 * float(np.ptp(ends)), 0.003)
    # Rounding must not put a ratio on the threshold.
    digits = 4 if any(abs(row.ratio - (threshold or 0)) < 1e-3 for row in found) else 3
    y_axis = {
        "type": "category",
        "range": [len(found) - 0.5, -1.1 if threshold else -0.5],
        "tickvals": [row.look["name"] for row in found],
        "ticktext": [f"{row.look['name']}  <b>{row.ratio:.{digits}f}</b>" for row in found],
    }
    shapes = []
    if threshold:
        shapes.append(upright(threshold, f"Threshold {threshold:.4g}", dash="dash", width=2))
    x_axis = axis(RATIO, range=[min(ends) - room, max(ends) + room])
    layout = {"height": 100 + 40 * len(found), "margin": {"t": 12}, "showlegend": False}
    return figure(traces, x_axis, y_axis, shapes=shapes, **layout)


def by_model(
    capacities: dict[str, Capacity], verdicts: dict[str, Verdict], threshold: float | None
) -> Figure:
    found = [Row(model_style(key), c.ratio, verdicts[key].total) for key, c in capacities.items()]
    return rows(found, threshold)


def against_wind(
    capacities: dict[str, list[Capacity]],
    tested: str,
    threshold: float | None,
    reporting_wind: float | None,
) -> Figure:
    """Each model's median over the intervals. Only the tested one has a band: more turn to mud."""
    winds = numbers(SWEEP_WINDS)
    bands, lines = [], []
    for key, found in capacities.items():
        ratios = np.array([capacity.ratios[1:] for capacity in found])
        look: dict[str, Any] = model_style(key, width=2.5) | {"legendgroup": key}
        hover = "%{x} m/s: %{y:.4f}"
        lines.append(
            scatter(winds, np.median(ratios, axis=0), "lines", hovertemplate=hover, **look)
        )
        if key == tested and len(found) > 1:
            tail = 0.25 if len(found) >= _FEWEST_FOR_QUARTILES else 0
            low, high = np.quantile(ratios, [tail, 1 - tail], axis=0)
            bands.append(
                scatter(
                    winds + winds[::-1], np.r_[low, high[::-1]], "lines", fill="toself",
                    fillcolor=faint(look["line"]["color"], 0.16), line={"width": 0},
                    name=f"{look['name']}, spread", legendgroup=key, showlegend=False,
                    hoverinfo="skip",
                )
            )  # fmt: skip
    shapes = [threshold_level(threshold)] if threshold else []
    if reporting_wind is not None and reporting_wind <= SWEEP_WINDS[-1]:
        shapes.append(upright(reporting_wind, "As reported", dash="dot"))
    x_axis = axis("Reporting wind (m/s)", dtick=1, range=[winds[0], winds[-1]])
    return figure(bands + lines, x_axis, axis(RATIO), shapes=shapes, showlegend=True, height=420)


def spread_remark(tested: str, intervals: int) -> str:
    if intervals < 2:
        return ""
    held = "the middle half" if intervals >= _FEWEST_FOR_QUARTILES else "all"
    return f" Medians of {intervals} intervals; the band holds {held} of {MODELS[tested].label}'s."
