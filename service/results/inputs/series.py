"""The time series, thinned for drawing without losing its extremes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....data.messages import InputError
from ....data.time.seconds import index_seconds
from ....models.capacity import filters
from ....models.spans import DAY, Span
from ...analysis import Analysis
from ...samples.clear_sky import seconds_of
from ...samples.sample_filters import channels
from ...verdicts.judgement import judgement
from ..writing.thinning import is_thinned
from . import sample_categories
from .evidence import Evidence
from .sample_categories import CATEGORY_CODES

BUCKETS = 700
MOST_DAYS = 62  # a longer series is too dense to read, so it opens on one week
MARKER_BUCKETS = 300
_ALL_MARKERS_UP_TO = 1500


@dataclass(frozen=True)
class Curve:
    seconds: np.ndarray
    values: np.ndarray


@dataclass(frozen=True)
class Series:
    lines: dict[str, Curve]  # by role; a NaN breaks the line at a gap
    markers: dict[str, dict[str, Curve]]  # by role, then by the filter that dropped the samples
    first: int
    last: int
    samples: int
    thinned: bool
    columns: dict[str, dict[str, Curve]]  # by role: those that a note names, and their peers
    named: set[str]  # the columns that a note names
    marked: list[Span]  # the note's spans that overlap the dates shown


def extremes(
    seconds: np.ndarray, values: np.ndarray, buckets: int, lows: bool = True
) -> np.ndarray:
    """Positions of the highest value, and the lowest if `lows`, in each of `buckets` spans of time."""
    known = np.flatnonzero(~np.isnan(values))
    if not is_thinned(len(known), (2 if lows else 1) * buckets):
        return known
    seconds, values = seconds[known], values[known]
    edges = np.linspace(seconds[0], seconds[-1], buckets, endpoint=False).astype(np.int64)
    firsts = np.unique(seconds.searchsorted(edges))
    sizes = np.diff(np.r_[firsts, len(values)])
    positions = []
    for extreme in (np.maximum, np.minimum) if lows else (np.maximum,):
        hits = np.flatnonzero(values == np.repeat(extreme.reduceat(values, firsts), sizes))
        positions.append(hits[hits.searchsorted(firsts)])
    return known[np.unique(np.concatenate(positions))]


def thinned_line(
    seconds: np.ndarray, values: np.ndarray, step: int, buckets: int = BUCKETS
) -> Curve:
    kept = extremes(seconds, values, buckets)
    x, y = seconds[kept], values[kept]
    thinned = len(kept) < np.count_nonzero(~np.isnan(values))
    longest = max(1.5 * step, 2.1 * np.ptp(x) / buckets if thinned else 0)
    gaps = np.flatnonzero(np.diff(x) > longest) + 1
    return Curve(np.insert(x, gaps, x[gaps - 1]), np.insert(y, gaps, np.nan))


def window(seconds: np.ndarray, first: pd.Timestamp | None, last: pd.Timestamp | None) -> slice:
    low = 0 if first is None else int(seconds.searchsorted(int(first.timestamp())))
    high = None if last is None else int(seconds.searchsorted(int(last.timestamp()), "right"))
    return slice(low, high)


def has_points(analysis: Analysis) -> bool:
    try:
        return analysis.points is not None
    except InputError:
        return False


def is_long(analysis: Analysis) -> bool:
    index = analysis.table.index
    return (index[-1] - index[0]).days > MOST_DAYS


def marked_samples(analysis: Analysis, evidence: Evidence | None) -> np.ndarray | None:
    """A mask of the samples in the note's spans. Night is left out, unless all are at night."""
    if not evidence or not (spans := evidence.spans):
        return None
    marked = filters.overlapping(seconds_of(analysis.table), analysis.table.step, spans)
    daylight = marked & ~sample_categories.is_night(analysis) if has_points(analysis) else marked
    return daylight if daylight.any() else marked


def _initial_span(analysis: Analysis, evidence: Evidence | None) -> Span:
    seconds = seconds_of(analysis.table)
    if evidence and (span := evidence.initial_span()):
        return span
    if not is_long(analysis):
        return int(seconds[0]), int(seconds[-1] + analysis.table.step)
    if has_points(analysis):
        return sample_categories.busiest_week(analysis)
    middle = int(seconds[len(seconds) // 2]) // DAY * DAY
    return middle, middle + sample_categories.WEEK * DAY


def filtered_series(
    analysis: Analysis,
    first: pd.Timestamp | None,
    last: pd.Timestamp | None,
    evidence: Evidence | None = None,
) -> Series:
    """The series between two dates. Without dates: the note's days, all the data or one week of it."""
    table = analysis.table
    all_seconds = seconds_of(table)
    if first is None and last is None:
        span = _initial_span(analysis, evidence)
        first, last = (pd.Timestamp(moment, unit="s") for moment in span)
    start = int(all_seconds[0] if first is None else first.timestamp())
    end = int(all_seconds[-1] + table.step if last is None else last.timestamp())
    rows = window(all_seconds, first, last)
    seconds = all_seconds[rows]
    frame = channels(table, analysis.study.site.bifaciality).iloc[rows]
    by_category = {}
    if has_points(analysis):
        codes = sample_categories.shown_categories(analysis)[rows]
        for name in sample_categories.shown_tally(analysis):
            by_category[name] = np.flatnonzero(codes == CATEGORY_CODES[name])
    if (marked := marked_samples(analysis, evidence)) is not None:
        by_category["marked"] = np.flatnonzero(marked[rows])
    lines, markers = {}, dict[str, dict[str, Curve]]()
    buckets = len(seconds) if len(seconds) <= _ALL_MARKERS_UP_TO else MARKER_BUCKETS
    for role in frame.columns.intersection(["poa_global", "power"]):
        values = frame[role].to_numpy()
        lines[role] = thinned_line(seconds, values, table.step)
        markers[role] = {}
        for name, positions in by_category.items():
            peaks = positions[extremes(seconds[positions], values[positions], buckets, lows=False)]
            if len(peaks):
                markers[role][name] = Curve(seconds[peaks], values[peaks])
    columns, named, spans = dict[str, dict[str, Curve]](), set[str](), []
    if evidence:
        stamps, step = seconds_of(evidence.table), evidence.table.step
        part = window(stamps, first, last)
        for role, sensors in evidence.columns().items():
            columns[role] = {
                name: thinned_line(stamps[part], v[part], step) for name, v in sensors.items()
            }
            named |= set(filter(evidence.mentions, sensors))
        spans = [(a, b) for a, b in evidence.spans if a < end and b > start]
    thinned = len(seconds) > 2 * BUCKETS
    return Series(lines, markers, start, end, len(seconds), thinned, columns, named, spans)


def doubted_points(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """The points in groups: those in no doubt, then those that each warning or error would exclude."""
    points = analysis.points
    rest = pd.concat([interval.points for interval in points.intervals if not interval.skipped])
    groups: dict[str, pd.DataFrame] = {}
    for note in judgement(analysis).notes:
        excluded = [e for mend in note.mends for e in mend.settings.get("exclusions", [])[:1]]
        inside = filters.overlapping(index_seconds(rest.index), points.period, note.spans)
        if note.level != "info" and excluded and inside.any():
            name = excluded[0]["reason"]
            groups[name], rest = pd.concat([groups.get(name), rest[inside]]), rest[~inside]
    return {"Other points": rest, **groups}
