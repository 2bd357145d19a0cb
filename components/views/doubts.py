"""The points that the errors and warnings are about."""

from ...service.results.inputs.series import doubted_points
from ..blocks import Block, Chart
from ..figures import doubts as figures
from .context import Context


def doubt_charts(context: Context) -> list[Block]:
    analysis = context.analysis
    groups = doubted_points(analysis)
    if len(groups) < 2:
        return []
    charts = {
        "doubts": ("The points in doubt", "Sound points follow the light on one curve.", False),
        "doubts-times": ("When they occur", "Click a point to see its day.", True),
    }
    return [
        Chart(
            name,
            title,
            reading,
            figures.marked(groups, timed, analysis.reading.dc_capacity),
            "day",
            True,
        )
        for name, (title, reading, timed) in charts.items()
    ]
