"""Choose each role's columns and units, with the values as evidence, and convert them."""

import re
from dataclasses import dataclass, field

import numpy as np

from ..formats.catalog import Catalog
from ..messages import InputError, Mend, Note, count, listing
from ..recordings.recording import Recording
from ..units import ROLE_RANGES, UNITS, Unit, units_of
from .candidates import UNCLEAR, Candidate, is_energy

MIN_USABLE_SHARE = 0.5  # of the rows that the role's fullest candidate has
MAX_POWER_PER_CAPACITY = 2.0
WATTS_ABOVE = 100_000  # with no capacity to compare: few plants exceed 100 MW


@dataclass(frozen=True)
class Channel:
    name: str
    unit: Unit
    values: np.ndarray  # in the program's units, on its recording's rows
    recording: Recording
    impossible: int


@dataclass
class Choice:
    channels: list[Channel]
    reason: str
    alternatives: list[Channel] = field(default_factory=list)
    devices: list[Channel] = field(default_factory=list)


@dataclass
class _Option:
    candidate: Candidate
    channels: list[Channel]
    filled: float  # the share of rows that have a possible value
    notes: list[Note]


def _quantile(values: np.ndarray, share: float) -> float:
    sample = values[:: max(1, len(values) // 50_000) | 1]
    sample = sample[~np.isnan(sample)]
    return float(np.quantile(sample, share)) if len(sample) else np.nan


def _is_counter(values: np.ndarray) -> bool:
    """A running total never falls, or falls only when it is reset."""
    changes = np.diff(values[~np.isnan(values)])
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    return bool(rises > 5 and falls < 0.15 * rises and (changes == 0).any() | (rises > 50))


@dataclass
class ChannelChooser:
    catalog: Catalog
    recordings: list[Recording]
    stated_units: dict[str, str]
    dc_capacity_kw: float | None
    notes: list[Note] = field(default_factory=list)
    chosen: dict[str, Choice] = field(default_factory=dict)

    def _recording(self, name: str) -> Recording:
        return next(recording for recording in self.recordings if name in recording.values)

    def _raw(self, name: str) -> np.ndarray:
        return self._recording(name).values[name]

    def _power_unit(self, names: tuple[str, ...]) -> tuple[str, str]:
        energy = "h" if is_energy(self.catalog.columns[names[0]]) else ""
        peak = float(np.nansum([_quantile(self._raw(name), 0.99) for name in names]))
        if energy:
            peak *= 3600 / self._recording(names[0]).step
        if self.dc_capacity_kw and peak > 0:
            share = peak / (0.7 * self.dc_capacity_kw)
            unit = min(("W", "kW", "MW"), key=lambda u: abs(np.log(share * UNITS[u].factor)))
            return unit + energy, "that fits the DC capacity"
        if re.search(r"__\d+$", names[0]):
            return "W" + energy, "PVDAQ gives watts; the DC capacity would settle it"
        unit = "W" if peak > WATTS_ABOVE else "kW"
        return unit + energy, f"it peaks near {peak:,.0f}; the DC capacity would settle it"

    def _unit_from_values(self, role: str, names: tuple[str, ...], name: str) -> tuple[str, str]:
        """A unit for a column that states none, and the reason if there is one to tell."""
        if role == "power":
            return self._power_unit(names)
        quantity, raw = ROLE_RANGES[role][0], self._raw(name)
        middle, high = _quantile(raw, 0.5), _quantile(raw, 0.95)
        if quantity == "temperature":
            if 200 < middle < 370:
                return "K", f"its median is {middle:.0f}"
            air = self.chosen["temp_air"].channels[0] if "temp_air" in self.chosen else None
            if air and air.unit.name == "°F":
                low, air_low = _quantile(raw, 0.1), _quantile(air.values, 0.1)
                if abs(low - (air_low * 1.8 + 32)) < abs(low - air_low):
                    return "°F", "it matches the ambient temperature in °F at night"
            elif (55 if role == "temp_air" else 95) < high < (130 if role == "temp_air" else 200):
                return "°F", f"it often reaches {high:.0f}"
        if quantity == "fraction" and 5 < high <= 100:
            return "%", f"it often reaches {high:.0f}"
        if quantity == "irradiance" and role != "poa_rear":
            peak = _quantile(raw, 0.999)
            if 0.3 < peak < 1.7 and len(raw) * self._recording(name).step >= 8 * 3600:
                return "kW/m²", f"it peaks at {peak:.2f}"
        return units_of(role)[0], ""

    def _is_summer_frost(self, name: str) -> bool:
        """Whether °F would mean unbroken frost between May and October, where °F is used."""
        starts = self._recording(name).starts
        months = starts[:: max(1, len(starts) // 500)].astype("M8[s]").astype("M8[M]").astype(int)
        summer = np.isin(months % 12 + 1, range(5, 11)).mean() > 0.3
        return bool(summer and _quantile(self._raw(name), 0.95) < 40)

    def _unit(
        self, role: str, names: tuple[str, ...], name: str, witness: bool
    ) -> tuple[Unit, Note | None]:
        column = self.catalog.columns[name]
        if role in self.stated_units and not witness:
            return UNITS[self.stated_units[role]], None
        if column.unit is None:
            unit, reason = self._unit_from_values(role, names, name)
            subject = name if role != "power" else listing(list(names), 2)
            text = f'"{subject}" states no unit and was read as {unit}: {reason}.'
            return UNITS[unit], Note("unit_detected", text) if reason else None
        if column.unit.quantity != ROLE_RANGES[role][0]:
            raise InputError(
                f'The header of "{name}" gives a unit that does not fit {role}. Choose another '
                f"column, or state units.{role} as one of {listing(units_of(role), 9)}."
            )
        if column.unit.name == "°F" and not column.unit_in_row and self._is_summer_frost(name):
            text = (
                f'The name "{name}" says °F, but that unit does not fit the values: it would mean '
                "unbroken frost in the warm season. The column was read as °C."
            )
            mend = Mend("Read it as °F", {"units": {role: "°F"}})
            return UNITS["°C"], Note("unit_overruled", text, "warning", (mend,))
        return column.unit, None

    def _channel(self, role: str, name: str, unit: Unit) -> Channel:
        recording = self._recording(name)
        steps = recording.step if recording.own_steps is None else recording.own_steps
        values = unit.convert(recording.values[name], steps / 3600)
        _, low, high = ROLE_RANGES[role]
        if role == "power" and self.dc_capacity_kw:
            bound = MAX_POWER_PER_CAPACITY * self.dc_capacity_kw
            if _quantile(values, 0.9) < bound / 1.5:  # else the unit is wrong, which health tells
                low, high = -bound, bound
        impossible = (values < low) | (values > high)
        if impossible.any():
            values = np.where(impossible, np.nan, values)
        return Channel(name, unit, values, recording, int(impossible.sum()))

    def _unfit(self, role: str, channel: Channel) -> bool:
        """Whether the values show that a proposed column is something else."""
        raw = self._raw(channel.name)
        if role == "power":
            return channel.unit.per_step and _is_counter(raw)
        return role == "wind_speed" and 150 < _quantile(raw, 0.9) <= 360

    def _option(self, role: str, candidate: Candidate, witness: bool = False) -> _Option:
        units = [self._unit(role, candidate.names, name, witness) for name in candidate.names]
        pairs = zip(candidate.names, units, strict=True)
        channels = [self._channel(role, name, unit) for name, (unit, _) in pairs]
        filled = max(np.count_nonzero(~np.isnan(c.values)) / len(c.values) for c in channels)
        notes = {note.text: note for _, note in units if note}
        return _Option(candidate, channels, filled, list(notes.values()))

    def _wrong_unit(self, role: str, channel: Channel) -> list[Note]:
        """Many impossible values that another unit would make possible."""
        raw = self._raw(channel.name)
        if role == "power" or channel.impossible <= 0.2 * np.count_nonzero(~np.isnan(raw)):
            return []
        _, low, high = ROLE_RANGES[role]
        ends = np.array([_quantile(raw, 0.05), _quantile(raw, 0.95)])
        converted = {
            name: UNITS[name].convert(ends, channel.recording.step / 3600)
            for name in units_of(role)
        }
        fitting = [
            name for name, (least, most) in converted.items() if low <= least and most <= high
        ][:2]
        if not fitting:
            return []
        text = (
            f'Read in {channel.unit.name}, "{channel.name}" is impossible much of the time. '
            f"Its unit may be {' or '.join(fitting)}."
        )
        mends = tuple(Mend(f"Read it as {name}", {"units": {role: name}}) for name in fitting)
        return [Note("weather_unit", text, "error", mends)]

    def _adopt(self, role: str, best: _Option, others: list[_Option]) -> None:
        self.notes += (
            best.notes + _lost_values(best.channels) + self._wrong_unit(role, best.channels[0])
        )
        spare = [c for o in others for c in o.channels if c.name not in best.candidate.names]
        groups = [o.channels for o in (best, *others) if role == "power" and len(o.channels) > 1]
        self.chosen[role] = Choice(best.channels, best.candidate.reason, spare, *groups[:1])

    def take(self, role: str, stated: Candidate, witnesses: list[Candidate]) -> None:
        """Use the user's columns. Other sensors for the role are kept for health checks."""
        option = self._option(role, stated)
        if role == "power" and any(self._unfit(role, channel) for channel in option.channels):
            raise InputError(
                f'"{listing(list(stated.names))}" is a running total of energy, not power or '
                "energy per step. Choose a power column."
            )
        self._adopt(role, option, [self._option(role, c, witness=True) for c in witnesses])

    def propose(self, role: str, candidates: list[Candidate]) -> None:
        options = [self._option(role, candidate) for candidate in candidates]
        options = [o for o in options if not any(self._unfit(role, c) for c in o.channels)]
        if not options:
            return
        # An unclear name never stands in for a clear one that has some data.
        clear = [o for o in options if o.candidate.score > UNCLEAR and o.filled > 0] or options
        enough = MIN_USABLE_SHARE * max(option.filled for option in clear)
        best = next(option for option in clear if option.filled >= enough)
        names = listing(list(best.candidate.names))
        if best is not options[0]:
            text = (
                f'"{listing(list(options[0].candidate.names))}" is mostly empty or impossible, '
                f'so "{names}" is proposed for {role}.'
            )
            self.notes.append(Note("fallback_column", text, "warning"))
        elif best.candidate.score <= UNCLEAR and role == "poa_global":
            text = (
                f'"{names}" is proposed as plane-of-array irradiance, but its name does not give '
                "its plane. Check that the sensor is not horizontal."
            )
            self.notes.append(Note("unclear_plane", text, "warning"))
        self._adopt(role, best, [option for option in options if option is not best])


def _lost_values(channels: list[Channel]) -> list[Note]:
    notes = []
    for channel in channels:
        codes = channel.recording.error_codes[channel.name]
        empty = int(np.isnan(channel.values).sum()) - codes - channel.impossible
        parts = [
            count(number, noun)
            for number, noun in (
                (codes, "error code"),
                (channel.impossible, "impossible value"),
                (empty, "empty or NAN cell"),
            )
            if number
        ]
        if parts:
            serious = codes + channel.impossible > 0.01 * len(channel.values)
            text = f'"{channel.name}" has {" and ".join(parts)}, counted as missing.'
            notes.append(Note("missing_values", text, "warning" if serious else "info"))
    return notes
