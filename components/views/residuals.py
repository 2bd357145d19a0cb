"""Residuals against wind, for all models and for the chosen one."""

import numpy as np
import pandas as pd

from ...service.reexports import InputError
from ...service.results.capacity import tables
from ..blocks import Block, Chart, Grid
from ..figures import residuals as residual_figures
from ..figures import wind as figures
from ..figures.base import subset_remark
from ..figures.clouds import MAX_POINTS
from ..figures.outliers import edge_remark
from .context import Context

TRENDS_TITLE = "Residuals against wind: Theil-Sen trends"
TRENDS_CAPTION = (
    "Each line has the median of the intervals' Theil-Sen slopes. A line that rises means that the "
    "model misses the wind's cooling."
)


def _residuals(context: Context) -> dict[str, pd.DataFrame]:
    """Each model's wind and residual, in % of DC capacity."""
    analysis, by_model = context.analysis, {}
    for key in analysis.study.models:
        if fits := analysis.models.fits(key).values:
            intervals = [analysis.points.intervals[n] for n in fits]
            residuals = np.concatenate([fit.residuals for fit in fits.values()])
            percent = 100 * residuals / analysis.reading.dc_capacity
            wind = np.concatenate([i.weather.wind_speed for i in intervals])
            index = np.concatenate([i.points.index.to_numpy() for i in intervals])
            by_model[key] = pd.DataFrame({"wind_speed": wind, "residual": percent}, index).dropna()
    return by_model


def trend_chart(context: Context) -> Chart:
    analysis, by_model = context.analysis, _residuals(context)
    slopes = {
        key: 100 * float(np.median([line.slope for line in lines.values()]))
        for key in by_model
        if (lines := analysis.models.trends(key))
    }
    drawn = residual_figures.trends(analysis.library, by_model, slopes)
    return Chart("residual-trends", TRENDS_TITLE, TRENDS_CAPTION, drawn)


def _side_by_side(context: Context, size: int) -> list[Block]:
    by_model = _residuals(context)
    if len(by_model) < 2:
        return []
    drawn = residual_figures.side_by_side(context.analysis.library, by_model)
    caption = (
        "The bold line is the median. Where it rises, the model misses the wind's cooling."
        f"{subset_remark(size, residual_figures.MAX_POINTS_PER_PANEL)}{edge_remark(drawn)}"
    )
    return [Chart("residuals-all", "Residuals against wind, model by model", caption, drawn, "day")]


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    context.require_fits()
    key, points = context.model(), analysis.points
    fits, label = analysis.models.fits(key), analysis.library[key].label
    if not points.has_wind:
        raise InputError("The data has no wind speed to plot against. Choose columns.wind_speed.")
    if not fits.values:
        raise InputError(f"{label} could not be fitted: {next(iter(fits.problems.values()))}.")
    size = sum(len(fit.residuals) for fit in fits.values.values())
    trends = analysis.models.trends(key)
    drawn = figures.residuals(
        analysis.library, key, points.intervals, fits, trends, analysis.reading.dc_capacity
    )
    return [
        *context.doubts(),
        *_side_by_side(context, size),
        Chart(
            "residuals",
            f"Residuals against wind: {label}",
            "Lines that rise mean that the model misses the wind's cooling; level lines mean that "
            f"it has caught it.{subset_remark(size, MAX_POINTS)}{edge_remark(drawn)}",
            drawn,
            "labelled",
        ),
        Grid("trends", "Theil-Sen slopes", tables.trends(analysis, [key]), "With 95 % intervals."),
    ]
