"""Which model predicts best, and whether that matters."""

from ...service.capacity.ranking import TIE_SHARE
from ...service.results.capacity import findings, tables
from ..blocks import Block, Chart, Grid, Text
from ..figures.base import axis, figure, model_style, numbers
from .context import Context


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    context.require_fits()
    looks = [model_style(rank.key) for rank in analysis.models.ranks]

    def bars(name: str, field: str, pattern: str) -> dict[str, object]:
        return {
            "type": "bar",
            "name": name,
            "x": [look["name"] for look in looks],
            "y": numbers([100 * getattr(rank, field) for rank in analysis.models.ranks]),
            "marker": {
                "color": [look["marker"]["color"] for look in looks],
                "pattern": {"shape": pattern},
            },
        }

    traces = [
        bars("In sample", "rmse_fraction", "/"),
        bars("On left-out days", "held_out_fraction", ""),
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
