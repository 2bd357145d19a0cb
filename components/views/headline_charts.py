"""The Overview's charts, which the page draws small enough to fit one screen together."""

from dataclasses import replace

from ..blocks import Chart
from .capacity import ratio_chart, ratio_wind_chart
from .context import Context
from .fit import rmse_chart
from .interval import power_chart
from .residuals import trend_chart
from .surface import fullest_surface, surface_chart


def _small(chart: Chart, name: str, title: str) -> Chart:
    return replace(chart, id=f"overview-{name}", title=title, half=True)


def _surface(context: Context) -> Chart:
    if chart := fullest_surface(context, dated=True):
        return _small(chart, "surface", "Sandia's error surface on your data")
    return _small(surface_chart(context), "surface", "Sandia's error surface, in theory")


def fit_charts(context: Context) -> list[Chart]:
    """The charts of the fits alone. They show no ratio, so the draft can use them."""
    analysis = context.analysis
    context.require_fits()
    if context.is_single_test:
        chart = power_chart(context, [analysis.test.model])
        return [_small(chart, "power", "Power against irradiance")]
    charts = [_small(rmse_chart(context), "rmse", "Fit error per interval")]
    if analysis.points.has_wind:
        charts.append(
            _small(trend_chart(context), "residuals", "Theil-Sen trends of the residuals")
        )
        charts.append(_surface(context))
    return charts


def headline_charts(context: Context) -> list[Chart]:
    """Four for many intervals and three for a single test; fewer where there is no wind."""
    analysis, charts = context.analysis, fit_charts(context)
    has_sweep = analysis.points.has_wind and analysis.test.capacities(analysis.test.model).values
    if context.is_single_test:
        charts.append(_small(ratio_chart(context), "ratios", context.marked("Ratio by model")))
    elif not has_sweep:
        charts.append(_small(ratio_chart(context), "ratios", context.marked("Ratio per interval")))
    if has_sweep:
        name = "wind" if context.is_single_test else "ratios"
        charts.append(
            _small(ratio_wind_chart(context), name, context.marked("Ratio against reporting wind"))
        )
    return charts
