"""The charts of one model against measured module temperature, and of how wind cools."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...service.reexports import SANDIA, count
from ...service.results.thermal import thermal_results as results
from ...service.thermal import closer_looks
from ...service.thermal.comparison import Comparison, Entry
from ...service.thermal.module_fits import ThermalAnalysis
from ..blocks import Block, Chart, Grid
from ..figures import clouds
from ..figures import thermal as figures
from ..figures.base import Trace, escaped, hline, model_style, subset_remark
from .context import Context

_MOST_DAYS = 21  # a longer series is too dense to read, so it opens on one week
_AGAINST = {
    "temp_air": "Ambient (°C)",
    "wind_speed": figures.WIND,
    "poa_global": figures.IRRADIANCE,
}


def _style(comparison: Comparison, entry: Entry, size: float = 4) -> Trace:
    style = model_style(comparison.thermal.library, entry.key, size)
    return style | {"name": escaped(comparison.label(entry))}


def _fit_remark(comparison: Comparison, entry: Entry) -> str:
    thermal = comparison.thermal
    model, fitted = thermal.library[entry.key], thermal.fit_of(*entry)
    text = (
        f"{'On' if model.fixed else 'Fitted to'} {fitted.samples:,} samples on "
        f"{count(len(thermal.days), 'day')}, {comparison.label(entry)} has an RMSE of "
        f"{fitted.scores['rmse']:.2f} °C"
    )
    published = None if model.fixed else thermal.published(*entry)
    return (
        f"{text}, against {published['rmse']:.2f} °C at its published values."
        if published
        else f"{text}."
    )


def _sunniest_week(points: pd.DataFrame) -> tuple[pd.Timestamp, pd.Timestamp]:
    weekly = points["poa_global"].resample("D").sum().rolling(7).sum()
    end = weekly.idxmax() + pd.Timedelta(days=1)
    return end - pd.Timedelta(days=7), end


def series(context: Context, comparison: Comparison, entry: Entry | None) -> Chart:
    """Without an `entry`, the measured temperature alone."""
    thermal = comparison.thermal
    span, hint = (context.moment("from"), context.moment("to")), "Zoom in to see every sample."
    if span == (None, None) and len(thermal.days) > _MOST_DAYS and not context.options.get("all"):
        span, hint = _sunniest_week(thermal.points), "The week with the most sunshine is shown."
    models = [(thermal.modelled(*entry), _style(comparison, entry))] if entry else []
    step = thermal.analysis.table.step
    drawn = figures.over_time(thermal.points.index, thermal.measured, models, step, span)
    caption = f"{_fit_remark(comparison, entry)} {hint}" if entry else hint
    return Chart("temperature-series", "Measured and modelled over time", caption, drawn, "zoom")


def _with_errors(thermal: ThermalAnalysis, entry: Entry) -> pd.DataFrame:
    """The samples for which the model has a value."""
    modelled = thermal.modelled(*entry)
    return thermal.points.assign(modelled=modelled, error=modelled - thermal.measured).dropna()


def scatter(comparison: Comparison, entry: Entry) -> Chart:
    points = _with_errors(comparison.thermal, entry)
    measured, modelled = points["temp_module"].to_numpy(), points["modelled"].to_numpy()
    cloud = clouds.cloud(points.index, measured, modelled, _style(comparison, entry))
    drawn = clouds.plot([cloud, clouds.diagonal(measured)], "Measured (°C)", "Modelled (°C)")
    caption = f"A perfect model lies on the line.{subset_remark(len(points), clouds.MAX_POINTS)}"
    return Chart(
        "temperature-scatter", "Modelled against measured", caption, drawn, "day", half=True
    )


def errors(comparison: Comparison, entry: Entry) -> Iterator[Block]:
    thermal, style = comparison.thermal, _style(comparison, entry)
    points = _with_errors(thermal, entry)
    drawn = figures.histogram(points["error"].to_numpy(), style)
    yield Chart(
        "error-histogram", "Errors", "Narrow and centred on zero is good.", drawn, half=True
    )
    plain = [Entry(key, thermal.lagged) for key in thermal.fits(thermal.lagged)]
    drawn = figures.cumulative(
        [
            (_with_errors(thermal, each)["error"].to_numpy(), _style(comparison, each))
            for each in dict.fromkeys([*plain, entry])
            if each == entry
            or (each.key != entry.key and thermal.library[each.key].takes_transient)
        ]
    )
    caption = "The steeper curve is the better model."
    yield Chart("error-cdf", "Cumulative errors", caption, drawn, half=True)
    caption = f"A trend is an effect that the model misses.{subset_remark(len(points), clouds.MAX_POINTS)}"
    for role, label in _AGAINST.items():
        if role != "wind_speed" or thermal.samples.has_wind:
            cloud = clouds.cloud(points.index, points[role], points["error"].to_numpy(), style)
            drawn = clouds.plot([cloud], label, figures.ERROR, shapes=[hline(0)])
            title = f"Error against {label.split(' (')[0].lower()}"
            yield Chart(f"error-{role}", title, caption, drawn, "day", half=True)


def wind(thermal: ThermalAnalysis) -> Iterator[Block]:
    lines, p_value = closer_looks.wind_bins(thermal)
    caption = f"The trend of slope against wind has p = {p_value:.3g}."
    caption = "A p-value for slope against wind needs three bins." if np.isnan(p_value) else caption
    table = results.wind_bins(thermal)
    yield Grid("wind-bins", "Slope in each wind bin", table, caption, half=True)
    rises = closer_looks.rise_by_bins(thermal, "wind_speed", 1, "poa_global", 50)
    drawn, caption = figures.rise_by_wind(rises, lines), "More wind should give a flatter line."
    yield Chart("rise-by-wind", "Rise against irradiance, by wind", caption, drawn, half=True)
    rises = closer_looks.rise_by_bins(thermal, "poa_global", 200, "wind_speed", 0.5)
    curves = clouds.curves_by_bin(rises, 200, "W/m²")
    drawn = clouds.plot(curves, figures.WIND, figures.RISE, height=420)
    caption = "Each curve should fall with wind."
    yield Chart("rise-by-irradiance", "Rise against wind, by irradiance", caption, drawn, half=True)
    if surface := closer_looks.sandia_surface(thermal):
        drawn = figures.surface(*surface, thermal.library[SANDIA.key].published)
        caption = "A long valley means that a and b trade against each other."
        yield Chart("surface-ab", "Sandia's error over a and b", caption, drawn, half=True)


def lag_gain(comparison: Comparison, wanted: str) -> Chart:
    thermal = comparison.ranked
    key = results.lagging_model(thermal, wanted)
    steady, transient = closer_looks.energy_errors(thermal, key).values()
    caption = (
        f"Prilliman's lag with {thermal.library[key].label}, on {count(len(thermal.days), 'day')}. "
        f"At γ = {100 * thermal.study.reference.gamma_pdc:g} %/°C it "
        f"takes the error in power, sample by sample, from {steady['absolute']:.3%} to "
        f"{transient['absolute']:.3%} of the energy; the net error in energy goes from "
        f"{steady['net']:+.3%} to {transient['net']:+.3%}."
    )
    drawn = figures.gain(closer_looks.gain_by_step(thermal, key), _style(comparison, Entry(key), 7))
    return Chart("lag-gain", "What thermal lag gains", caption, drawn, half=True)
