"""How reporting wind moves the ratio. Several intervals are pooled, as in the headline."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...service.capacity.fits import Capacity
from ...service.capacity.wind_bias import WindEffect
from ...service.reexports import SWEEP_WINDS
from ...service.samples.points import Interval
from ...service.settings.study_models import Library
from ..blocks import Figure
from .base import (
    GREY,
    Trace,
    axis,
    error_bars,
    escaped,
    figure,
    hline,
    model_style,
    numbers,
    scatter,
    threshold_line,
    translucent,
    vline,
)
from .clouds import bars
from .outliers import zoom_to_bulk
from .ratios import RATIO

_SLOPE = "Ratio slope (% per m/s)"
_SPLIT = 0.56, 0.7  # where the ratios' panel ends, and where that of the slopes begins


@dataclass(frozen=True)
class ModelEffect:
    pooled: WindEffect
    tests: list[tuple[Interval, Capacity]]

    @property
    def reporting_wind(self) -> float:
        return float(np.median([i.reporting.wind_speed for i, _ in self.tests if i.reporting]))

    def line(self, winds: np.ndarray, slope: float) -> np.ndarray:
        """Through the typical ratio at the typical reporting wind."""
        typical = np.median([capacity.ratio for _, capacity in self.tests])
        return typical + slope * (winds - self.reporting_wind)

    def ratios(self) -> np.ndarray:
        """At the sweep's winds. A single test has its own curve."""
        if len(self.tests) == 1:
            return self.tests[0][1].ratios[1:]
        return self.line(np.array(SWEEP_WINDS), self.pooled.slope or 0)


def _band(effect: ModelEffect, style: Trace) -> list[Trace]:
    if len(effect.tests) < 2 or not effect.pooled.slope_95:
        return []
    ends = np.array(SWEEP_WINDS)[[0, -1]]
    low, high = effect.pooled.slope_95
    outline = np.r_[effect.line(ends, low), effect.line(ends[::-1], high)]
    band = scatter(
        numbers([*ends, *ends[::-1]]), outline, "lines", fill="toself", line={"width": 0},
        fillcolor=translucent(style["line"]["color"], 0.2), name=f"{style['name']}, 95 % interval",
        legendgroup=effect.pooled.model, showlegend=False, hoverinfo="skip",
    )  # fmt: skip
    return [band]


def against_wind(
    library: Library, effects: dict[str, ModelEffect], tested: str, threshold: float | None
) -> Figure:
    """Each model's ratio against reporting wind, with a band for the tested model's slope."""
    winds, hover = numbers(SWEEP_WINDS), "%{x} m/s: %{y:.4f}"
    traces, shapes = [], [threshold_line(threshold)] if threshold else []
    for key, effect in effects.items():
        style: dict[str, Any] = model_style(library, key, width=2.5) | {"legendgroup": key}
        traces.append(scatter(winds, effect.ratios(), "lines", hovertemplate=hover, **style))
    if own := effects.get(tested):
        traces = _band(own, model_style(library, tested)) + traces
        if len(own.tests) == 1 and own.reporting_wind <= SWEEP_WINDS[-1]:
            shapes.append(vline(own.reporting_wind, "As reported", dash="dot"))
    x_axis = axis("Reporting wind (m/s)", dtick=1, range=[winds[0], winds[-1]])
    return figure(traces, x_axis, axis(RATIO), shapes=shapes, showlegend=True, height=420)


def _slope_marks(library: Library, effects: dict[str, ModelEffect]) -> list[Trace]:
    """A marker for each interval, and a bar for the pooled slope with its 95 % interval."""
    traces = [
        scatter(
            numbers(position + np.linspace(-0.25, 0.25, len(effect.tests))),
            [100 * capacity.slope for _, capacity in effect.tests], "markers",
            customdata=[interval.label for interval, _ in effect.tests], opacity=0.7, legendgroup=key,
            hovertemplate="%{customdata}: %{y:.3f}", **model_style(library, key, 6),
        )
        for position, (key, effect) in enumerate(effects.items())
    ]  # fmt: skip
    pooled = [100 * (effect.pooled.slope or 0) for effect in effects.values()]
    bounds = error_bars(pooled, [effect.pooled.slope_95 for effect in effects.values()], 100)
    bar = {"symbol": "line-ew", "size": 22, "color": GREY, "line": {"color": GREY, "width": 3}}
    marks = scatter(
        list(range(len(pooled))), pooled, "markers", name="Pooled", marker=bar, error_y=bounds,
        hovertemplate="%{y:.2f} % per m/s",
    )  # fmt: skip
    return [*traces, marks]


def slopes(library: Library, effects: dict[str, ModelEffect]) -> Figure:
    if all(len(effect.tests) == 1 for effect in effects.values()):
        values = [100 * (effect.pooled.slope or 0) for effect in effects.values()]
        return bars(values, [model_style(library, key) for key in effects], _SLOPE, "%{x:.2f}")
    names = [escaped(library[key].label) for key in effects]
    x_axis = axis("Model", tickvals=list(range(len(names))), ticktext=names, showgrid=False)
    layout = {"showlegend": False, "shapes": [hline(0)], "margin": {"t": 16}}
    return zoom_to_bulk(figure(_slope_marks(library, effects), x_axis, axis(_SLOPE), **layout))


def beside_the_slopes(drawn: Figure, library: Library, effects: dict[str, ModelEffect]) -> Figure:
    """The figure of `against_wind`, with a second panel that has each interval's slope."""
    in_panel = {"xaxis": "x2", "yaxis": "y2", "showlegend": False}
    marks = [t | in_panel | {"name": f"{t['name']}, slope"} for t in _slope_marks(library, effects)]
    layout = dict(drawn["layout"])
    layout["xaxis"] = layout["xaxis"] | {"domain": [0, _SPLIT[0]]}
    layout["xaxis2"] = axis(
        "Each interval, by model", domain=[_SPLIT[1], 1], anchor="y2", showticklabels=False,
        showgrid=False, range=[-0.5, len(effects) - 0.5],
    )  # fmt: skip
    layout["yaxis2"] = axis("Slope (% per m/s)", anchor="x2")
    layout["shapes"] = [shape | {"xref": "x domain"} for shape in layout["shapes"]]
    layout["shapes"].append(hline(0) | {"xref": "x2 domain", "yref": "y2"})
    return zoom_to_bulk({"data": drawn["data"] + marks, "layout": layout}, ("y2",))
