"""How well each model fits each interval."""

from ...service.results.capacity import tables
from ..blocks import Block, Chart, Grid
from ..figures import intervals as figures
from ..figures.outliers import edge_remark
from .context import Context


def rmse_chart(context: Context) -> Chart:
    analysis = context.analysis
    fits = {key: analysis.models.fits(key) for key in analysis.study.models}
    if context.is_single_test:
        fitted = {
            key: fit for key, model_fits in fits.items() for fit in model_fits.values.values()
        }
        drawn = figures.rmse_by_model(analysis.library, fitted, analysis.reading.dc_capacity)
        return Chart("rmse", "Fit error by model", "Lower is better.", drawn)
    intervals = analysis.points.intervals
    drawn = figures.rmse(analysis.library, intervals, fits, analysis.reading.dc_capacity)
    caption = "Lower is better."
    if any(interval.skipped for interval in intervals):
        caption += " A crossed circle is a skipped interval."
    caption += edge_remark(drawn)
    return Chart("rmse", "Fit error per interval", caption, drawn, "interval")


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    return [
        *context.doubts(),
        rmse_chart(context),
        Grid(
            "parameters",
            "Parameters of each fit",
            tables.parameters(analysis),
            "Two weeks of power often cannot pin these down. Where there are cautions, the fitted "
            "power still stands. An empty cell has no real value, or is not that model's.",
        ),
        Grid(
            "intervals", "Intervals", tables.intervals(analysis), "All models see the same points."
        ),
    ]
