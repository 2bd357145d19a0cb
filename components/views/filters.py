"""What each filter removed, and the user's exclusions."""

from ...service.reexports import count
from ...service.results import tables
from ...service.results.series import filtered_series
from ...service.samples.sample_filters import exclusion_spans
from ...service.settings.procedure import Range
from ..blocks import Action, Block, Chart, Grid, Items, Text
from ..figures import series as figures
from .context import Context


def _range_text(bounds: Range) -> str:
    low = "" if bounds.min is None else f"{bounds.min:g} ≤ "
    return low + bounds.column + ("" if bounds.max is None else f" ≤ {bounds.max:g}")


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    study, points = analysis.study, analysis.points
    series = filtered_series(analysis, context.moment("from"), context.moment("to"))
    drawing = context.options.get("drag") == "exclude"
    reading = "Each sample is coloured by the first filter that removed it."
    if series.thinned:
        reading += (
            f" The {series.samples:,} samples are thinned to their extremes; zoom in for all."
        )
    chart = Chart(
        "series",
        "What each filter removed",
        reading,
        figures.filtered(series, study.exclusions, exclusion_spans(analysis.table, study), drawing),
        "zoom",
    )
    if context.for_report:
        return [chart]
    kept = sum(len(interval.points) for interval in points.fitted.values())
    exclusions = [
        Text(
            f"{exclusion.start} to {exclusion.end}: {exclusion.reason or 'no reason given'}",
            (Action("Edit", {"editExclusion": n}), Action("Remove", {"remove": ["exclusions", n]})),
        )
        for n, exclusion in enumerate(study.exclusions)
    ]
    exclusions += [
        Text(
            f"A patch of the sky: {patch.reason}",
            (Action("Remove", {"remove": ["sun_patches", n]}),),
        )
        for n, patch in enumerate(study.sun_patches)
    ]
    ranges = [
        Text(_range_text(bounds), (Action("Remove", {"remove": ["filters.ranges", n]}),))
        for n, bounds in enumerate(study.filters.ranges)
    ]
    return [
        chart,
        *context.doubts(),
        Grid(
            "tally",
            "Filter tally",
            tables.measured_tally(analysis).drop(columns="Side"),
            f"A sample counts against the first filter that drops it. The rest make {count(kept, 'point')}.",
            half=True,
        ),
        Items(
            "exclusions",
            "Exclusions",
            exclusions,
            'None. Set "Dragging" to exclude, and draw on the chart.',
        ),
        *([Items("ranges", "Ranges on columns", ranges)] if ranges else []),
    ]
