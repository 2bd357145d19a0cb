"""What each filter removed, and the user's exclusions."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...service.results.capacity import tables
from ...service.results.downloads import is_temperature_only
from ...service.results.inputs.evidence import Evidence, find_evidence
from ...service.results.inputs.sample_categories import day_map
from ...service.results.inputs.series import filtered_series, has_points, is_long, marked_samples
from ...service.samples.sample_filters import spans_of_exclusion
from ...service.settings.list_entries import entry_key
from ...service.settings.procedure import Exclusion, Range
from ...service.settings.study import Study
from ..blocks import Action, Block, Chart, Command, Grid, Items, Notes, Text, fill, removal
from ..figures import series as figures
from .context import Context

_MOST_OF_ONE_REASON = 20


def _range_text(bounds: Range) -> str:
    low = "" if bounds.min is None else f"{bounds.min:g} ≤ "
    return low + bounds.column + ("" if bounds.max is None else f" ≤ {bounds.max:g}")


def _charts(context: Context, evidence: Evidence | None) -> list[Block]:
    analysis, study = context.analysis, context.analysis.study
    series = filtered_series(analysis, context.moment("from"), context.moment("to"), evidence)
    tested = has_points(analysis)
    caption = "Each sample is coloured by the first filter that removed it." if tested else ""
    if series.marked:
        caption += " The flagged times are shaded, and their samples ringed."
    if series.thinned:
        caption += f" The {series.samples:,} samples are thinned to their extremes."
        caption += " Zoom in for all."
    exclusions = [
        (start, end, entry.reason)
        for entry in study.exclusions
        for start, end in spans_of_exclusion(entry, analysis.table, study)
    ]
    drawn = figures.filtered(series, exclusions, context.options.get("drag") == "exclude")
    title = "The flagged samples" if evidence else "What each filter removed"
    chart = Chart("series", title, caption.strip(), drawn, "zoom")
    if not (tested and is_long(analysis)):
        return [chart]
    cells = day_map(analysis, marked_samples(analysis, evidence))
    if np.isnan(cells.codes).all():
        return [chart]
    map_chart = Chart(
        "series-map",
        "Every day, hour by hour",
        "What became of most samples in daylight. The frame holds the dates of the series. "
        "Drag across other dates to see them.",
        figures.by_day_and_hour(cells, (series.first, series.last)),
        "zoom",
    )
    return [chart, map_chart] if evidence else [map_chart, chart]


def _flagged(evidence: Evidence) -> list[Block]:
    clear = Action("Clear the marks", {"view": {"marked": None}})
    return [
        Notes(evidence.notes, ""),
        Text("The charts mark these samples.", (clear,), beside=True),
    ]


def _editing(entry: Exclusion) -> Command:
    values = entry.model_dump(exclude_defaults=True) | {"replacing": entry_key("exclusions", entry)}
    return fill("exclusion", values, focus="reason")


def _exclusions(study: Study) -> Iterator[Text]:
    """Each exclusion. Many with one reason, as from a fix, are listed and removed together."""
    by_reason = defaultdict[str, list[Exclusion]](list)
    for exclusion in study.exclusions:
        by_reason[exclusion.reason or "no reason given"].append(exclusion)
    for reason, entries in by_reason.items():
        if len(entries) > _MOST_OF_ONE_REASON:
            text = f"{len(entries):,} ranges from {entries[0].start} to {entries[-1].end}: {reason}"
            yield Text(text, (Action("Remove all", removal("exclusions", *entries)),))
            continue
        for entry in entries:
            daily = f", each day from {entry.daily}" * bool(entry.daily)
            remove = Action("Remove", removal("exclusions", entry))
            text = f"{entry.start} to {entry.end}{daily}: {reason}"
            yield Text(text, (Action("Edit", _editing(entry)), remove))


def _removable(study: Study) -> list[Block]:
    exclusions = list(_exclusions(study))
    for patch in study.sun_patches:
        remove = Action("Remove", removal("sun_patches", patch))
        exclusions.append(Text(f"A patch of the sky: {patch.reason}", (remove,)))
    ranges = [
        Text(_range_text(bounds), (Action("Remove", removal("filters.ranges", bounds)),))
        for bounds in study.filters.ranges
    ]
    if_empty = 'None. Set "Dragging" to exclude, and draw on the chart.'
    return [
        Items("exclusions", "Exclusions", exclusions, if_empty),
        *([Items("ranges", "Ranges on columns", ranges)] if ranges else []),
    ]


def view(context: Context) -> list[Block]:
    analysis, code = context.analysis, context.options.get("marked")
    evidence = find_evidence(analysis, code) if code else None
    marks = _flagged(evidence) if evidence else []
    if (evidence or is_temperature_only(analysis)) and not has_points(analysis):
        return [*marks, *_charts(context, evidence), *_removable(analysis.study)]
    charts = _charts(context, evidence)
    if context.for_report:
        return charts
    return [
        *marks,
        *charts,
        *([] if evidence else context.doubts()),
        Grid(
            "tally",
            "Filter tally",
            tables.measured_tally(analysis).drop(columns="Side"),
            f"A sample counts against the first filter that drops it. {tables.samples_to_points(analysis)}",
            half=True,
        ),
        *_removable(analysis.study),
    ]
