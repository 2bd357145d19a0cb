"""A column in the program's units, and how columns of different files are compared."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..messages import Level, Mend, Note, listing
from ..recordings.recording import Recording
from ..units import Unit

ALIGNED_ROWS = 5000
SUNSHINE = 300.0  # W/m²
Names = tuple[str, ...]


@dataclass(frozen=True)
class Channel:
    name: str
    unit: Unit
    values: np.ndarray  # in the program's units, on its recording's rows
    recording: Recording
    impossible: int  # how many values were outside the role's range, and are now NaN

    def on(self, other: Recording, rows: slice) -> np.ndarray:
        """The values averaged onto the given rows of another recording, which may have another step."""
        source = self.recording
        if source is other:
            return self.values[rows]
        starts = other.starts[rows]
        if source.utc_offset is not None and other.utc_offset is not None:
            starts = starts + source.utc_offset - other.utc_offset
        half_window = max(source.step, other.step) / 2
        middles = starts + (other.step - source.step) / 2
        first, end = source.starts.searchsorted([middles - half_window, middles + half_window])
        totals = np.r_[0, np.nancumsum(self.values)]
        present = np.r_[0, np.cumsum(~np.isnan(self.values))]
        counts = present[end] - present[first]
        return (totals[end] - totals[first]) / np.where(counts, counts, np.nan)


@dataclass(frozen=True)
class Written:
    """Some of a column's values as the file has them, so that other units can be tried."""

    name: str
    unit: Unit  # as it was read
    step: int
    values: np.ndarray


@dataclass
class Choice:
    channels: list[Channel]
    reason: str
    alternatives: list[Channel] = field(default_factory=list)
    devices: list[Channel] = field(default_factory=list)
    parts: Names = ()  # the files' columns, if the one channel is their sum

    @property
    def units(self) -> list[str]:
        return [channel.unit.name for channel in self.channels] * (len(self.parts) or 1)


def quantile(values: np.ndarray, share: float) -> float:
    subset = values[:: max(1, len(values) // 50_000) | 1]
    subset = subset[~np.isnan(subset)]
    return float(np.quantile(subset, share)) if len(subset) else np.nan


def mean_of(columns: Sequence[np.ndarray]) -> np.ndarray:
    """The mean across columns in each row, ignoring NaN."""
    total, present = np.zeros(len(columns[0])), np.zeros(len(columns[0]))
    for column in columns:
        valid = ~np.isnan(column)
        np.add(total, column, out=total, where=valid)
        present += valid
    return total / np.where(present, present, np.nan)


class AlignedColumns:
    """Columns on the same few thousand rows, to compare them. `poa` is None without sunshine."""

    def __init__(self, channels: Sequence[Channel], poa: Sequence[Channel]) -> None:
        base = max((c.recording for c in channels), key=lambda r: (r.step, len(r.starts), r.name))
        rows = slice(None, None, len(base.starts) // ALIGNED_ROWS | 1)
        self.values = {channel.name: channel.on(base, rows) for channel in channels}
        self.poa = mean_of([channel.on(base, rows) for channel in poa]) if poa else None
        if self.poa is not None and (self.poa > SUNSHINE).sum() < 5:
            self.poa = None

    def in_sunshine(self, values: np.ndarray) -> np.ndarray:
        return values if self.poa is None else values[self.poa > SUNSHINE]


def rival_note(role: str, text: str, choices: Sequence[Names], doubtful: bool) -> Note:
    """A note with a mend for each choice of columns. The one in use is first, to be confirmed."""
    mends = tuple(
        Mend(f"Use {listing(list(names), 2)}", {"columns": {role: list(names)}})
        for names in dict.fromkeys(choices)
    )
    level: Level = "warning" if doubtful else "info"
    return Note("rival_columns", text, level, mends, not doubtful, subject=choices[0])
