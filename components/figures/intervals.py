"""Figures with one value per interval."""

from textwrap import wrap
from typing import Any

import numpy as np

from ...service.capacity.fits import ByInterval, Capacity
from ...service.capacity.uncertainty import Verdict
from ...service.capacity.wind_bias import REMEDY_LABELS, WindBias
from ...service.reexports import ROSS
from ...service.samples.points import Interval
from ...service.settings.study_models import Library
from ..blocks import Figure
from .base import (
    GREY,
    Trace,
    axis,
    error_bars,
    figure,
    model_style,
    palette_style,
    scatter,
    threshold_line,
)
from .clouds import bars
from .outliers import zoom_to_bulk
from .ratios import RATIO, Row, ratio_rows

_FEW = 4
_MANY = 12
_RMSE = "RMSE (% of DC capacity)"


def interval_axis(intervals: list[Interval]) -> dict[str, Any]:
    return axis("Interval start", type="category" if len(intervals) <= _FEW else "date")


def by_interval(intervals: list[Interval], values: dict[int, float], style: Trace) -> Trace:
    labels = [interval.label for interval in intervals]
    y = [values.get(n, np.nan) for n in range(len(intervals))]
    if len(intervals) > _MANY:  # dashes are unreadable on a jagged line, so only the markers differ
        marker = style["marker"] | {"size": 6}
        line = style["line"] | {"dash": "solid", "width": 1.3}
        style = style | {"marker": marker, "line": line}
    return scatter(labels, y, "lines+markers", customdata=labels, connectgaps=False, **style)


def _with_skipped(
    traces: list[Trace], intervals: list[Interval], y: dict[str, Any], **more: Any
) -> Figure:
    """The figure, with a mark at the bottom for each skipped interval that gives the reason."""
    if skipped := [interval for interval in intervals if interval.skipped]:
        labels = [interval.label for interval in skipped]
        marks = scatter(
            labels, np.full(len(skipped), 0.04), "markers", name="Skipped", yaxis="y2",
            customdata=labels, text=[interval.skipped for interval in skipped],
            hovertemplate="%{x}: %{text}<extra>Skipped</extra>", meta="Skipped interval",
            marker={"symbol": "circle-x-open", "color": GREY, "size": 10},
        )  # fmt: skip
        traces = [*traces, marks]
        more["yaxis2"] = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}
    if len(intervals) <= _FEW:
        more |= {"scattermode": "group", "scattergap": 0.5}
    return zoom_to_bulk(figure(traces, interval_axis(intervals), y, showlegend=True, **more))


def rmse(
    library: Library,
    intervals: list[Interval],
    fits: dict[str, ByInterval[Any]],
    dc_capacity: float,
) -> Figure:
    traces = []
    for key, model_fits in fits.items():
        errors = {n: 100 * fit.rmse / dc_capacity for n, fit in model_fits.values.items()}
        traces.append(by_interval(intervals, errors, model_style(library, key)))
    return _with_skipped(traces, intervals, axis(_RMSE, rangemode="tozero"))


def rmse_by_model(library: Library, fits: dict[str, Any], dc_capacity: float) -> Figure:
    """A bar for each model's RMSE, for a study with one interval."""
    errors = [100 * fit.rmse / dc_capacity for fit in fits.values()]
    return bars(errors, [model_style(library, key) for key in fits], _RMSE, "%{x:.2f} %")


def ratios(
    library: Library,
    intervals: list[Interval],
    capacities: dict[str, dict[int, Capacity]],
    verdicts: dict[str, dict[int, Verdict]],
    threshold: float | None,
) -> Figure:
    """The ratio by interval. The models in `verdicts` get their 95 % bounds as error bars."""
    traces = []
    for key, per_interval in capacities.items():
        values = {n: capacity.ratio for n, capacity in per_interval.items()}
        trace = by_interval(intervals, values, model_style(library, key))
        if key in verdicts:
            judged = verdicts[key]
            bounds = [judged[n].total if n in judged else None for n in range(len(intervals))]
            trace["error_y"] = error_bars(trace["y"], bounds)
        traces.append(trace)
    shapes = [threshold_line(threshold)] if threshold else []
    return _with_skipped(traces, intervals, axis(RATIO), shapes=shapes)


def remedies(library: Library, intervals: list[Interval], bias: WindBias, slopes: bool) -> Figure:
    """Each remedy's wind slope or ratio: a line over the intervals, or a row if there is only one."""
    series = []
    for position, (name, per_interval) in enumerate(bias.remedies.items()):
        # Remedy 1, "agreeing_wind", leaves the slope as it is.
        if per_interval and not (slopes and name == "agreeing_wind"):
            values = {n: 100 * r.slope if slopes else r.ratio for n, r in per_interval.items()}
            of_a_model = {
                "as_tested": model_style(library, bias.model),
                "no_wind": model_style(library, ROSS.key),
            }
            style = of_a_model.get(name) or palette_style(5 if position == 1 else 7)
            series.append((values, style | {"name": REMEDY_LABELS[name]}))
    title = "Slope (% per m/s)" if slopes else RATIO
    if len({n for values, _ in series for n in values}) != 1:
        traces = [by_interval(intervals, values, style) for values, style in series]
        layout = {"height": 420, "legend": {"font": {"size": 12}}}
        return _with_skipped(traces, intervals, axis(title), **layout)
    only = [value for values, _ in series for value in values.values()]
    styles = [style | {"name": "<br>".join(wrap(style["name"], 20))} for _, style in series]
    if slopes:
        return bars(only, styles, title, "%{x:.2f}")
    return ratio_rows([Row(style, ratio) for style, ratio in zip(styles, only, strict=True)], None)
