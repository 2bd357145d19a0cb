"""The time series, thinned for drawing without losing its extremes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...data.time.seconds import index_seconds
from ...models import filters
from ..analysis import Analysis
from ..samples.clear_sky import seconds_of
from ..samples.sample_filters import CODES, channels
from ..verdicts.judgement import judgement

BUCKETS = 700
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


def extremes(
    seconds: np.ndarray, values: np.ndarray, buckets: int, lows: bool = True
) -> np.ndarray:
    """Positions of the highest and lowest value in each of equal spans of time."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) <= (2 if lows else 1) * buckets:
        return known
    seconds, values = seconds[known], values[known]
    edges = np.linspace(seconds[0], seconds[-1], buckets, endpoint=False).astype(np.int64)
    firsts = np.unique(seconds.searchsorted(edges))
    sizes = np.diff(np.r_[firsts, len(values)])
    found = []
    for extreme in (np.maximum, np.minimum) if lows else (np.maximum,):
        hits = np.flatnonzero(values == np.repeat(extreme.reduceat(values, firsts), sizes))
        found.append(hits[hits.searchsorted(firsts)])
    return known[np.unique(np.concatenate(found))]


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
    high = (
        len(seconds) if last is None else int(seconds.searchsorted(int(last.timestamp()), "right"))
    )
    return slice(low, high)


def filtered_series(
    analysis: Analysis, first: pd.Timestamp | None, last: pd.Timestamp | None
) -> Series:
    table = analysis.table
    everything = seconds_of(table)
    rows = window(everything, first, last)
    seconds, fates = everything[rows], analysis.points.fates[rows]
    frame = channels(table, analysis.study.site.bifaciality).iloc[rows]
    lines, markers = {}, {}
    by_fate = {name: np.flatnonzero(fates == CODES[name]) for name in analysis.points.tally}
    buckets = len(seconds) if len(seconds) <= _ALL_MARKERS_UP_TO else MARKER_BUCKETS
    for role in ("poa_global", "power"):
        values = frame[role].to_numpy()
        lines[role] = thinned_line(seconds, values, table.step)
        picked = {
            n: at[extremes(seconds[at], values[at], buckets, False)] for n, at in by_fate.items()
        }
        markers[role] = {n: Curve(seconds[at], values[at]) for n, at in picked.items() if len(at)}
    return Series(
        lines,
        markers,
        int(everything[0] if first is None else first.timestamp()),
        int(everything[-1] + table.step if last is None else last.timestamp()),
        len(seconds),
        len(seconds) > 2 * BUCKETS,
    )


def doubted_points(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """The points that no note doubts, and then those that each note's mend would exclude."""
    points = analysis.points
    rest = pd.concat([interval.points for interval in points.intervals if not interval.skipped])
    groups: dict[str, pd.DataFrame] = {}
    for note in judgement(analysis).notes:
        excluded = [e for mend in note.mends for e in mend.settings.get("exclusions", [])]
        inside = filters.overlapping(index_seconds(rest.index), points.period, note.spans)
        if note.level != "info" and excluded and inside.any():
            name = excluded[0]["reason"]
            groups[name], rest = pd.concat([groups.get(name), rest[inside]]), rest[~inside]
    return {"Other points": rest, **groups}
