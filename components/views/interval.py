"""One interval: its points, fits and residuals."""

from typing import Any

import pandas as pd

from ...service.reexports import CORRECTED, Note, count
from ...service.results.capacity import tables
from ...service.results.writing.phrases import reported_at
from ...service.results.writing.table_rows import INTERVAL
from ..blocks import Block, Chart, Grid, Notes, Text, go_to
from ..figures import points as figures
from ..figures.base import subset_remark
from ..figures.outliers import edge_remark
from .context import Context


def _fits(context: Context, n: int) -> dict[str, Any]:
    fits = {key: context.analysis.models.fits(key).values for key in context.analysis.study.models}
    return {key: values[n] for key, values in fits.items() if n in values}


def power_chart(context: Context, models: list[str] | None = None) -> Chart:
    analysis, n = context.analysis, context.interval()
    interval = analysis.points.intervals[n]
    is_corrected = analysis.study.is_corrected
    fits = {
        key: fit
        for key, fit in _fits(context, n).items()
        if (not models or key in models) and (key == CORRECTED.key) == is_corrected
    }
    lines = "The lines are the measured fits at the reporting temperature and wind."
    if is_corrected:
        lines = "The line is the measured fit to corrected power." * bool(fits)
    return Chart(
        "power",
        f"Measured and expected power, from {interval.label}",
        f"{lines} Both clouds should span the reporting irradiance.{subset_remark(len(interval.points))}",
        figures.power_against_irradiance(
            analysis.library, interval, analysis.test.expected.points.get(n), fits
        ),
        "day",
    )


def view(context: Context) -> list[Block]:
    analysis, n = context.analysis, context.interval()
    interval = analysis.points.intervals[n]
    last = interval.last_day.strftime("%Y-%m-%d")
    text = f"{count(len(interval.points), 'point')}, {interval.minutes:g} minutes."
    if reporting := interval.reporting:
        text += f" Reporting conditions: {reported_at(analysis.study, reporting, finer=True)}."
    span = {"from": interval.label, "to": f"{last} 23:59"}
    link = go_to("See its time series", "filters", **span)
    heading = Text(text, (link,), f"{interval.label} to {last}")
    if interval.skipped:
        skipped = Note("skipped", f"Skipped, for {interval.skipped}.", "warning")
        return [heading, Notes([skipped], "")]

    def its_rows(table: pd.DataFrame) -> pd.DataFrame:
        if table.empty:
            return table
        return table[table[INTERVAL] == interval.label].drop(columns=INTERVAL)

    fits = _fits(context, n)
    residuals = figures.residuals_over_time(
        analysis.library, interval, fits, analysis.reading.dc_capacity
    )
    subset = subset_remark(len(interval.points), figures.MAX_POINTS_PER_MODEL)
    return [
        *context.doubts(),
        heading,
        power_chart(context),
        Chart(
            "residual-times",
            "Residuals over time",
            "Days that stand apart point to soiling, snow or a sensor. Click a point to see its day."
            + subset + edge_remark(residuals),
            residuals,
            "day",
        ),
        Grid("interval-capacities", "Capacities and ratios", its_rows(tables.capacities(analysis))),
        Grid("interval-parameters", "Parameters", its_rows(tables.parameters(analysis))),
        Grid(
            "interval-coefficients", "Regression coefficients", its_rows(tables.coefficients(analysis)),
            "These standard errors treat points as independent, so they are too small for a verdict.",
        ),
    ]  # fmt: skip
