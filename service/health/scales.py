"""Values that do not fit their unit, their sign or the plant's capacity."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...data.channels.channel import as_subject, quantile
from ...data.messages import Level, Mend, Note, listing
from ...data.table import Table
from ...data.units import UNITS
from ...models.faults import signs

PLAUSIBLE_YIELD = (0.55, 1.25)  # power over capacity times suns


def _unit_mends(role: str, units: list[str]) -> tuple[Mend, ...]:
    return tuple(Mend(f"Read it as {unit}", {"units": {role: unit}}) for unit in units)


def _reversed(table: Table, frame: pd.DataFrame, capacity: float | None) -> list[str]:
    """The power columns that go well below zero in sunshine, and not at night."""
    rows = slice(None, None, len(frame) // 50_000 | 1)
    kept = frame["power"].notna().to_numpy()[rows]
    columns = {name: values[rows][kept] for name, values in table.sensors["power"].items()}
    if "poa_global" in frame:
        poa = frame["poa_global"].to_numpy()[rows][kept]
        sunny, dark = poa > signs.SUNSHINE, poa < 5
    else:
        size = np.sum(np.abs(list(columns.values())), axis=0)
        sunny, dark = size > quantile(size, 0.7), size <= quantile(size, 0.3)
    if sunny.sum() < 3:
        return []
    levels = {name: quantile(values[sunny], 0.5) for name, values in columns.items()}
    least = 0.05 * max(capacity or 0, sum(map(abs, levels.values()))) / len(levels)
    return [
        name
        for name, level in levels.items()
        if level < -least and not -level < 4 * abs(quantile(columns[name][dark], 0.5))
    ]


def power_notes(table: Table, frame: pd.DataFrame, capacity: float | None) -> Iterator[Note]:
    if names := _reversed(table, frame, capacity):
        negated = sorted(set(table.negated) ^ set(names))
        text = (
            f"{as_subject(names)} negative in sunshine. If the meter counts export as negative, "
            "reverse its sign with input.negated."
        )
        mend = Mend("Reverse its sign", {"input": {"negated": negated}})
        yield Note("power_sign", text, "error", (mend,))
    elif capacity:
        yield from _against_capacity(table, frame, capacity)


def _against_capacity(table: Table, frame: pd.DataFrame, capacity: float) -> Iterator[Note]:
    power, names = frame["power"].to_numpy(), listing(table.columns["power"], 2)
    sunny = frame["poa_global"].to_numpy() > signs.SUNSHINE if "poa_global" in frame else None
    if sunny is not None and (sunny & ~np.isnan(power)).sum() >= 3:
        in_full_sun = np.abs(1000 * power / frame["poa_global"].to_numpy().clip(1))
        share = np.nanquantile(in_full_sun[sunny], 0.6) / capacity
    elif np.nanmax(np.r_[power, 0]) > 3 * capacity:
        share = np.nanmax(power) / capacity
    else:
        return
    if PLAUSIBLE_YIELD[0] < share < PLAUSIBLE_YIELD[1] or share == 0:
        return
    unit = UNITS[table.units["power"][0]]
    per_hour = {other: other.convert(np.ones(1), table.step / 3600)[0] for other in UNITS.values()}
    fitting = [
        other.name
        for other, factor in per_hour.items()
        if other.quantity == "power" and 0.6 < share * factor / per_hour[unit] < 1.2
    ][:1]
    advice = f"Its unit looks like {fitting[0]}" if fitting else "Check its unit and the capacity"
    text = (
        f'Read in {unit.name}, "{names}" is about {share * capacity:,.4g} kW in full sun, which does '
        f"not fit a DC capacity of {capacity:,g} kW. {advice}."
    )
    level: Level = "warning" if 0.25 < share < 1.5 else "error"
    mends = _unit_mends("power", fitting)
    yield Note("power_unit", text, level, mends, possible_effect=0 if mends else math.inf)


def weather_unit_notes(table: Table, frame: pd.DataFrame) -> Iterator[Note]:
    def unit_note(role: str, finding: str, units: list[str]) -> Note:
        text = (
            f'Read in {table.units[role][0]}, "{listing(table.columns[role], 2)}" {finding}. '
            f"Its unit may be {' or '.join(units)}."
        )
        return Note("weather_unit", text, "warning", _unit_mends(role, units))

    sample = frame.iloc[:: len(frame) // 50_000 + 1 | 1]
    if len(frame) * table.step < 6 * 3600:
        return
    wind = sample["wind_speed"].median() if "wind_speed" in sample else 0
    if wind > 9 and table.units["wind_speed"][0] == "m/s":
        yield unit_note("wind_speed", f"has a median of {wind:.0f} m/s", ["km/h", "mph"])
    if "temp_air" in sample:
        air, unit = sample["temp_air"], table.units["temp_air"][0]
        if unit == "°C" and air.max() > 55:
            yield unit_note("temp_air", "is implausibly hot", ["°F"])
        elif unit != "°C" and not air.quantile(0.95) > (2 if unit == "°F" else -60):
            yield unit_note("temp_air", "hardly rises above freezing", ["°C"])
    if "poa_global" in sample:
        poa, unit = sample["poa_global"], table.units["poa_global"][0]
        if unit == "W/m²" and 0.2 < poa.max() < 2:
            yield unit_note("poa_global", f"never exceeds {poa.max():.1f} W/m²", ["kW/m²"])
