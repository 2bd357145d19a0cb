"""What each filter removed, and the user's exclusions."""

import numpy as np

from ...service.reexports import count
from ...service.results.capacity import tables
from ...service.results.inputs.evidence import Evidence, evidence
from ...service.results.inputs.sample_categories import day_map
from ...service.results.inputs.series import filtered_series, has_points, is_long, marked_samples
from ...service.samples.sample_filters import exclusion_spans
from ...service.settings.procedure import Range
from ..blocks import Action, Block, Chart, Grid, Items, Text, apply
from ..figures import series as figures
from .context import Context


def _range_text(bounds: Range) -> str:
    low = "" if bounds.min is None else f"{bounds.min:g} ≤ "
    return low + bounds.column + ("" if bounds.max is None else f" ≤ {bounds.max:g}")


def _charts(context: Context, shown: Evidence | None) -> list[Block]:
    analysis, study = context.analysis, context.analysis.study
    series = filtered_series(analysis, context.moment("from"), context.moment("to"), shown)
    tested = has_points(analysis)
    reading = "Each sample is coloured by the first filter that removed it." if tested else ""
    if series.marked:
        reading += " The times in doubt are shaded, and their samples ringed."
    if series.thinned:
        reading += f" The {series.samples:,} samples are thinned to their extremes."
        reading += " Zoom in for all."
    spans = zip(exclusion_spans(analysis.table, study), study.exclusions, strict=True)
    exclusions = [(start, end, exclusion.reason) for (start, end), exclusion in spans]
    drawn = figures.filtered(series, exclusions, context.options.get("drag") == "exclude")
    title = "The samples in doubt" if shown else "What each filter removed"
    chart = Chart("series", title, reading.strip(), drawn, "zoom")
    if not (tested and is_long(analysis)):
        return [chart]
    found = day_map(analysis, marked_samples(analysis, shown))
    if np.isnan(found.codes).all():
        return [chart]
    whole = Chart(
        "series-map",
        "Every day, hour by hour",
        "What became of most samples in daylight. The frame holds the dates of the series. "
        "Drag across other dates to see them.",
        figures.by_day_and_hour(found, (series.first, series.last)),
        "zoom",
    )
    return [chart, whole] if shown else [whole, chart]


def _doubt(shown: Evidence) -> list[Block]:
    clear = Action("Clear the marks", {"view": {"marked": None}})
    return [Text(note.text, (*map(apply, note.mends), clear)) for note in shown.notes]


def view(context: Context) -> list[Block]:
    analysis, code = context.analysis, context.options.get("marked")
    shown = evidence(analysis, code) if code else None
    if shown and not has_points(analysis):
        return [*_doubt(shown), *_charts(context, shown)]
    study, points = analysis.study, analysis.points
    charts = _charts(context, shown)
    if context.for_report:
        return charts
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
        *(_doubt(shown) if shown else []),
        *charts,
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
