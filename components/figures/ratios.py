"""The ratio of each model: against the threshold, and against the reporting wind."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...service.capacity.fits import Capacity
from ...service.capacity.uncertainty import Verdict
from ...service.reexports import SWEEP_WINDS
from ...service.settings.study_models import Library
from ..blocks import Figure
from .base import (
    Trace,
    axis,
    error_bars,
    figure,
    model_style,
    numbers,
    scatter,
    threshold_line,
    translucent,
    vline,
)

RATIO = "Capacity ratio"
_FEWEST_FOR_QUARTILES = 4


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


def against_wind(
    library: Library,
    capacities: dict[str, list[Capacity]],
    tested: str,
    threshold: float | None,
    reporting_wind: float | None,
) -> Figure:
    """Each model's median ratio against reporting wind, with a band for the tested model only."""
    winds = numbers(SWEEP_WINDS)
    bands, lines = [], []
    for key, per_interval in capacities.items():
        ratios = np.array([capacity.ratios[1:] for capacity in per_interval])
        style: dict[str, Any] = model_style(library, key, width=2.5) | {"legendgroup": key}
        medians = np.median(ratios, axis=0)
        lines.append(scatter(winds, medians, "lines", hovertemplate="%{x} m/s: %{y:.4f}", **style))
        if key == tested and len(per_interval) > 1:
            tail = 0.25 if len(per_interval) >= _FEWEST_FOR_QUARTILES else 0
            low, high = np.quantile(ratios, [tail, 1 - tail], axis=0)
            bands.append(
                scatter(
                    winds + winds[::-1], np.r_[low, high[::-1]], "lines", fill="toself",
                    fillcolor=translucent(style["line"]["color"], 0.16), line={"width": 0},
                    name=f"{style['name']}, spread", legendgroup=key, showlegend=False,
                    hoverinfo="skip",
                )
            )  # fmt: skip
    shapes = [threshold_line(threshold)] if threshold else []
    if reporting_wind is not None and reporting_wind <= SWEEP_WINDS[-1]:
        shapes.append(vline(reporting_wind, "As reported", dash="dot"))
    x_axis = axis("Reporting wind (m/s)", dtick=1, range=[winds[0], winds[-1]])
    return figure(bands + lines, x_axis, axis(RATIO), shapes=shapes, showlegend=True, height=420)


def band_remark(tested: str, intervals: int) -> str:
    if intervals < 2:
        return ""
    held = "the middle half" if intervals >= _FEWEST_FOR_QUARTILES else "all"
    return f" Medians of {intervals} intervals; the band holds {held} of {tested}'s."
