"""The samples and the columns that a note is about."""

from dataclasses import dataclass

import numpy as np

from ....data.messages import InputError, Note
from ....data.table import Table
from ....models.capacity import filters
from ....models.spans import DAY, Span
from ...analysis import Analysis
from ...samples.clear_sky import seconds_of
from ...verdicts.judgement import judgement
from .sample_categories import CATEGORY_CODES, best_week

_LONGEST_OPENING = 14 * DAY
_MOST_COLUMNS = 6


@dataclass(frozen=True)
class Evidence:
    notes: list[Note]
    table: Table  # the one that the notes were found in

    @property
    def spans(self) -> list[Span]:
        """None, if they hold every sample: marks on all would tell nothing."""
        spans = sorted({span for note in self.notes for span in note.spans})
        return (
            []
            if filters.overlapping(seconds_of(self.table), self.table.step, spans).all()
            else spans
        )

    def names(self, column: str) -> bool:
        return any(f'"{column}"' in note.text for note in self.notes)

    def columns(self) -> dict[str, dict[str, np.ndarray]]:
        """By role, the named columns and then their peers. Not where the series has all there is."""
        table, found = self.table, {}
        for role, used in table.sensors.items():
            peers = used | table.alternatives.get(role, {})
            if role == "power" and any(map(self.names, table.devices)):
                peers = table.devices
            named = list(filter(self.names, peers))
            drawn_anyway = role in ("poa_global", "power") and len(used) == 1 and named == [*used]
            if named and not drawn_anyway:
                shown = list(dict.fromkeys([*named, *peers]))[:_MOST_COLUMNS]
                found[role] = {name: peers[name] for name in shown}
        return found

    def opening(self) -> Span | None:
        """Whole days around the spans; if they lie far apart, the week with most of them."""
        if not (spans := self.spans):
            return None
        seconds, step = seconds_of(self.table), self.table.step
        first, end = spans[0][0], max(end for _, end in spans)
        inside = seconds[filters.overlapping(seconds, step, spans)]
        if end - first > _LONGEST_OPENING and len(inside):
            first, end = best_week(inside, 0 * inside, np.ones(len(CATEGORY_CODES)))
            inside = inside[(inside >= first) & (inside < end)]
            first, end = inside[0], inside[-1] + step
        # A day on either side shows what sound samples look like.
        first, end = (first // DAY - 1) * DAY, ((end - 1) // DAY + 2) * DAY
        return int(max(first, seconds[0])), int(min(end, seconds[-1] + step))


def evidence(analysis: Analysis, code: str) -> Evidence | None:
    """None once the note is mended."""
    try:
        notes = judgement(analysis).notes
    except InputError:  # there is no test
        notes = []
    if found := [note for note in notes if note.code == code]:
        return Evidence(found, analysis.table)
    found = [note for note in analysis.with_every_role.quality.data_notes if note.code == code]
    return Evidence(found, analysis.with_every_role.table) if found else None
