"""Figures with one value per interval."""

from typing import Any

import numpy as np

from ...service.capacity.fits import ByInterval, Capacity
from ...service.capacity.uncertainty import Verdict
from ...service.capacity.wind_bias import REMEDY_LABELS, WindBias
from ...service.samples.points import Interval
from ..blocks import Figure
from .base import GREY, Trace, axis, error_bars, figure, level, model_style, scatter, style

_FEW = 4


def interval_axis(intervals: list[Interval]) -> dict[str, Any]:
    return axis("Interval start", type="category" if len(intervals) <= _FEW else "date")


def by_interval(intervals: list[Interval], values: dict[int, float], look: Trace) -> Trace:
    labels = [interval.label for interval in intervals]
    y = [values.get(n, np.nan) for n in range(len(intervals))]
    return scatter(labels, y, "lines+markers", customdata=labels, connectgaps=False, **look)


def _span(traces: list[Trace], rules: list[dict[str, Any]]) -> dict[str, Any]:
    """Room for the values and a usual error bar. One wild bar must not flatten the rest."""
    values = [v for trace in traces for v in trace["y"] if v is not None] + [r["y0"] for r in rules]
    bars = [
        v for trace in traces for v in trace.get("error_y", {}).get("array", []) if v is not None
    ]
    if not values:
        return {}
    reach = 1.3 * np.quantile(bars or [0], 0.9) + 0.08 * np.ptp(values) + 1e-4
    return {"range": [min(values) - reach, max(values) + reach]}


def _with_gaps(
    traces: list[Trace], intervals: list[Interval], y: dict[str, Any], **more: Any
) -> Figure:
    """Skipped intervals stand as marks on the floor that give their reason."""
    if skipped := [interval for interval in intervals if interval.skipped]:
        labels = [interval.label for interval in skipped]
        marks = scatter(
            labels, np.full(len(skipped), 0.03), "markers", name="Skipped", yaxis="y2",
            customdata=labels, text=[interval.skipped for interval in skipped],
            hovertemplate="%{x}: %{text}<extra>Skipped</extra>", meta="Skipped interval",
            marker={"symbol": "circle-x-open", "color": GREY, "size": 12},
        )  # fmt: skip
        traces = [*traces, marks]
        more["yaxis2"] = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}
    if len(intervals) <= _FEW:
        more |= {"scattermode": "group", "scattergap": 0.5}
    if "rangemode" not in y:
        y = y | _span([t for t in traces if "yaxis" not in t], more.get("shapes", []))
    return figure(traces, interval_axis(intervals), y, showlegend=True, **more)


def rmse(intervals: list[Interval], fits: dict[str, ByInterval[Any]], dc_capacity: float) -> Figure:
    traces = [
        by_interval(
            intervals,
            {n: 100 * fit.rmse / dc_capacity for n, fit in found.values.items()},
            model_style(key),
        )
        for key, found in fits.items()
    ]
    return _with_gaps(traces, intervals, axis("RMSE (% of DC capacity)", rangemode="tozero"))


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
    shapes = []
    if threshold:
        label = {"text": f"Threshold {threshold:.4g}", "textposition": "start"}
        shapes.append(level(threshold, dash="dash", width=2) | {"label": label})
    return _with_gaps(traces, intervals, axis("Ratio (measured ÷ expected)"), shapes=shapes)


def remedies(intervals: list[Interval], bias: WindBias, slopes: bool) -> Figure:
    traces = []
    for position, (name, found) in enumerate(bias.remedies.items()):
        if found and not (slopes and name == "agreeing_wind"):  # its slope is the tested one
            values = {n: 100 * r.slope if slopes else r.ratio for n, r in found.items()}
            look = {"as_tested": model_style(bias.model), "no_wind": model_style("ross")}
            look_of = look.get(name) or style(5 if position == 1 else 7)
            traces.append(by_interval(intervals, values, look_of | {"name": REMEDY_LABELS[name]}))
    title = "Slope (% per m/s)" if slopes else "Ratio (measured ÷ expected)"
    return _with_gaps(traces, intervals, axis(title))
