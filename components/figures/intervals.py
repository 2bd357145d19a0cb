"""Figures with one value per interval."""

from textwrap import wrap
from typing import Any

import numpy as np

from ...service.capacity.fits import ByInterval, Capacity
from ...service.capacity.uncertainty import Verdict
from ...service.capacity.wind_bias import REMEDY_LABELS, WindBias
from ...service.samples.points import Interval
from ..blocks import Figure
from .base import (
    GREY,
    Trace,
    axis,
    error_bars,
    figure,
    model_style,
    scatter,
    style,
    threshold_level,
)
from .clouds import bars
from .outliers import keep_bulk
from .ratios import RATIO, Row, rows

_FEW = 4
_MANY = 12
_RMSE = "RMSE (% of DC capacity)"


def interval_axis(intervals: list[Interval]) -> dict[str, Any]:
    return axis("Interval start", type="category" if len(intervals) <= _FEW else "date")


def by_interval(intervals: list[Interval], values: dict[int, float], look: Trace) -> Trace:
    labels = [interval.label for interval in intervals]
    y = [values.get(n, np.nan) for n in range(len(intervals))]
    if len(intervals) > _MANY:  # dashes would shred a jagged line, and the markers tell them apart
        marker, line = look["marker"] | {"size": 6}, look["line"] | {"dash": "solid", "width": 1.3}
        look = look | {"marker": marker, "line": line}
    return scatter(labels, y, "lines+markers", customdata=labels, connectgaps=False, **look)


def _with_gaps(
    traces: list[Trace], intervals: list[Interval], y: dict[str, Any], **more: Any
) -> Figure:
    """Skipped intervals stand as marks on the floor that give their reason."""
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
    return keep_bulk(figure(traces, interval_axis(intervals), y, showlegend=True, **more))


def rmse(intervals: list[Interval], fits: dict[str, ByInterval[Any]], dc_capacity: float) -> Figure:
    traces = [
        by_interval(
            intervals,
            {n: 100 * fit.rmse / dc_capacity for n, fit in found.values.items()},
            model_style(key),
        )
        for key, found in fits.items()
    ]
    return _with_gaps(traces, intervals, axis(_RMSE, rangemode="tozero"))


def rmse_by_model(fits: dict[str, Any], dc_capacity: float) -> Figure:
    """For a single test."""
    errors = [100 * fit.rmse / dc_capacity for fit in fits.values()]
    return bars(errors, list(map(model_style, fits)), _RMSE, "%{x:.2f} %")


def ratios(
    intervals: list[Interval],
    capacities: dict[str, dict[int, Capacity]],
    verdicts: dict[str, dict[int, Verdict]],
    threshold: float | None,
) -> Figure:
    """Models that have verdicts get their 95 % intervals as bars."""
    traces = []
    for key, found in capacities.items():
        trace = by_interval(intervals, {n: c.ratio for n, c in found.items()}, model_style(key))
        if key in verdicts:
            judged = verdicts[key]
            bounds = [judged[n].total if n in judged else None for n in range(len(intervals))]
            trace["error_y"] = error_bars(trace["y"], bounds)
        traces.append(trace)
    shapes = [threshold_level(threshold)] if threshold else []
    return _with_gaps(traces, intervals, axis(RATIO), shapes=shapes)


def remedies(intervals: list[Interval], bias: WindBias, slopes: bool) -> Figure:
    """By interval; for a single test, by remedy."""
    series = []
    for position, (name, found) in enumerate(bias.remedies.items()):
        if found and not (slopes and name == "agreeing_wind"):  # its slope is the tested one
            values = {n: 100 * r.slope if slopes else r.ratio for n, r in found.items()}
            look = {"as_tested": model_style(bias.model), "no_wind": model_style("ross")}
            look_of = look.get(name) or style(5 if position == 1 else 7)
            series.append((values, look_of | {"name": REMEDY_LABELS[name]}))
    title = "Slope (% per m/s)" if slopes else RATIO
    if len({n for values, _ in series for n in values}) != 1:
        return _with_gaps(
            [by_interval(intervals, *one) for one in series],
            intervals,
            axis(title),
            height=420,
            legend={"font": {"size": 12}},
        )
    only = [value for values, _ in series for value in values.values()]
    looks = [look | {"name": "<br>".join(wrap(look["name"], 20))} for _, look in series]
    if slopes:
        return bars(only, looks, title, "%{x:.2f}")
    return rows([Row(look, ratio) for look, ratio in zip(looks, only, strict=True)], None)
