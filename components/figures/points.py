"""Figures of one interval's points."""

from typing import Any

import numpy as np
import pandas as pd

from ...service.reexports import CORRECTED
from ...service.samples.points import Interval
from ...service.settings.study_models import Library
from ..blocks import Figure
from .base import (
    GREY,
    axis,
    day_labels,
    epoch_ms,
    figure,
    hline,
    model_style,
    numbers,
    palette_style,
    random_rows,
    scatter,
    vline,
)
from .outliers import zoom_to_bulk

MAX_POINTS_PER_MODEL = 1000


def power_against_irradiance(
    library: Library, interval: Interval, expected: pd.DataFrame | None, fits: dict[str, Any]
) -> Figure:
    """The corrected model predicts another power than the rest, so it must be drawn alone."""
    traces, correction = [], fits[CORRECTED.key].model if CORRECTED.key in fits else None
    for name, frame in (("Expected", expected), ("Measured", interval.points)):
        if frame is None:
            continue
        shown = frame.iloc[random_rows(len(frame))]
        power = shown["power"] / (correction.factor(shown["temp_cell"]) if correction else 1)
        trace = scatter(numbers(shown["poa_global"]), power, "markers", name=name)
        if name == "Measured":
            trace |= palette_style(7, 5) | {"customdata": day_labels(shown.index), "opacity": 0.7}
            trace["marker"]["symbol"] = "circle"
            trace["hovertemplate"] = "%{x:.0f} W/m², %{y:,.4r} kW<br>%{customdata}"
        else:
            trace["marker"] = {"color": GREY, "symbol": "circle-open", "size": 6}
        traces.append(trace)
    shapes = []
    if reporting := interval.reporting:
        poa = np.linspace(interval.weather.poa_global.min(), interval.weather.poa_global.max(), 20)
        weather = reporting.weather(poa_global=poa)
        for key, fit in fits.items():
            style = model_style(library, key, width=1.5) | {"hoverinfo": "skip"}
            traces.append(scatter(numbers(poa), fit.predict(weather), "lines", **style))
        shapes.append(vline(reporting.poa_global, "As reported", "start", dash="dot"))
    title = f"Power at {correction.published['base']:g} °C (kW)" if correction else "Power (kW)"
    return figure(traces, axis("Irradiance (W/m²)"), axis(title), height=440, shapes=shapes)


def residuals_over_time(
    library: Library, interval: Interval, fits: dict[str, Any], dc_capacity: float
) -> Figure:
    rows = random_rows(len(interval.points), MAX_POINTS_PER_MODEL)
    index = interval.points.index[rows]
    traces = [
        scatter(
            epoch_ms(index.to_numpy()), 100 * fit.residuals[rows] / dc_capacity, "markers",
            customdata=day_labels(index), **model_style(library, key, 5),
        )
        for key, fit in fits.items()
    ]  # fmt: skip
    y_axis = axis("Residual (% of DC capacity)")
    x_axis = axis("Local standard time", type="date")
    return zoom_to_bulk(figure(traces, x_axis, y_axis, shapes=[hline(0)]))
