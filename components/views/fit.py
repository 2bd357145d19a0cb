"""How well each model fits each interval."""

from ...service.results.capacity import tables
from ..blocks import Block, Chart, Grid
from ..figures import intervals as figures
from ..figures.outliers import edge_remark
from .context import Context


def rmse_chart(context: Context, half: bool = False) -> Chart:
    analysis = context.analysis
    fits = {key: analysis.models.fits(key) for key in analysis.study.models}
    name = "overview-rmse" if half else "rmse"
    if context.is_single_test:
        fitted = {key: fit for key, found in fits.items() for fit in found.values.values()}
        drawn = figures.rmse_by_model(fitted, analysis.reading.dc_capacity)
        return Chart(name, "Fit error by model", "Lower is better.", drawn, half=half)
    intervals = analysis.points.intervals
    drawn = figures.rmse(intervals, fits, analysis.reading.dc_capacity)
    reading = "Lower is better."
    if any(interval.skipped for interval in intervals):
        reading += " A crossed circle is a skipped interval."
    reading += edge_remark(drawn)
    return Chart(name, "Fit error per interval", reading, drawn, "interval", half)


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    return [
        *context.doubts(),
        rmse_chart(context),
        Grid(
            "parameters",
            "Parameters of each fit",
            tables.parameters(analysis),
            "Two weeks of power often cannot pin these down. Where there are doubts, the fitted "
            "power still stands. An empty cell has no real value, or is not that model's.",
        ),
        Grid(
            "intervals", "Intervals", tables.intervals(analysis), "All models see the same points."
        ),
    ]
