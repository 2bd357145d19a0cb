"""The models against measured module temperature."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...service.reexports import count
from ...service.results.thermal import thermal_paste, thermal_ranking
from ...service.results.thermal import thermal_results as results
from ...service.results.thermal.thermal_ranking import THERMAL_LABELS
from ...service.thermal.comparison import Comparison
from ...service.thermal.module_fits import THERMAL_MODELS, ThermalAnalysis
from ..blocks import Action, Block, Chart, Code, Fold, Grid, Notes, Text, go_to
from ..figures import clouds
from ..figures import thermal as figures
from ..figures.base import Trace, hline, model_style, palette_style, subset_remark
from .context import Context

_MOST_DAYS = 21  # a longer series is too dense to read, so it opens on one week
_AGAINST = {
    "temp_air": "Ambient (°C)",
    "wind_speed": figures.WIND,
    "poa_global": figures.IRRADIANCE,
}


def _style(key: str, size: float = 4) -> Trace:
    style = model_style(key, size) if key in THERMAL_MODELS else palette_style(7, size)
    return style | {"name": THERMAL_LABELS[key]}


def _summary(comparison: Comparison, key: str) -> Text:
    thermal, actions = comparison.thermal, []
    text = " ".join(thermal_ranking.findings(comparison).values())
    leader = comparison.ranking[0].key if comparison.ranking else key
    if leader != key and leader in comparison.sky.fits:
        actions.append(go_to("Show the leader in the figures", "temperature", thermal=leader))
    if reference := results.as_reference(thermal):
        label = "Use the Faiman fit as the capacity test's reference"
        actions.append(Action(label, {"mend": {"reference": reference}}))
        if reference == thermal.study.reference.model_dump(include={"u_c", "u_v"}):
            text, actions = f"{text} The built-in reference uses the Faiman fit.", []
    return Text(text, tuple(actions), "Module temperature")


def _fit_remark(thermal: ThermalAnalysis, key: str, errors: np.ndarray) -> str:
    text = (
        f"Fitted to {len(thermal.points):,} samples on {count(len(thermal.days), 'day')}, "
        f"{THERMAL_LABELS[key]} has an RMSE of {np.sqrt(np.mean(errors**2)):.2f} °C"
    )
    if key not in THERMAL_MODELS:
        return f"{text}."
    published = thermal.published(thermal.lagged)[key]["rmse"]
    lag = "with" if thermal.lagged else "without"
    return f"{text} {lag} thermal lag, against {published:.2f} °C at its published values."


def _sunniest_week(points: pd.DataFrame) -> tuple[pd.Timestamp, pd.Timestamp]:
    weekly = points["poa_global"].resample("D").sum().rolling(7).sum()
    end = weekly.idxmax() + pd.Timedelta(days=1)
    return end - pd.Timedelta(days=7), end


def _errors(context: Context, comparison: Comparison, key: str) -> Iterator[Block]:
    thermal = comparison.thermal
    points, measured, style = thermal.points, thermal.measured, _style(key)
    modelled = {k: thermal.modelled(k, thermal.lagged) for k in thermal.fits(thermal.lagged)}
    if key not in modelled:
        modelled[key] = comparison.sky.modelled(key)
    errors, subset = modelled[key] - measured, subset_remark(len(points), clouds.MAX_POINTS)
    span, step = (context.moment("from"), context.moment("to")), thermal.analysis.table.step
    hint = "Zoom in to see every sample."
    if span == (None, None) and len(thermal.days) > _MOST_DAYS and not context.options.get("all"):
        span, hint = _sunniest_week(points), "The week with the most sunshine is shown."
    drawn = figures.over_time(points.index, measured, modelled[key], style, step, span)
    caption = f"{_fit_remark(thermal, key, errors)} {hint}"
    yield Chart("temperature-series", "Measured and modelled over time", caption, drawn, "zoom")
    traces = [clouds.cloud(points.index, measured, modelled[key], style), clouds.diagonal(measured)]
    drawn = clouds.plot(traces, "Measured (°C)", "Modelled (°C)")
    title, caption = "Modelled against measured", f"A perfect model lies on the line.{subset}"
    yield Chart("temperature-scatter", title, caption, drawn, "day", half=True)
    drawn = figures.histogram(errors, style)
    caption = "Narrow and centred on zero is good."
    yield Chart("error-histogram", "Errors", caption, drawn, half=True)
    drawn = figures.cumulative([(values - measured, _style(k)) for k, values in modelled.items()])
    caption = "The steeper curve is the better model."
    yield Chart("error-cdf", "Cumulative errors", caption, drawn, half=True)
    caption = f"A trend is an effect that the model misses.{subset}"
    for role, label in _AGAINST.items():
        if role != "wind_speed" or thermal.samples.has_wind:
            cloud = clouds.cloud(points.index, points[role], errors, style)
            drawn = clouds.plot([cloud], label, figures.ERROR, shapes=[hline(0)])
            title = f"Error against {label.split(' (')[0].lower()}"
            yield Chart(f"error-{role}", title, caption, drawn, "day", half=True)


def _wind(thermal: ThermalAnalysis) -> Iterator[Block]:
    lines, p_value = thermal.wind_bins
    caption = f"The trend of slope against wind has p = {p_value:.3g}."
    caption = "A p-value for slope against wind needs three bins." if np.isnan(p_value) else caption
    table = results.wind_bins(thermal)
    yield Grid("wind-bins", "Slope in each wind bin", table, caption, half=True)
    drawn = figures.rise_by_wind(thermal.rise_by_bins("wind_speed", 1, "poa_global", 50), lines)
    caption = "More wind should give a flatter line."
    yield Chart("rise-by-wind", "Rise against irradiance, by wind", caption, drawn, half=True)
    rises = thermal.rise_by_bins("poa_global", 200, "wind_speed", 0.5)
    curves = clouds.curves_by_bin(rises, 200, "W/m²")
    drawn = clouds.plot(curves, figures.WIND, figures.RISE, height=420)
    caption = "Each curve should fall with wind."
    yield Chart("rise-by-irradiance", "Rise against wind, by irradiance", caption, drawn, half=True)
    if surface := thermal.surface(thermal.lagged):
        drawn = figures.surface(*surface, thermal.published_parameters()["sandia"])
        caption = "A long valley means that a and b trade against each other."
        yield Chart("surface-ab", "Sandia's error over a and b", caption, drawn, half=True)


def _lag(comparison: Comparison, key: str) -> Iterator[Block]:
    thermal = comparison.ranked if key in comparison.ranked.fits(True) else comparison.thermal
    energy = thermal.energy_errors(key)
    steady, transient = energy["steady"], energy["transient"]
    caption = (
        f"Prilliman's lag, on {count(len(thermal.days), 'day')}. "
        f"At γ = {100 * thermal.study.reference.gamma_pdc:g} %/°C it "
        f"takes the error in power, sample by sample, from {steady['absolute']:.3%} to "
        f"{transient['absolute']:.3%} of the energy; the net error in energy goes from "
        f"{steady['net']:+.3%} to {transient['net']:+.3%}."
    )
    drawn = figures.gain(thermal.gain_by_step(key), _style(key, 7))
    yield Chart("lag-gain", "What thermal lag gains", caption, drawn, half=True)


def _sensors(comparison: Comparison, key: str) -> Iterator[Block]:
    """The fit for each sensor, unless that would only repeat the table of coefficients."""
    thermal = comparison.thermal
    if thermal.samples.sensors.shape[1] > 1 or key not in (*THERMAL_MODELS, comparison.sky_choice):
        table = results.sensors(comparison, key, thermal.lagged)
        yield Grid("thermal-sensors", f"{THERMAL_LABELS[key]} for each sensor", table)


def _shown_model(context: Context, comparison: Comparison) -> str:
    thermal, key = comparison.thermal, context.options.get("thermal")
    if key and (key in thermal.fits(thermal.lagged) or key in comparison.sky.fits):
        return key
    return results.main_model(thermal)


def draft(context: Context) -> list[Block]:
    """One model's fit, before the data is checked and the models are ranked."""
    comparison = Comparison(ThermalAnalysis(context.analysis))
    text = "Working… The checks on the data and the ranking of the models follow."
    series = next(_errors(context, comparison, _shown_model(context, comparison)))
    return [Text(text, title="Module temperature"), series]


