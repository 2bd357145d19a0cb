"""The samples and the columns that a note is about."""

from dataclasses import dataclass

import numpy as np

from ....data.messages import InputError, Note
from ....data.table import Table
from ....models.capacity import filters
from ....models.spans import DAY, Span
from ...analysis import Analysis
from ...checks.running import data_notes
from ...samples.clear_sky import seconds_of
from ...verdicts.judgement import judgement
from .sample_categories import CATEGORY_CODES, best_week

_LONGEST_INITIAL_SPAN = 14 * DAY
_MOST_COLUMNS = 6


@dataclass(frozen=True)
class Evidence:
    notes: list[Note]
    table: Table  # the one that the notes were found in

    @property
    def spans(self) -> list[Span]:
        """The notes' time spans. Empty if they cover every sample, as marking all shows nothing."""
        spans = sorted({span for note in self.notes for span in note.spans})
        covered = filters.overlapping(seconds_of(self.table), self.table.step, spans)
        return [] if covered.all() else spans

    def mentions(self, column: str) -> bool:
        return any(column in note.subject for note in self.notes)

    def columns(self) -> dict[str, dict[str, np.ndarray]]:
        """The columns that a note mentions, then the role's others, by role. Omits what the series draws."""
        table, by_role = self.table, {}
        for role, used in table.sensors.items():
            peers = used | table.alternatives.get(role, {})
            if role == "power" and any(map(self.mentions, table.devices)):
                peers = table.devices
            named = list(filter(self.mentions, peers))
            drawn_anyway = role in ("poa_global", "power") and len(used) == 1 and named == [*used]
            if named and not drawn_anyway:
                shown = list(dict.fromkeys([*named, *peers]))[:_MOST_COLUMNS]
                by_role[role] = {name: peers[name] for name in shown}
        return by_role

    def initial_span(self) -> Span | None:
        """The days to show first: around the spans, or around their fullest week if far apart."""
        if not (spans := self.spans):
            return None
        seconds, step = seconds_of(self.table), self.table.step
        first, end = spans[0][0], max(end for _, end in spans)
        inside = seconds[filters.overlapping(seconds, step, spans)]
        if end - first > _LONGEST_INITIAL_SPAN and len(inside):
            first, end = best_week(inside, np.zeros_like(inside), np.ones(len(CATEGORY_CODES)))
            inside = inside[(inside >= first) & (inside < end)]
            first, end = inside[0], inside[-1] + step
        # A day on either side shows what sound samples look like.
        first, end = (first // DAY - 1) * DAY, ((end - 1) // DAY + 2) * DAY
        return int(max(first, seconds[0])), int(min(end, seconds[-1] + step))


def find_evidence(analysis: Analysis, code: str) -> Evidence | None:
    """The evidence for the notes with this code. None if there are none, as after a mend."""
    try:
        notes = judgement(analysis).notes
    except InputError:  # there is no test
        notes = []
    if matching := [note for note in notes if note.code == code]:
        return Evidence(matching, analysis.table)
    matching = [note for note in data_notes(analysis.with_every_role) if note.code == code]
    return Evidence(matching, analysis.with_every_role.table) if matching else None
