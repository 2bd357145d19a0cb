"""Data health: faults that would bias a ratio. Each offers a mend; none alters the data."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...data.messages import Level, Mend, Note, count, listing
from ...data.table import Table
from ...data.time.seconds import index_seconds
from ...data.units import UNITS
from ...models import faults, filters
from ...models.capacity import temperature_factor
from ...models.faults import DAY, Span
from ...models.temperature import pvsyst_temperature
from ..samples.clear_sky import seconds_of
from ..samples.sample_filters import channels, excluded
from ..settings.study import Study
from .clocks import clock_notes
from .sensors import day_text, exclusion_mend, sensor_notes, spans_text

GOOD_COVERAGE = 0.97
PLAUSIBLE_YIELD = (0.55, 1.25)  # power over capacity times suns


def _coverage(table: Table, frame: pd.DataFrame) -> Iterator[Note]:
    starts = seconds_of(table)
    complete = frame.notna().all(axis=1).to_numpy()
    lone_sample = table.step if len(starts) > 1000 and table.step < 3600 else 0
    present = faults.days_with(starts, complete, table.step, lone_sample + 1)
    first = int(table.first_day.timestamp()) // DAY
    absent = np.setdiff1d(np.arange(first, starts[-1] // DAY + 1), present)
    days = max(1, starts[-1] // DAY + 1 - first)
    if len(absent):
        share = 1 - len(absent) / days
        text = (
            f"Coverage is {share:.1%} of the days: data is absent or incomplete on "
            f"{count(len(absent), 'day')} ({spans_text(faults.merge_days(absent))})."
        )
        yield Note("coverage", text, "info" if share > 0.8 else "warning")
    if "poa_global" not in frame:
        return
    lit = frame["poa_global"].to_numpy() > 50
    gaps = np.diff(starts)
    lost = (gaps[lit[1:] & lit[:-1] & (gaps < 6 * 3600)] // table.step - 1).sum()
    if lit.any() and (share := complete[lit].sum() / (lit.sum() + lost)) < GOOD_COVERAGE:
        text = f"Coverage in daylight is {share:.0%}: the other samples are absent or lack a value."
        yield Note("coverage", text, "info" if share > 0.8 else "warning")


def _unit_mends(role: str, units: list[str]) -> tuple[Mend, ...]:
    return tuple(Mend(f"Read it as {unit}", {"units": {role: unit}}) for unit in units)


def _power_against_capacity(table: Table, frame: pd.DataFrame, capacity: float) -> Iterator[Note]:
    power, names = frame["power"].to_numpy(), listing(table.columns["power"], 2)
    sunny = frame["poa_global"].to_numpy() > faults.SUNSHINE if "poa_global" in frame else None
    if sunny is not None and (sunny & ~np.isnan(power)).sum() >= 3:
        share = np.nanquantile(
            np.abs(1000 * power / frame["poa_global"].to_numpy().clip(1))[sunny], 0.6
        )
        share /= capacity
        if np.nanmedian(power[sunny]) < -0.1 * capacity:
            text = f'"{names}" is negative in sunshine. Export it with generation as positive.'
            yield Note("power_sign", text, "error")
            return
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
    yield Note("power_unit", text, level, _unit_mends("power", fitting))


def _weather_units(table: Table, frame: pd.DataFrame) -> Iterator[Note]:
    def doubt(role: str, finding: str, units: list[str]) -> Note:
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
        yield doubt("wind_speed", f"has a median of {wind:.0f} m/s", ["km/h", "mph"])
    if "temp_air" in sample:
        air, unit = sample["temp_air"], table.units["temp_air"][0]
        if unit == "°C" and air.max() > 55:
            yield doubt("temp_air", "is implausibly hot", ["°F"])
        elif unit != "°C" and not air.quantile(0.95) > (2 if unit == "°F" else -60):
            yield doubt("temp_air", "hardly rises above freezing", ["°C"])
    if "poa_global" in sample:
        poa, unit = sample["poa_global"], table.units["poa_global"][0]
        if unit == "W/m²" and 0.2 < poa.max() < 2:
            yield doubt("poa_global", f"never exceeds {poa.max():.1f} W/m²", ["kW/m²"])


def _outages(table: Table, frame: pd.DataFrame) -> Iterator[Note]:
    poa, power = frame["poa_global"].to_numpy(), frame["power"].to_numpy()
    days = faults.outage_days(seconds_of(table), poa, power, table.step)
    if len(days):
        spans: list[Span] = faults.merge_days(days)
        text = (
            f"Outage or snow: power is low or absent in sunshine on {count(len(days), 'day')}: "
            f"{spans_text(spans, 20)}. Such samples pull the ratio down unless they are excluded."
        )
        yield Note("outage", text, "warning", (exclusion_mend(spans, "Low power in sunshine"),))


def _yield_steps(table: Table, frame: pd.DataFrame, study: Study) -> Iterator[Note]:
    bright = frame[(frame["poa_global"] > 400) & (frame["power"] > 0)]
    limit = study.site.ac_limit_kw or filters.find_plateau(
        bright["power"].to_numpy(), bright["poa_global"].to_numpy()
    )
    bright = bright[bright["power"] < filters.CLIPPING_SHARE * (limit or np.inf)]
    cell = pvsyst_temperature(bright["poa_global"], bright["temp_air"], 0, 29, 0)
    corrected = bright["poa_global"] * temperature_factor(cell, study.reference.gamma_pdc)
    yields = np.log(bright["power"] / corrected).dropna()
    daily = yields.groupby(index_seconds(yields.index) // DAY).median()
    for step in faults.level_steps(daily, faults.MIN_STEP):
        before, after = day_text(step.last_day_before), day_text(step.first_day_after)
        text = (
            f"Power per irradiance steps {'up' if step.size > 0 else 'down'} by "
            f"{abs(np.expm1(step.size)):.1%} between {before} and {after}. A sensor may have been "
            "swapped or cleaned, or part of the plant lost or mended. Do not test across it."
        )
        mends = (
            Mend(f"Test up to {before}", {"intervals": {"end": before}}),
            Mend(f"Test from {after}", {"intervals": {"start": after}}),
        )
        yield Note("yield_step", text, "warning", mends)


def check_health(table: Table, study: Study) -> list[Note]:
    """Findings for the samples that the user has not excluded."""
    frame = channels(table, study.site.bifaciality)
    notes = [*_coverage(table, frame), *_weather_units(table, frame)] if frame.shape[1] else []
    left_out = excluded(table, study)
    if left_out.any():
        frame = frame.mask(pd.Series(left_out, frame.index), axis=0)
    if "power" in frame and study.site.dc_capacity_kw:
        notes += _power_against_capacity(table, frame, study.site.dc_capacity_kw)
    notes += sensor_notes(table, left_out)
    notes += (timing := clock_notes(table, study))
    shifted = any(note.code == "power_shift" for note in timing)  # it would pass for outages
    if "power" in frame and "poa_global" in frame and not shifted:
        notes += _outages(table, frame)
        if "temp_air" in frame:
            notes += _yield_steps(table, frame, study)
    return notes
