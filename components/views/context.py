"""What a view is given."""

from dataclasses import dataclass, field

import pandas as pd

from ...service.analysis import Analysis
from ...service.checks.running import data_notes
from ...service.reexports import ROSS, InputError, count
from ...service.verdicts.judgement import idle_acceptances, judgement
from ..blocks import Block, Items, Notes, Text, withdraw

# Each quantity's label, and the roles of which it needs one.
_MAPS = {
    "current": ("Normalised current", {"i_sc"}),
    "power": ("Normalised power", {"power"}),
    "residual": ("Residuals", {"power"}),
    "blue": ("Blue fraction", {"blue_fraction", "spectrum"}),
}


class NothingFitted(InputError):
    """No interval has enough points yet, as on the first days of a test."""


@dataclass(frozen=True)
class Context:
    analysis: Analysis
    options: dict[str, str] = field(default_factory=dict)  # the view's own choices, from the URL
    for_report: bool = False

    @property
    def is_single_test(self) -> bool:
        return len(self.analysis.points.fitted) == 1

    def model(self) -> str:
        """The chosen model; else Ross, whose residuals show the wind best."""
        keys = self.analysis.study.models
        return next((key for key in (self.options.get("model"), ROSS.key) if key in keys), keys[0])

    def interval(self) -> int:
        """The number of the interval that holds the chosen day; else of the one with the most data."""
        intervals = self.analysis.points.intervals
        # A label is an interval's first day. It may be from before their length was changed.
        if day := self.moment("interval"):
            for n, interval in enumerate(intervals):
                if interval.start.normalize() <= day.normalize() <= interval.last_day:
                    return n
        return max(range(len(intervals)), key=lambda n: intervals[n].minutes)

    def maps(self) -> dict[str, str]:
        """What the sun map can show of this data, the most telling first."""
        roles = self.analysis.reading.columns
        return {key: label for key, (label, needs) in _MAPS.items() if needs & roles.keys()}

    def map_quantity(self) -> str:
        chosen = self.options.get("map", "")
        return chosen if chosen in _MAPS else next(iter(self.maps()), "power")

    def moment(self, name: str) -> pd.Timestamp | None:
        try:
            moment = pd.Timestamp(self.options.get(name) or "")
        except ValueError:
            return None
        return None if pd.isna(moment) else moment.tz_localize(None)

    def require_fits(self) -> None:
        points = self.analysis.points
        if not points.fitted:
            raise NothingFitted(next(n.text for n in points.notes if n.code == "nothing_fitted"))

    def marked(self, title: str) -> str:
        """The title of something that shows ratios, saying so if any is provisional."""
        withheld = judgement(self.analysis).withheld
        tested = self.analysis.test.capacities(self.analysis.test.model).values
        some = f" in {len(withheld)} of {len(tested)}" * (len(withheld) < len(tested))
        return f"{title} (provisional{some})" if withheld else title

    def acceptances(self) -> list[Block]:
        """The accepted findings, and the acceptances that no finding needs, each to be withdrawn."""
        if not self.analysis.study.accepted:
            return []
        try:
            judged = judgement(self.analysis)
        except InputError:
            return []
        idle = [
            Text(f"{entry.code}: {entry.reason}", (withdraw(entry.code, entry.subject),))
            for entry in idle_acceptances(self.analysis, judged.notes)
        ]
        title = "Acceptances that no longer apply"
        return [
            Notes(judged.accepted, ""),
            *([Items("idle-acceptances", title, idle)] if idle else []),
        ]

    def doubts(self) -> list[Block]:
        """The errors, and the warnings in a closed fold."""
        if self.for_report:  # the report lists every note once
            return []
        try:
            notes = judgement(self.analysis).notes
        except InputError:  # there is no test, which need not stop this view
            notes = data_notes(self.analysis)
        warnings = [note for note in notes if note.level == "warning" and not note.accepted]
        return [
            Notes([note for note in notes if note.level == "error"], ""),
            *self.acceptances(),
            Notes(warnings, count(len(warnings), "warning"), folded=True),
        ]