def view(context: Context) -> list[Block]:
    thermal = ThermalAnalysis(context.analysis)
    comparison, lagged, main = Comparison(thermal), thermal.lagged, results.main_model(thermal)
    key = _shown_model(context, comparison)
    notes = results.thermal_notes(comparison)
    shown = [note for note in notes if note.level != "info" or note in thermal.samples.notes]
    others = [note for note in shown if note.level != "error"]
    charts = _errors(context, comparison, key)
    series, scatter = next(charts), next(charts)
    conditions = results.pvsyst_conditions(thermal) * ("faiman" in thermal.fits(lagged))

    def coefficients() -> list[Block]:
        caption = (
            f"For the mean of the sensors, with 95 % intervals from resampling days. {conditions}"
        )
        pasted = thermal_paste.snippets(comparison, lagged)
        return [
            Grid("thermal-coefficients", "Coefficients", results.coefficients(comparison, lagged), caption),
            *(Code(f"For {name}", text, half=True) for name, text in pasted.items()),
            Grid(
                "thermal-range", "The weather it was fitted on", results.weather_range(thermal),
                "Do not rely on the coefficients outside it.", half=True,
            ),
        ]  # fmt: skip

    def scores() -> list[Block]:
        caption = "Error is model less measured. Held-out days are left out in five turns."
        table = Grid("thermal-scores", "Scores", results.scores(thermal, lagged), caption)
        return [table, *_sensors(comparison, key)]

    paste_title = "Coefficients, and values to paste into PVsyst, SAM and pvlib"
    folds = [
        Fold("coefficients", paste_title, coefficients),
        Fold("scores", "All scores, and each sensor", scores),
        Fold("errors", "The errors against the weather", lambda: list(charts)),
    ]
    if thermal.samples.has_wind:
        folds.append(Fold("wind", "How wind cools", lambda: list(_wind(thermal))))
    if thermal.can_lag:
        lagging = key if key in THERMAL_MODELS else main
        folds.append(Fold("lag", "What thermal lag gains", lambda: list(_lag(comparison, lagging))))
    return [
        _summary(comparison, key),
        Notes([note for note in shown if note.level == "error"], ""),
        Notes(others, count(len(others), "note") + " about the data", folded=len(others) > 1),
        series,
        Grid(
            "thermal-ranking",
            "On held-out days",
            thermal_ranking.table(comparison),
            "A tie is a difference that these days cannot show, or too small to matter.",
            half=True,
        ),
        scatter,
        *folds,
    ]
