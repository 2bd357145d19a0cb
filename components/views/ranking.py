"""Which model predicts best, and whether that matters."""

from ...service.capacity.ranking import TIE_SHARE
from ...service.results.capacity import findings, tables
from ..blocks import Block, Chart, Grid, Text
from ..figures.base import axis, figure, model_style, numbers
from .context import Context


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    context.require_fits()
    ranks = analysis.models.ranks
    styles = [model_style(analysis.library, rank.key) for rank in ranks]
    colours = [style["marker"]["color"] for style in styles]

    def bars(name: str, fractions: list[float], pattern: str) -> dict[str, object]:
        return {
            "type": "bar",
            "name": name,
            "x": [style["name"] for style in styles],
            "y": numbers([100 * fraction for fraction in fractions]),
            "marker": {"color": colours, "pattern": {"shape": pattern}},
        }

    traces = [
        bars("In sample", [rank.rmse_fraction for rank in ranks], "/"),
        bars("On left-out days", [rank.held_out_fraction for rank in ranks], ""),
    ]
    text = f"{findings.ranking_finding(analysis)} {findings.choice_finding(analysis)}"
    return [
        *context.doubts(),
        Text(text, title="Which model?"),
        Chart(
            "ranking-bars",
            "Error in sample and on left-out days",
            "More parameters always lower the hatched bar; only the solid one shows a real gain.",
            figure(traces, axis("Model"), axis("Typical day's RMSE (% of DC capacity)")),
        ),
        Grid(
            "ranking", "Ranking", tables.ranking(analysis),
            "RMSE when each day is predicted by a fit to the other days of its interval. The ranking "
            "is by the geometric mean over days, so that one bad day cannot decide it. "
            f"An error within {100 * TIE_SHARE:g} % of the best's is a tie.",
        ),
    ]  # fmt: skip
