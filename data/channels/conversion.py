"""Find a column's unit from the study, its header or its values, and convert the column."""

import re
from dataclasses import dataclass, field

import numpy as np

from ..formats.catalog import Catalog
from ..messages import InputError, Mend, Note, listing
from ..recordings.recording import Recording
from ..units import ROLE_RANGES, UNITS, Unit, units_of
from .candidates import is_energy
from .channel import Channel, Choice, Names, Written, quantile
from .counters import energy_per_step

MAX_POWER_PER_CAPACITY = 2.0
WATTS_ABOVE = 100_000  # with no capacity to compare: few plants exceed 100 MW
_WRITTEN_VALUES = 20_000


@dataclass
class Converter:
    """Converts columns into channels. Roles that are already chosen help to find the later units."""

    catalog: Catalog
    recordings: list[Recording]
    stated_units: dict[str, str]
    dc_capacity_kw: float | None
    counters: Names = ()
    negated: Names = ()
    weights: dict[str, tuple[float, ...]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    chosen: dict[str, Choice] = field(default_factory=dict)
    written: dict[str, Written] = field(default_factory=dict)
    _power_units: dict[Names, tuple[str, str]] = field(default_factory=dict)
    _differenced: dict[str, tuple[np.ndarray, list[Note]]] = field(default_factory=dict)

    @property
    def _poa(self) -> list[Channel]:
        return self.chosen["poa_global"].channels if "poa_global" in self.chosen else []

    def _recording(self, name: str) -> Recording:
        return next(recording for recording in self.recordings if name in recording.values)

    def _raw(self, name: str) -> np.ndarray:
        """A column in the file's unit, differenced or negated if the study says so."""
        recording = self._recording(name)
        if name in self.counters and name not in self._differenced:
            self._differenced[name] = energy_per_step(name, recording, self._poa)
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
        """A unit for a column that states none, and the reason; no reason if it is the default."""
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
        """Whether °F would mean near-constant frost in data largely from May to October."""
        starts = self._recording(name).starts
        months = starts[:: max(1, len(starts) // 500)].astype("M8[s]").astype("M8[M]").astype(int)
        summer = np.isin(months % 12 + 1, range(5, 11)).mean() > 0.3
        return bool(summer and quantile(self._raw(name), 0.95) < 40)

    def _unit(
        self, role: str, names: tuple[str, ...], name: str, for_comparison: bool
    ) -> tuple[Unit, Note | None]:
        column = self.catalog.columns[name]
        if role in self.stated_units and not for_comparison:
            return UNITS[self.stated_units[role]], None
        if column.unit is None:
            unit, reason = self._unit_from_values(role, names, name)
            subject = names if role == "power" else (name,)
            text = f'"{listing(subject, 2)}" states no unit and was read as {unit}: {reason}.'
            return UNITS[unit], Note("unit_detected", text, subject=subject) if reason else None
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
            note = Note("unit_overruled", text, "warning", (mend,), settled=True, subject=(name,))
            return UNITS["°C"], note
        return column.unit, None

    def _channel(self, role: str, name: str, unit: Unit) -> Channel:
        recording = self._recording(name)
        if name in self.counters and role == "power" and not unit.per_step:
            unit = UNITS[unit.name + "h"]
        values = unit.convert(self._raw(name), recording.steps / 3600)
        _, low, high = ROLE_RANGES[role]
        if role == "power" and self.dc_capacity_kw:
            bound = MAX_POWER_PER_CAPACITY * self.dc_capacity_kw
            # If many values come near the bound, the unit is wrong: a health check reports that.
            if max(quantile(values, 0.9), -quantile(values, 0.1)) < bound / 1.5:
                low, high = -bound, bound
        impossible = (values < low) | (values > high)
        if impossible.any():
            values = np.where(impossible, np.nan, values)
        return Channel(name, unit, values, recording, int(impossible.sum()))

    def _written(self, channel: Channel) -> Written:
        raw = self._raw(channel.name)
        values = raw[:: len(raw) // _WRITTEN_VALUES + 1 | 1]
        return Written(
            channel.name, channel.unit, channel.recording.step, values[~np.isnan(values)]
        )
