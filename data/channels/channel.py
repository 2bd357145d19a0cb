"""A column in the program's units, and how columns of different files are compared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..recordings.recording import Recording
from ..units import Unit

SUNSHINE = 300.0  # W/m²
Names = tuple[str, ...]


@dataclass(frozen=True)
class Channel:
    name: str
    unit: Unit
    values: np.ndarray  # in the program's units, on its recording's rows
    raw: np.ndarray  # in the file's unit
    recording: Recording
    impossible: int  # how many values were outside the role's range, and are now NaN

    def on(self, other: Recording) -> np.ndarray:
        """The values averaged onto the rows of another recording, which may have another step."""
        source = self.recording
        if source is other:
            return self.values
        starts = other.starts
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

    @classmethod
    def of(cls, channel: Channel) -> "Written":
        values = channel.raw[:: len(channel.raw) // 20_000 + 1 | 1]
        return cls(channel.name, channel.unit, channel.recording.step, values[~np.isnan(values)])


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


def averaged(role: str, mean: Callable[[Any], np.ndarray], values: Any) -> np.ndarray:
    """Apply a `mean` as the role needs it: that of the directions 350° and 10° is north."""
    if role != "wind_direction":
        return mean(values)
    angles = np.radians(values)
    return np.degrees(np.arctan2(mean(np.sin(angles)), mean(np.cos(angles)))).round(9) % 360
