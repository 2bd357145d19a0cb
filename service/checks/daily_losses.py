"""A loss that recurs at the same hours: its finding, and the exclusion that answers it."""

import numpy as np
import pandas as pd

from ...data.messages import Mend, Note
from ...data.table import Table
from ...models.capacity import filters
from ...models.spans import DAY, Span, runs
from .answers import exclude, exclude_daily

_REASON = "Low power at the same hours each day"
_COVERED = 0.8  # the least share of a finding's times that the daily hours must hold


def daily_answers(
    table: Table, starts: np.ndarray, step: int, spans: tuple[Span, ...]
) -> tuple[Mend, ...]:
    """Exclude the hours at which most of these samples lie in the spans, if that is their pattern."""
    starts = starts[
        (starts >= spans[0][0] // DAY * DAY) & (starts < (spans[-1][1] // DAY + 1) * DAY)
    ]
    marked, slot = filters.overlapping(starts, step, spans), max(step, 900)
    slots = starts % DAY // slot * slot
    usual = pd.Series(marked).groupby(slots).mean() > 0.5
    if usual.all() or len(np.unique(starts[marked] // DAY)) < 3:
        return ()
    if np.isin(slots[marked], usual.index[usual]).mean() < _COVERED:
        return ()
    # Hours that reach the first or last light are taken to midnight, for the other side's sake.
    begins, ends = [0, *usual.index[1:]], [0, *(usual.index[:-1] + slot), DAY]
    hours = [(int(begins[a]), int(ends[b])) for a, b in zip(*runs(usual.to_numpy()), strict=True)]
    return (exclude_daily(table, starts, hours, _REASON),)


def daily_loss(
    code: str, table: Table, starts: np.ndarray, step: int, spans: tuple[Span, ...]
) -> Note:
    text = (
        "Power is low for the light at the same hours day after day, and not at noon, {when}. Shade "
        "can do that, and so can trackers or a sensor that are askew."
    )
    mends = *daily_answers(table, starts, step, spans), exclude(table, spans, _REASON)
    return Note(code, text, "warning", mends, spans=spans)
