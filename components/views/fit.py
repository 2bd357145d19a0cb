"""How well each model fits each interval."""

from ...service.results import tables
from ...service.verdicts.run_notes import fit_notes
from ..blocks import Block, Chart, Grid
from ..figures import intervals as figures
from .context import Context


def rmse_chart(context: Context, half: bool = False) -> Chart:
    analysis = context.analysis
    fits = {key: analysis.fits(key) for key in analysis.study.models}
    return Chart(
        "overview-rmse" if half else "rmse",
        "Fit error per interval",
        "Lower is better. A gap is a skipped interval; the mark under it gives the reason.",
        figures.rmse(analysis.points.intervals, fits, analysis.dc_capacity),
        "interval",
        half,
    )


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    return [
        *context.caveats(fit_notes(analysis)),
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
