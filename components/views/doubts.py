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
    dc_capacity = analysis.reading.dc_capacity
    by_light = figures.marked(groups, over_time=False, dc_capacity=dc_capacity)
    by_time = figures.marked(groups, over_time=True, dc_capacity=dc_capacity)
    curve, click = "The marked points are those of each finding.", "Click a point to see its day."
    return [
        Chart("doubts", "The flagged points", curve, by_light, "day", half=True),
        Chart("doubts-times", "When they occur", click, by_time, "day", half=True),
    ]
