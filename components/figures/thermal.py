"""Figures of module temperature."""

import numpy as np
import pandas as pd

from ...service.reexports import index_seconds
from ...service.results.inputs.series import thinned_line, window
from ..blocks import Figure
from .base import GREY, Trace, axis, epoch_ms, figure, numbers, scatter
from .clouds import curves_by_bin, marked_point, ordered_style, plot, smooth_heatmap

ERROR = "Model − measured (°C)"
RISE = "Rise above ambient (°C)"
IRRADIANCE = "Irradiance (W/m²)"
WIND = "Wind speed (m/s)"


def over_time(
    index: pd.DatetimeIndex,
    measured: np.ndarray,
    models: list[tuple[np.ndarray, Trace]],
    step: int,
    span: tuple[pd.Timestamp | None, pd.Timestamp | None],
) -> Figure:
    seconds = index_seconds(index)
    rows, traces = window(seconds, *span), []
    grey = {"name": "Measured", "line": {"color": GREY, "width": 2.5}}
    thin = [
        (values, {"name": style["name"], "line": style["line"] | {"dash": "solid", "width": 1.2}})
        for values, style in models
    ]
    for values, line_style in ((measured, grey), *thin):
        curve = thinned_line(seconds[rows], values[rows], step)
        traces.append(scatter(epoch_ms(curve.seconds), curve.values, "lines", **line_style))
    x_axis = axis("Local standard time", type="date")
    return figure(traces, x_axis, axis("Module (°C)", fixedrange=True), showlegend=True)


def histogram(errors: np.ndarray, style: Trace) -> Figure:
    low, high = np.quantile(errors, [0.001, 0.999])
    counts, edges = np.histogram(errors.clip(low, high), 40, (low - 1e-3, high + 1e-3))
    bars = {
        "type": "bar",
        "name": style["name"],
        "x": numbers((edges[1:] + edges[:-1]) / 2),
        "y": numbers(100 * counts / len(errors)),
        "marker": {"color": style["marker"]["color"]},
    }
    return plot([bars], ERROR, "Share of samples (%)", bargap=0.05)


def cumulative(errors: list[tuple[np.ndarray, Trace]]) -> Figure:
    shares = np.linspace(0.5, 99.5, 100)
    traces = [
        scatter(numbers(np.percentile(e, shares)), shares, "lines", **style) for e, style in errors
    ]
    return plot(traces, ERROR, "Samples below (%)")


def rise_by_wind(means: dict[float, pd.DataFrame], lines: pd.DataFrame) -> Figure:
    means = {edge: part for edge, part in means.items() if edge in lines.index}
    traces = curves_by_bin(means, 1, "m/s", "markers")
    for n, (edge, part) in enumerate(means.items()):
        x, line = part["x"].agg(["min", "max"]).to_numpy(), lines.loc[edge]
        style = ordered_style(n, len(means))
        style |= {"name": f"Line for {edge:g} m/s", "showlegend": False}
        traces.append(scatter(numbers(x), line["intercept"] + line["slope"] * x, "lines", **style))
    return plot(traces, IRRADIANCE, RISE, height=420)


def surface(a: np.ndarray, b: np.ndarray, rmse: np.ndarray, published: dict[str, float]) -> Figure:
    traces = [
        smooth_heatmap(a, b, rmse, "RMSE (°C)"),
        marked_point("Fitted", a[len(a) // 2], b[len(b) // 2]),
        marked_point("Published", published["a"], published["b"], "diamond"),
    ]
    return plot(traces, "a (no unit)", "b (s/m)")


def gain(by_step: pd.DataFrame, style: Trace) -> Figure:
    grey = {"line": {"color": GREY}, "marker": {"color": GREY, "symbol": "circle-open"}}
    minutes = by_step.index.tolist()
    traces = [
        scatter(minutes, by_step["steady"], "lines+markers", name="Steady", **grey),
        scatter(minutes, by_step["transient"], "lines+markers", **style | {"name": "Transient"}),
    ]
    x_axis = axis("Sampling step (min)", dtick=1)
    return figure(traces, x_axis, axis("RMSE (°C)", rangemode="tozero"))
