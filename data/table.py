"""Put each role's columns on one time grid, in the program's units: the `Table`."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from .channels.channel import Channel, Written, averaged, mean_of
from .channels.chooser import ChannelChooser
from .channels.pairing import Choice
from .channels.request import Request
from .formats.catalog import Catalog
from .layouts.recognition import computed_columns, is_simulated
from .messages import InputError, Mend, Note, count, listing
from .options import ROLES
from .recordings.recording import Devices, Recording
from .recordings.standard_time import check_span
from .time.spellings import TYPICAL_YEAR
from .time.stamps import DAY
from .time.steps import average_into, find_phase, grid_starts, step_text
from .time.zones import offset_text

FAR_FROM_SOLAR_HOURS = 3.5
_Move = tuple[Recording, int]  # a recording, and the seconds to add to its times


@dataclass
class Table:
    index: pd.DatetimeIndex  # the start of each sample, in local standard time
    step: int  # seconds
    utc_offset: int | None  # seconds
    sensors: dict[str, dict[str, np.ndarray]]  # role → column → values
    alternatives: dict[str, dict[str, np.ndarray]]  # columns that could play a role, but do not
    extras: dict[str, np.ndarray]  # columns without a role, as the files have them
    units: dict[str, list[str]]  # role → each column's unit in the files
    reasons: dict[str, str]  # role → why its columns were chosen
    first_stamp: str
    last_stamp: str
    first_day: pd.Timestamp
    simulated: bool
    typical_year: bool
    notes: list[Note]
    # Power of each device in kW: the columns of a sum, or the inverters behind a meter. Two or more, or none.
    devices: dict[str, np.ndarray] = field(default_factory=dict)
    weights: dict[str, dict[str, float]] = field(default_factory=dict)  # role → column → share
    negated: tuple[str, ...] = ()  # columns whose sign the study reverses
    stamped_in_utc: bool = False
    parts: dict[str, tuple[str, ...]] = field(default_factory=dict)  # a sensor → the columns summed
    computed: frozenset[str] = frozenset()  # a simulator's variables, which no sensor measured
    written: dict[str, Written] = field(default_factory=dict)  # role → its first column
    stacked: tuple[Devices, ...] = ()  # the plants or devices that were chosen or combined

    @property
    def columns(self) -> dict[str, list[str]]:
        return {
            role: [column for name in sensors for column in self.parts.get(name, (name,))]
            for role, sensors in self.sensors.items()
        }

    def role(self, role: str) -> np.ndarray:
        """A role's columns combined: power is summed, and other roles are averaged.

        A sum or a weighted mean is NaN where any column is; a plain mean uses the columns present.
        """
        combined = self._combined(role)
        return np.maximum(combined, 0) if role == "wind_speed" else combined

    def _combined(self, role: str) -> np.ndarray:
        # Sorted by name, so that rounding does not depend on the order of the columns in the file.
        names = sorted(self.sensors[role])
        columns = [self.sensors[role][name] for name in names]
        if len(columns) == 1:
            return columns[0]
        if role == "power":
            return np.sum(columns, axis=0)
        if shares := self.weights.get(role):
            used = np.array([shares[name] for name in names])[:, None]
            return averaged(role, lambda each: (used * each)[used[:, 0] > 0].sum(axis=0), columns)
        return averaged(role, mean_of, columns)

    def frame(self, *roles: str) -> pd.DataFrame:
        """A frame of the named roles that the table has, or of all its roles if none is named."""
        present = [role for role in roles or self.sensors if role in self.sensors]
        return pd.DataFrame({role: self.role(role) for role in present}, self.index, copy=False)


def _common_offset(recordings: list[Recording], longitude: float | None) -> int | None:
    known = [r.utc_offset for r in recordings if r.utc_offset is not None]
    if not known:
        return None
    offset = next((seconds for seconds in known if seconds), 0)
    if longitude is not None:
        distance = abs((offset / 3600 - longitude / 15 + 12) % 24 - 12)
        if distance > FAR_FROM_SOLAR_HOURS:  # probably UTC: shift, so that midnight falls at night
            return round(longitude / 15) * 3600
    return offset


class _Grid:
    """The table's time grid: at the coarsest step, and covering every recording's samples."""

    def __init__(self, moves: list[_Move]) -> None:
        coarsest, shift = max(moves, key=lambda move: (move[0].step, len(move[0].starts)))
        self.step = coarsest.step
        self._phase = phase = find_phase(coarsest.starts + shift, self.step)
        self._steps = {(r, s): r.steps for r, s in moves}
        placed = {(r, s): grid_starts(r.starts + s, r.steps, self.step, phase) for r, s in moves}
        distinct = {m: s[np.r_[True, np.diff(s) != 0]] for m, s in placed.items()}
        self.starts = distinct[coarsest, shift]
        if len(moves) > 1 or (np.diff(self.starts) < 0).any():
            self.starts = np.unique(np.concatenate(list(distinct.values())))
        self._slots = {
            move: None if np.array_equal(starts, self.starts) else self.starts.searchsorted(starts)
            for move, starts in placed.items()
        }
        regular = [(r, s) for r, s in moves if r.step == self.step and r.row_steps is None]
        # Of those, by name: how many rows share a slot, and which have stamps off the grid.
        self.merged = {r.name: len(placed[r, s]) - len(distinct[r, s]) for r, s in regular}
        self.drifting = {
            r.name
            for r, s in moves
            if r.name in self.merged and (placed[r, s] != r.starts + s).any()
        }

    def place(self, values: np.ndarray, move: _Move) -> np.ndarray:
        slots, steps = self._slots[move], self._steps[move]
        if slots is None and np.all(steps >= self.step):
            return values
        slots = np.arange(len(values)) if slots is None else slots
        return average_into(values, slots, len(self.starts), steps, self.step)

    def admit(self, move: _Move) -> bool:
        """Prepare to place a recording without changing the grid. False if its step is coarser or varies."""
        recording, shift = move
        if move not in self._slots and recording.step <= self.step and recording.row_steps is None:
            starts = grid_starts(recording.starts + shift, recording.step, self.step, self._phase)
            slots = self.starts.searchsorted(starts).clip(max=len(self.starts) - 1)
            self._slots[move] = slots
            self._steps[move] = np.where(self.starts[slots] == starts, recording.step, 0)
        return move in self._slots


def _shares(role: str, choice: Choice, weights: tuple[float, ...]) -> dict[str, float]:
    names = [channel.name for channel in choice.channels]
    if len(weights) != len(names):
        raise InputError(
            f"weights.{role} has {count(len(weights), 'weight')}, but the role has "
            f"{count(len(names), 'column')}: {listing(names, 20)}. Give one for each, in that order."
        )
    return {name: weight / sum(weights) for name, weight in zip(names, weights, strict=True)}


def _join_notes(used: list[Recording], grid: _Grid, offset: int | None) -> list[Note]:
    notes = []
    for recording in used:
        if recording.stamp is None:
            text = (
                f"{recording.name} does not say whether a stamp marks the start or the end of its "
                'sample; the start was assumed. Set time.stamp to "end" if it marks the end.'
            )
            mend = Mend("Stamps mark the end", {"time": {"stamp": "end"}})
            notes.append(Note("stamp_assumed", text, "info", (mend,) if len(used) == 1 else ()))
        if recording.name in grid.drifting:
            text = f"Stamps of {recording.name} were moved to the nearest {step_text(grid.step)}"
            if merged := grid.merged[recording.name]:
                text += f"; {count(merged, 'row')} then shared a stamp and were averaged"
            notes.append(Note("drifting_stamps", f"{text}."))
        if offset is not None and recording.utc_offset not in (None, offset):
            text = f"Times of {recording.name} are shown in UTC{offset_text(offset)}."
            notes.append(Note("clock_converted", text))
        if offset is not None and recording.utc_offset is None:
            text = (
                f"{recording.name} gives no time zone, and was taken to be on "
                f"UTC{offset_text(offset)} like the other files. Set its zone if it is not."
            )
            notes.append(Note("clock_assumed", text, "warning"))
    if len(used) > 1:
        names = listing([f"{r.name} at {step_text(r.step)}" for r in used])
        notes.append(Note("joined", f"Joined on time, at {step_text(grid.step)}: {names}."))
        if max(r.starts[0] for r in used) > min(r.starts[-1] for r in used) + DAY:
            spans = listing(
                [f"{r.name} ({r.first_stamp[:10]} to {r.last_stamp[:10]})" for r in used]
            )
            text = f"The files do not overlap in time: {spans}. Give files of the same period."
            notes.append(Note("no_overlap", text, "error", cause="reading"))
    return notes


def build_table(catalog: Catalog, recordings: list[Recording], request: Request) -> Table:
    chooser = ChannelChooser(catalog, recordings, request)
    chosen: dict[str, Choice] = {r: chooser.chosen[r] for r in ROLES if r in chooser.chosen}
    comparisons = {
        role: chooser.comparison_channels(role, c) for role, c in request.comparisons.items()
    }
    in_use = {c.name for choice in chosen.values() for c in choice.channels} | set(request.extras)
    in_use |= {name for choice in chosen.values() for name in choice.parts}
    used = [r for r in recordings if in_use & r.values.keys()] or recordings[:1]
    offset = _common_offset(used, request.longitude)

    def move(recording: Recording, role: str = "") -> _Move:
        source = offset if recording.utc_offset is None else recording.utc_offset
        seconds = (offset or 0) - (source or 0) + round(60 * request.shift_minutes.get(role, 0))
        return recording, seconds

    moves = [move(r) for r in used if not chosen or r.values.keys() & set(request.extras)]
    moves += [move(c.recording, role) for role in chosen for c in chosen[role].channels]
    grid = _Grid(list(dict.fromkeys(moves)))
    check_span(grid.starts[0], grid.starts[-1], "the files together")
    if grid.step > 3 * 3600 and len(grid.starts) > 3:
        raise InputError(
            f"The data has one row every {grid.step / 3600:g} hours. Export hourly or finer data."
        )

    def placed(role: str, channels: list[Channel]) -> dict[str, np.ndarray]:
        return {
            c.name: averaged(role, partial(grid.place, move=move(c.recording, role)), c.values)
            for c in channels
            if move(c.recording, role) in moves
        }

    earliest = min(used, key=lambda r: r.starts[0] + r.stamp_delay + move(r)[1])
    latest = max(used, key=lambda r: r.starts[-1] + r.stamp_delay + move(r)[1])
    first = earliest.starts[0] + earliest.stamp_delay + move(earliest)[1]
    index = pd.DatetimeIndex(grid.starts.astype("datetime64[s]"))
    notes = catalog.notes + [note for recording in used for note in recording.notes]
    notes += [r.lines.note(r.name) for r in used if not r.lines.is_plain]
    notes += _join_notes(used, grid, offset) + chooser.notes
    parts = chosen["power"].devices if "power" in chosen else []
    parts = [c for c in parts if grid.admit(move(c.recording, "power"))]
    devices = {c.name: grid.place(c.values, move(c.recording, "power")) for c in parts}
    # Text in a column of numbers is only reported if that column is in use.
    read = in_use | devices.keys()
    notes = [note for note in notes if note.code != "text_cells" or read & set(note.subject)]
    taken = {recording.name for recording in used} | {c.recording.name for c in parts}
    if absent := sorted(request.weights.keys() - chosen.keys()):
        raise InputError(f"weights.{absent[0]} is set, but no column plays that role. Remove it.")
    if unused := [family.name for family in catalog.families if family.name not in taken]:
        notes.append(Note("unused_files", f"No column of {listing(unused)} is in use.", "warning"))
    return Table(
        index=index,
        step=grid.step,
        utc_offset=offset,
        sensors={role: placed(role, chosen[role].channels) for role in chosen},
        alternatives={role: placed(role, chosen[role].alternatives) for role in chosen}
        | {role: placed(role, channels) for role, channels in comparisons.items()},
        extras={
            name: grid.place(recording.values[name], move(recording))
            for name in request.extras
            for recording in used
            if name in recording.values
        },
        units={role: choice.units for role, choice in chosen.items()},
        reasons={role: choice.candidate.reason for role, choice in chosen.items()},
        first_stamp=earliest.first_stamp,
        last_stamp=latest.last_stamp,
        first_day=pd.Timestamp(int(first), unit="s").normalize(),
        simulated=is_simulated(catalog),
        typical_year=earliest.typical_year or index[len(index) // 2].year == TYPICAL_YEAR,
        notes=notes,
        devices=devices if len(devices) > 1 else {},
        weights={role: _shares(role, chosen[role], w) for role, w in request.weights.items()},
        negated=request.negated,
        stamped_in_utc={r.utc_offset for r in used} - {None} == {0},
        parts={c.channels[0].name: c.parts for c in chosen.values() if c.parts},
        computed=computed_columns(catalog),
        stacked=tuple(dict.fromkeys(stacked for r in used for stacked in r.devices)),
        written={role: Written.of(choice.channels[0]) for role, choice in chosen.items()},
    )
