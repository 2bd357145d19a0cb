"""Choose each role's columns and units, with the values as evidence, and convert them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..messages import InputError, Mend, Note, as_subject, count, listing, quoted
from ..time.stamps import DAY
from .candidates import UNCLEAR, Candidate, says
from .channel import (
    AlignedColumns,
    Channel,
    Choice,
    Names,
    quantile,
    rival_note,
)
from .conversion import Converter
from .counters import is_counter
from .evidence import objection
from .like_sensors import best_fit_first, is_one_kind, settle_sensors
from .meters import Meters
from .poa_parts import poa_parts
from .role_words import RUNNING

# How far the ratio could be out if a column found by its values alone is the wrong one.
_POSSIBLE_EFFECT = {"poa_global": math.inf, "power": math.inf, "temp_air": 0.02, "wind_speed": 0.02}
MIN_USABLE_SHARE = 0.5  # of the rows that the role's fullest candidate has


@dataclass(eq=False)
class _Option:
    candidate: Candidate
    channels: list[Channel]
    filled: float  # the share of rows that have a possible value
    notes: list[Note]


class ChannelChooser(Converter):
    def _misnamed(self, role: str, channel: Channel) -> bool:
        """Whether the values show a running total in place of power, or a direction in place of speed."""
        raw, recording = self._raw(channel.name), channel.recording
        if role == "power":
            if channel.name in self.counters:
                return False
            # In a file of one morning power also only rises, so without a unit it takes two days.
            unsure = self.catalog.columns[channel.name].unit is None
            long = len(raw) * recording.step > 2 * DAY
            return (channel.unit.per_step or (unsure and long)) and is_counter(raw)
        return role == "wind_speed" and 150 < quantile(raw, 0.9) <= 360

    def _option(self, role: str, candidate: Candidate, for_comparison: bool = False) -> _Option:
        units = [
            self._unit(role, candidate.names, name, for_comparison) for name in candidate.names
        ]
        pairs = zip(candidate.names, units, strict=True)
        channels = [self._channel(role, name, unit) for name, (unit, _) in pairs]
        filled = max(np.count_nonzero(~np.isnan(c.values)) / len(c.values) for c in channels)
        notes = {note.subject: note for _, note in units if note}
        return _Option(candidate, channels, filled, list(notes.values()))

    def _adopt(
        self, role: str, best: _Option, others: list[_Option], devices: list[Channel]
    ) -> None:
        names = best.candidate.names
        self.notes += best.notes + _missing_value_notes(best.channels)
        self.written[role] = self._written(best.channels[0])
        self.notes += [n for name in names for n in self._differenced.get(name, (None, []))[1]]
        if role == "poa_global" and set(poa_parts(names)) == set(names):
            self.chosen[role] = Choice([_sum_of(best.channels)], best.candidate.reason, parts=names)
            return
        spare = [
            channel
            for option in others
            for channel in option.channels
            if channel.name not in names and self._is_spare(role, option, channel, best)
        ]
        self.chosen[role] = Choice(best.channels, best.candidate.reason, spare, devices)

    def _is_spare(self, role: str, option: _Option, channel: Channel, used: _Option) -> bool:
        """Whether a column is a sensor of the same kind: by its name, or else by its values."""
        if role == "power" or poa_parts(option.candidate.names):
            return False
        if option.candidate.score > UNCLEAR or not _varies(used):
            return True
        aligned = AlignedColumns([*used.channels, channel], self._poa)
        return is_one_kind(role, aligned, used.candidate.names, channel.name)

    def _plausible(self, role: str, options: list[_Option]) -> tuple[list[_Option], list[Note]]:
        """The options without columns that have another role or implausible values, and notes on why."""
        taken = {
            channel.name
            for other, choice in self.chosen.items()
            for channel in choice.channels
            if {role, other} != {"poa_global", "poa_refcell"}
        }
        kept, notes = list[_Option](), list[Note]()
        for option in options:
            candidate, names = option.candidate, []
            vague = candidate.score <= UNCLEAR
            for channel in option.channels:
                if candidate.known or candidate.by_values:
                    names.append(channel.name)
                elif channel.name in taken:
                    continue
                elif not (reason := objection(role, channel, self._poa, vague)):
                    names.append(channel.name)
                elif not kept:
                    text = (
                        f'"{channel.name}" is not taken for {role}: {reason}. '
                        f"To use it all the same, name it in columns.{role}."
                    )
                    notes.append(Note("ruled_out", text, "info" if vague else "warning"))
            if len(names) == len(candidate.names):
                kept.append(option)
            elif names and not poa_parts(candidate.names):
                kept.append(self._option(role, replace(candidate, names=tuple(names))))
        # If the best remaining option lost no column, the notes are only for information.
        if kept and any(kept[0] is option for option in options):
            notes = [replace(note, level="info") for note in notes]
        return kept, notes[:3]

    def comparison_channels(self, role: str, candidate: Candidate) -> list[Channel]:
        """Columns that play no role here, but that others are checked against."""
        try:
            return self._option(
                role, candidate, for_comparison=role not in self.stated_units
            ).channels
        except InputError:  # reported by the analysis that does use the role
            return []

    def _counter_note(self, names: Names) -> Note:
        text = (
            f"{as_subject(names)} a running total of energy, not power or energy per step. "
            "Name it in input.counters to take power from its rise, or choose a power column."
        )
        counters = list(dict.fromkeys((*self.counters, *names)))
        mend = Mend("Read it as a running total", {"input": {"counters": counters}})
        return Note("energy_counter", text, "error", (mend,), subject=names, cause="reading")

    def _meters(self, options: list[_Option], for_comparison: bool = False) -> Meters:
        """Compare the power options. Three or more of one kind, without a unit, get one from their sum."""
        channels = {c.name: c for option in options for c in option.channels}
        for kind in {option.candidate.kind for option in options}:
            tied = [option.candidate for option in options if option.candidate.kind == kind]
            if len(tied) > 2:
                together = replace(tied[0], names=tuple(name for c in tied for name in c.names))
                channels |= {
                    c.name: c for c in self._option("power", together, for_comparison).channels
                }
        return Meters(AlignedColumns(list(channels.values()), self._poa), self.dc_capacity_kw)

    def _devices(self, power: _Option, found: list[Candidate], names: Names) -> list[Channel]:
        """The devices' power: the columns of a sum, or else the inverters behind the total."""
        if len(power.channels) > 1:
            return power.channels
        # A unit in the study applies to the total, so theirs come from their headers or the capacity.
        options = [self._option("power", c, for_comparison=True) for c in found]
        if not names and options:
            names = self._meters(options, True).inverters([option.candidate for option in options])
        names = tuple(name for name in names if name not in power.candidate.names)
        if len(names) < 2:
            return []
        devices = self._option("power", Candidate(names, 0, ""), for_comparison=True).channels
        ours = np.nansum([quantile(np.abs(device.values), 0.98) for device in devices])
        total = quantile(np.abs(power.channels[0].values), 0.98)
        if ours > 0 and total > 0 and (thousands := round(np.log10(total / ours) / 3)):
            return [replace(d, values=d.values * 1000.0**thousands) for d in devices]
        return devices

    def take(self, role: str, stated: Candidate, comparisons: list[Candidate]) -> None:
        """Use the user's columns. Other sensors for the role are kept for health checks."""
        option = self._option(role, stated)
        if role != "power":
            others = [self._option(role, c, for_comparison=True) for c in comparisons]
            self._adopt(role, option, self._plausible(role, others)[0], [])
        elif running := tuple(c.name for c in option.channels if self._misnamed(role, c)):
            note = self._counter_note(stated.names if len(running) > 1 else running)
            raise InputError(note.text, note.mends)
        else:
            self._adopt(role, option, [], self._devices(option, comparisons, ()))

    def _is_usable(self, role: str, option: _Option) -> bool:
        if role == "power" and says(name := option.candidate.names[0], RUNNING):
            return name in self.counters
        return not any(self._misnamed(role, channel) for channel in option.channels)

    def _settle(
        self,
        role: str,
        best: _Option,
        full: list[_Option],
        options: list[_Option],
        power: list[Candidate],
    ) -> tuple[Names, Names]:
        """Choose among the plausible options. Returns the columns to use, and the devices' columns."""
        first = best.candidate
        if role == "power":
            # An inverter without data is still a part of the plant.
            pool = [best] + [
                o
                for o in options
                if o is not best
                and not o.candidate.known
                and (o.candidate.kind == first.kind or (o in full and o.candidate.is_ac))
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
            meter = self._option("power", power[0]).channels[:1] if power else []
            channels = [channel for option in pool for channel in option.channels]
            aligned = AlignedColumns(channels + meter, self._poa)
            found = best_fit_first(role, found, aligned, meter[0].name) if meter else found
            names, notes = settle_sensors(role, found, aligned, len(self.weights.get(role, ())))
        self.notes += notes
        # Returned in the file's order, which is the order that weights are given in.
        return tuple(name for name in self.catalog.columns if name in names), devices

    def propose(self, role: str, candidates: list[Candidate], power: list[Candidate]) -> None:
        """Choose a role's columns. The `power` candidates help to decide between equally likely names."""
        every = [self._option(role, candidate) for candidate in candidates]
        options = [option for option in every if self._is_usable(role, option)]
        if role == "power" and not any(option.filled for option in options):
            running = [
                o.candidate for o in every if any(self._misnamed(role, c) for c in o.channels)
            ]
            if running:
                names = (name for c in running if c.kind == running[0].kind for name in c.names)
                self.notes.append(self._counter_note(tuple(sorted(names))))
                return
        options, objections = self._plausible(role, options)
        self.notes += objections
        if not options:
            return
        if role == "poa_global" and not options[0].candidate.known:
            # Of equally likely names, drop those that peak at under a fifth of another.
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
        used, devices = self._settle(role, best, full, options, power)
        if best.candidate.by_values:
            self.notes.append(_found_by_values_note(role, best.candidate))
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


def _found_by_values_note(role: str, found: Candidate) -> Note:
    text = f"{as_subject(found.names)} used for {role}, {found.reason}."
    if not found.doubtful:
        return Note("found_by_values", text)
    if found.rivals:
        text += f" The values of {quoted([n for names in found.rivals for n in names])} fit too. Choose one."
    else:
        text += " Other quantities can look the same. Confirm it, or choose another column."
    note = rival_note(role, text, [found.names, *found.rivals], doubtful=True)
    return replace(note, question=not found.rivals, possible_effect=_POSSIBLE_EFFECT.get(role, 0))


def _sum_of(parts: list[Channel]) -> Channel:
    ordered = sorted(parts, key=lambda part: part.name)
    values = np.sum([part.on(parts[0].recording, slice(None)) for part in ordered], axis=0)
    return replace(parts[0], name=" + ".join(part.name for part in ordered), values=values)


def _varies(option: _Option) -> bool:
    return any(quantile(c.values, 0.99) > quantile(c.values, 0.01) for c in option.channels)


def _missing_value_notes(channels: list[Channel]) -> list[Note]:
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
