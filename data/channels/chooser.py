"""Choose each role's columns and units, with the values as evidence, and convert them."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from ..formats.catalog import Catalog
from ..messages import InputError, Mend, Note, count, listing
from ..recordings.recording import Recording
from ..time.stamps import DAY
from ..units import ROLE_RANGES, UNITS, Unit, units_of
from .candidates import UNCLEAR, Candidate, is_energy, says
from .channel import Channel, Choice, Names, Sample, quantile, quoted
from .counters import energy_per_step, is_counter
from .like_sensors import settle_sensors
from .meters import Meters
from .role_words import RUNNING

MIN_USABLE_SHARE = 0.5  # of the rows that the role's fullest candidate has
MAX_POWER_PER_CAPACITY = 2.0
WATTS_ABOVE = 100_000  # with no capacity to compare: few plants exceed 100 MW


@dataclass(eq=False)
class _Option:
    candidate: Candidate
    channels: list[Channel]
    filled: float  # the share of rows that have a possible value
    notes: list[Note]


@dataclass
class ChannelChooser:
    catalog: Catalog
    recordings: list[Recording]
    stated_units: dict[str, str]
    dc_capacity_kw: float | None
    counters: Names = ()
    negated: Names = ()
    weights: dict[str, tuple[float, ...]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    chosen: dict[str, Choice] = field(default_factory=dict)
    _power_units: dict[Names, tuple[str, str]] = field(default_factory=dict)
    _differenced: dict[str, tuple[np.ndarray, list[Note]]] = field(default_factory=dict)

    @property
    def _light(self) -> list[Channel]:
        return self.chosen["poa_global"].channels if "poa_global" in self.chosen else []

    def _recording(self, name: str) -> Recording:
        return next(recording for recording in self.recordings if name in recording.values)

    def _raw(self, name: str) -> np.ndarray:
        """The file's values, read as the study says, in the file's unit."""
        recording = self._recording(name)
        if name in self.counters and name not in self._differenced:
            self._differenced[name] = energy_per_step(name, recording, self._light)
        values = self._differenced[name][0] if name in self.counters else recording.values[name]
        return -values if name in self.negated else values

    def _power_unit(self, names: tuple[str, ...]) -> tuple[str, str]:
        energy = "h" * (names[0] in self.counters or is_energy(self.catalog.columns[names[0]]))
        peak = float(np.nansum([quantile(np.abs(self._raw(name)), 0.99) for name in names]))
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
            if names not in self._power_units:
                self._power_units[names] = self._power_unit(names)
            return self._power_units[names]
        quantity, raw = ROLE_RANGES[role][0], self._raw(name)
        middle, high = quantile(raw, 0.5), quantile(raw, 0.95)
        if quantity == "temperature":
            if 200 < middle < 370:
                return "K", f"its median is {middle:.0f}"
            air = self.chosen["temp_air"].channels[0] if "temp_air" in self.chosen else None
            if air and air.unit.name == "°F":
                low, air_low = quantile(raw, 0.1), quantile(air.values, 0.1)
                if abs(low - (air_low * 1.8 + 32)) < abs(low - air_low):
                    return "°F", "it matches the ambient temperature in °F at night"
            elif (55 if role == "temp_air" else 95) < high < (130 if role == "temp_air" else 200):
                return "°F", f"it often reaches {high:.0f}"
        if quantity == "fraction" and 5 < high <= 100:
            return "%", f"it often reaches {high:.0f}"
        if quantity == "irradiance" and role != "poa_rear":
            peak = quantile(raw, 0.999)
            if 0.3 < peak < 1.7 and len(raw) * self._recording(name).step >= 8 * 3600:
                return "kW/m²", f"it peaks at {peak:.2f}"
        return units_of(role)[0], ""

    def _is_summer_frost(self, name: str) -> bool:
        """Whether °F would mean unbroken frost between May and October, where °F is used."""
        starts = self._recording(name).starts
        months = starts[:: max(1, len(starts) // 500)].astype("M8[s]").astype("M8[M]").astype(int)
        summer = np.isin(months % 12 + 1, range(5, 11)).mean() > 0.3
        return bool(summer and quantile(self._raw(name), 0.95) < 40)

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
            return UNITS["°C"], Note("unit_overruled", text, "warning", (mend,), settled=True)
        return column.unit, None

    def _channel(self, role: str, name: str, unit: Unit) -> Channel:
        recording = self._recording(name)
        steps = recording.step if recording.own_steps is None else recording.own_steps
        if name in self.counters and role == "power" and not unit.per_step:
            unit = UNITS[unit.name + "h"]
        values = unit.convert(self._raw(name), steps / 3600)
        _, low, high = ROLE_RANGES[role]
        if role == "power" and self.dc_capacity_kw:
            bound = MAX_POWER_PER_CAPACITY * self.dc_capacity_kw
            # Else the unit is wrong, which health tells.
            if max(quantile(values, 0.9), -quantile(values, 0.1)) < bound / 1.5:
                low, high = -bound, bound
        impossible = (values < low) | (values > high)
        if impossible.any():
            values = np.where(impossible, np.nan, values)
        return Channel(name, unit, values, recording, int(impossible.sum()))

    def _unfit(self, role: str, channel: Channel) -> bool:
        """Whether the values show that a proposed column is something else."""
        raw, recording = self._raw(channel.name), channel.recording
        if role == "power":
            if channel.name in self.counters:
                return False
            # Power too may only rise, in a file of one morning.
            unsure = self.catalog.columns[channel.name].unit is None
            long = len(raw) * recording.step > 2 * DAY
            return (channel.unit.per_step or (unsure and long)) and is_counter(raw)
        return role == "wind_speed" and 150 < quantile(raw, 0.9) <= 360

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
        ends = np.array([quantile(raw, 0.05), quantile(raw, 0.95)])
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

    def _adopt(
        self, role: str, best: _Option, others: list[_Option], devices: list[Channel]
    ) -> None:
        names = best.candidate.names
        self.notes += (
            best.notes + _lost_values(best.channels) + self._wrong_unit(role, best.channels[0])
        )
        self.notes += [n for name in names for n in self._differenced.get(name, (None, []))[1]]
        spare = [c for o in others for c in o.channels if c.name not in names]
        self.chosen[role] = Choice(best.channels, best.candidate.reason, spare, devices)

    def _counter_note(self, names: Names) -> Note:
        text = (
            f"{quoted(names)} is a running total of energy, not power or energy per step. "
            "Name it in input.counters to take power from its rise, or choose a power column."
        )
        counters = list(dict.fromkeys((*self.counters, *names)))
        mend = Mend("Read it as a running total", {"input": {"counters": counters}})
        return Note("energy_counter", text, "error", (mend,))

    def _meters(self, options: list[_Option], witness: bool = False) -> Meters:
        """Named parts without a unit get one together, as numbered parts do."""
        channels = {c.name: c for option in options for c in option.channels}
        for rank in {option.candidate.rank for option in options}:
            tied = [option.candidate for option in options if option.candidate.rank == rank]
            if len(tied) > 2:
                whole = replace(tied[0], names=tuple(name for c in tied for name in c.names))
                channels |= {c.name: c for c in self._option("power", whole, witness).channels}
        return Meters(Sample(list(channels.values()), self._light), self.dc_capacity_kw)

    def _devices(self, power: _Option, found: list[Candidate], names: Names) -> list[Channel]:
        """The parts of a sum, or else the inverters beside the total."""
        if len(power.channels) > 1:
            return power.channels
        # They are read as their headers and the capacity say: a stated unit is the total's.
        options = [self._option("power", c, witness=True) for c in found]
        if not names and options:
            names = self._meters(options, True).inverters([option.candidate for option in options])
        names = tuple(name for name in names if name not in power.candidate.names)
        if len(names) < 2:
            return []
        devices = self._option("power", Candidate(names, 0, ""), witness=True).channels
        ours = np.nansum([quantile(np.abs(device.values), 0.98) for device in devices])
        total = quantile(np.abs(power.channels[0].values), 0.98)
        if ours > 0 and total > 0 and (thousands := round(np.log10(total / ours) / 3)):
            return [replace(d, values=d.values * 1000.0**thousands) for d in devices]
        return devices

    def take(self, role: str, stated: Candidate, witnesses: list[Candidate]) -> None:
        """Use the user's columns. Other sensors for the role are kept for health checks."""
        option = self._option(role, stated)
        if role != "power":
            self._adopt(role, option, [self._option(role, c, witness=True) for c in witnesses], [])
        elif running := tuple(c.name for c in option.channels if self._unfit(role, c)):
            note = self._counter_note(stated.names if len(running) > 1 else running)
            raise InputError(note.text, note.mends)
        else:
            self._adopt(role, option, [], self._devices(option, witnesses, ()))

    def _is_usable(self, role: str, option: _Option) -> bool:
        if role == "power" and says(name := option.candidate.names[0], RUNNING):
            return name in self.counters
        return not any(self._unfit(role, channel) for channel in option.channels)

    def _settle(
        self, role: str, best: _Option, full: list[_Option], options: list[_Option]
    ) -> tuple[Names, Names]:
        """Of columns that could all play the role, those that do, and the devices behind them."""
        first = best.candidate
        if role == "power":
            # An inverter without data is still a part of the plant.
            pool = [best] + [
                o
                for o in options
                if o is not best
                and not o.candidate.known
                and (o.candidate.rank == first.rank or (o in full and o.candidate.is_ac))
            ]
        else:
            pool = [o for o in full if not o.candidate.known and (o is best or _varies(o))]
        found = [option.candidate for option in pool]
        if first.known or (len(pool) == 1 and (role != "power" or len(first.names) == 1)):
            return first.names, ()
        devices: Names = ()
        if role == "power":
            names, devices, notes = self._meters(pool).settle(found)
        else:
            sample = Sample([c for option in pool for c in option.channels], self._light)
            names, notes = settle_sensors(role, found, sample, len(self.weights.get(role, ())))
        self.notes += notes
        # The file's order is only the order in which they are listed and given weights.
        return tuple(name for name in self.catalog.columns if name in names), devices

    def propose(self, role: str, candidates: list[Candidate]) -> None:
        every = [self._option(role, candidate) for candidate in candidates]
        options = [option for option in every if self._is_usable(role, option)]
        if role == "power" and not any(option.filled for option in options):
            running = [o.candidate for o in every if any(self._unfit(role, c) for c in o.channels)]
            if running:
                names = (name for c in running if c.rank == running[0].rank for name in c.names)
                self.notes.append(self._counter_note(tuple(sorted(names))))
                return
        if not options:
            return
        if role == "poa_global" and not options[0].candidate.known:
            # Of names that tie, one whose values stay far under another's is something else.
            peaks = {o: max(quantile(c.values, 0.99) for c in o.channels) for o in options}
            options = [
                o
                for o in options
                if not any(
                    other.candidate.score == o.candidate.score and peak > 5 * max(peaks[o], 20)
                    for other, peak in peaks.items()
                )
            ]
        # An unclear name never stands in for a clear one that has some data.
        clear = [o for o in options if o.candidate.score > UNCLEAR and o.filled > 0] or options
        enough = MIN_USABLE_SHARE * max(option.filled for option in clear)
        full = [option for option in clear if option.filled >= enough]
        best = full[0]
        used, devices = self._settle(role, best, full, options)
        if best.candidate.score < options[0].candidate.score or (
            best.candidate.known and best is not options[0]
        ):
            text = (
                f'"{listing(list(options[0].candidate.names))}" is mostly empty or impossible, '
                f'so "{listing(list(used))}" is proposed for {role}.'
            )
            self.notes.append(Note("fallback_column", text, "warning"))
        elif best.candidate.score <= UNCLEAR and role == "poa_global":
            text = (
                f'"{listing(list(used))}" is proposed as plane-of-array irradiance, but its name '
                "does not give its plane. Check that the sensor is not horizontal."
            )
            self.notes.append(Note("unclear_plane", text, "warning"))
        if used != best.candidate.names:
            best = self._option(role, replace(best.candidate, names=used))
        parts = self._devices(best, [], devices) if role == "power" else []
        self._adopt(role, best, options, parts)


def _varies(option: _Option) -> bool:
    return any(quantile(c.values, 0.99) > quantile(c.values, 0.01) for c in option.channels)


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
