"""Residuals against wind, for one model."""

import pandas as pd

from ...service.reexports import MODELS, InputError
from ...service.results import tables
from ..blocks import Block, Chart, Grid
from ..figures import residuals as residual_figures
from ..figures import wind as figures
from ..figures.base import range_remark, sample_remark
from .context import Context


def _residuals(context: Context) -> dict[str, pd.DataFrame]:
    """Each model's wind and residual, in % of DC capacity."""
    analysis, found = context.analysis, {}
    for key in analysis.study.models:
        parts = [
            analysis.points.intervals[n]
            .points[["wind_speed"]]
            .assign(residual=100 * fit.residuals / analysis.dc_capacity)
            for n, fit in analysis.fits(key).values.items()
        ]
        if parts:
            found[key] = pd.concat(parts)
    return found


def trend_chart(context: Context) -> Chart:
    return Chart(
        "residual-trends",
        "Residuals against wind",
        "Medians by wind speed. A line that rises means that the model misses the wind's cooling.",
        residual_figures.medians(_residuals(context)),
    )


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    context.require_fits()
    key, points = context.model(), analysis.points
    fits, label = analysis.fits(key), MODELS[key].label
    if not points.has_wind:
        raise InputError("The data has no wind speed to plot against. Choose a wind column.")
    if not fits.values:
        raise InputError(f"{label} could not be fitted: {next(iter(fits.problems.values()))}.")
    size = sum(len(fit.residuals) for fit in fits.values.values())
    drawn = figures.residuals(
        key, points.intervals, fits, analysis.trends(key), analysis.dc_capacity
    )
    return [
        *context.doubts(),
        Chart(
            "residuals",
            f"Residuals against wind: {label}",
            "Lines that rise mean that the model misses the wind's cooling; level lines mean that "
            f"it has caught it.{sample_remark(size)}{range_remark(drawn)}",
            drawn,
            "labelled",
        ),
        Grid("trends", "Theil-Sen slopes", tables.trends(analysis, [key]), "With 95 % intervals."),
    ]
