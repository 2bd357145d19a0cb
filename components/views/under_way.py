"""A test under way: is there enough data, and how has the ratio developed?"""

from ...service.capacity.expected import KIND_LABELS
from ...service.results.capacity import progress_results
from ...service.results.capacity.headline import headline
from ...service.verdicts.progress import history, is_followed, progress
from ..blocks import Action, Block, Chart, Fold, Grid, Notes, Result, Text, go_to
from ..figures import progress as figures
from .context import Context
from .next_steps import next_steps

_ADD = Action("Add a day's data", {"upload": "more"})


def day_table(context: Context) -> Grid:
    caption = (
        "Each ratio is from the data up to that day. The points are those of the test as it stands."
    )
    return Grid("days", "Day by day", progress_results.by_day(context.analysis), caption)


def charts(context: Context) -> list[Chart]:
    found = progress(context.analysis)
    drawn = [Chart("progress-points", "Points gained", "", figures.points(found), half=True)]
    if ratios := history(context.analysis):
        caption = f"Against {KIND_LABELS[context.analysis.test.expected.kind]}. "
        caption += "An open circle had too little data, and bars are 95 % intervals."
        title = context.marked("The ratio as it developed")
        ratio = figures.ratio(found, ratios, context.analysis.test.threshold)
        drawn.append(Chart("progress-ratio", title, caption, ratio, half=True))
    return drawn


def _details(context: Context) -> list[Block]:
    return [*charts(context), Fold("days", "Each day as a table", lambda: [day_table(context)])]


def blocks(context: Context) -> list[Block]:
    """Empty unless the last interval is a test that is followed."""
    analysis = context.analysis
    if context.for_report or not is_followed(analysis):
        return []
    actions = [_ADD]
    if not analysis.study.intervals.end:
        actions.append(Action("State the agreed last day", {"reveal": "intervals.end"}))
    text = Text(progress_results.finding(analysis), tuple(actions), "Is there enough data?")
    return [text, *_details(context)]


def view(context: Context) -> list[Block]:
    """What stands in for a view while no interval has enough points to be fitted."""
    analysis = context.analysis
    actions = _ADD, *next_steps(context), go_to("See the filters", "filters")
    result = Result(headline(analysis), progress_results.finding(analysis), actions)
    # Where more days would not help, or may not, the cause must not lie in a fold.
    is_early = len(analysis.points.intervals) == 1 and progress(analysis).more_days
    cause = [
        note for note in analysis.points.notes if note.code == "nothing_fitted" and not is_early
    ]
    return [*context.doubts(), Notes(cause, ""), result, *_details(context)]
