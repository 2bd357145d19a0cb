"""Values that do not fit their unit, their sign or the plant's capacity."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...data.channels.channel import Written, quantile
from ...data.digits import brief
from ...data.layouts.recognition import main_preset
from ...data.messages import Mend, Note, quoted
from ...data.table import Table
from ...data.units import ROLE_RANGES, UNITS, Unit, units_of
from ...models.faults.signs import SUNSHINE
from .given import Given
from .registry import check, limit

_SHORTEST = 6 * 3600  # seconds of data from which the weather can be called odd
_IMPOSSIBLE = "impossible much of the time"


def _misread(code: str, role: str, written: Written, seen: str, fitting: list[str]) -> Note:
    """A note that offers the units in which the values would fit."""
    text = f"Read in {{unit}}, {{subject_is}} {seen}."
    text += " Its unit may be {others}." * bool(fitting)
    mends = tuple(Mend(f"Read it as {name}", {"units": {role: name}}) for name in fitting)
    values = {"unit": written.unit.name, "others": " or ".join(fitting)}
    return Note(code, text, "error", mends, subject=(written.name,), values=values)


@check(
    "samples",
    {"weather_unit": ("reading", "values are impossible or odd in their unit, and fit another")},
    also_expected=True,
)
def weather_units(
    given: Given,
    impossible: float = limit(0.2, "% of the values", "error codes are rarer"),
    hottest: float = limit(55.0, "°C", "air is never hotter"),
    windiest: float = limit(9.0, "m/s as the median", "few sites have more"),
) -> Iterator[Note]:
    def oddity(role: str, written: Written, unit: Unit) -> str:
        _, low, high = ROLE_RANGES[role]
        values = unit.convert(written.values, written.step / 3600)
        possible = values[(values >= low) & (values <= high)]
        if len(possible) < (1 - impossible) * len(values):
            return _IMPOSSIBLE
        if len(given.starts) * given.table.step < _SHORTEST:
            return ""
        if role == "wind_speed" and unit.name == "m/s" and np.median(possible) > windiest:
            return "implausibly high"
        if role == "temp_air" and unit.name == "°C" and possible.max() > hottest:
            return "implausibly hot"
        if role == "temp_air" and unit.name == "°F" and np.quantile(possible, 0.95) <= 2:
            return "hardly ever above freezing"
        dim = role == "poa_global" and 0.2 < written.values.max() < 2 and possible.max() < 200
        return "never as bright as daylight" if dim else ""

    for role, written in given.table.written.items():
        if role == "power" or not len(written.values):
            continue
        seen = oddity(role, written, written.unit)
        if seen and (fitting := [u for u in units_of(role) if not oddity(role, written, UNITS[u])]):
            note = _misread("weather_unit", role, written, seen, fitting[:2])
            yield note if seen == _IMPOSSIBLE else replace(note, level="warning")


@check(
    "samples",
    {"power_sign": ("reading", "a power column is negative in sunshine, and not at night")},
    needs=("power",),
    settings=("site.dc_capacity_kw", "site.bifaciality"),
    also_expected=True,
)
def power_sign(
    given: Given, least: float = limit(0.05, "% of its share", "a plant at rest draws less")
) -> Iterator[Note]:
    table, frame, capacity = given.table, given.frame, given.study.site.dc_capacity_kw
    rows = slice(None, None, len(frame) // 50_000 | 1)
    kept = frame["power"].notna().to_numpy()[rows]
    columns = {name: values[rows][kept] for name, values in table.sensors["power"].items()}
    if "poa_global" in frame:
        poa = frame["poa_global"].to_numpy()[rows][kept]
        sunny, dark = poa > SUNSHINE, poa < 5
    else:
        size = np.sum(np.abs(list(columns.values())), axis=0)
        sunny, dark = size > quantile(size, 0.7), size <= quantile(size, 0.3)
    if sunny.sum() < 3:
        return
    levels = {name: quantile(values[sunny], 0.5) for name, values in columns.items()}
    share = max(capacity or 0, sum(map(abs, levels.values()))) / len(levels)
    if names := tuple(
        name
        for name, level in levels.items()
        if level < -least * share and not -level < 4 * abs(quantile(columns[name][dark], 0.5))
    ):
        text = (
            "{subject_is} negative in sunshine. If the meter counts export as negative, reverse its "
            "sign with input.negated."
        )
        negated = sorted(set(table.negated) ^ set(names))
        mend = Mend("Reverse its sign", {"input": {"negated": negated}})
        yield Note("power_sign", text, "error", (mend,), subject=names)


@check(
    "samples",
    {"power_unit": ("reading", "power in full sun does not fit the DC capacity")},
    needs=("power",),
    settings=("site.dc_capacity_kw", "site.bifaciality"),
    explained_by=(weather_units, power_sign),
    also_expected=True,
)
def power_unit(
    given: Given,
    usual: tuple[float, float] = limit((0.55, 1.25), "% of it", "working plants give so much"),
    possible: tuple[float, float] = limit((0.25, 1.5), "% of it", "beyond that, it is an error"),
) -> Iterator[Note]:
    frame, capacity = given.frame, given.study.site.dc_capacity_kw or math.nan
    power = frame["power"].to_numpy()
    poa = frame["poa_global"].to_numpy() if "poa_global" in frame else np.zeros(len(power))
    if (sunny := (poa > SUNSHINE) & ~np.isnan(power)).sum() >= 3:
        share = np.quantile(np.abs(1000 * power[sunny] / poa[sunny]), 0.6) / capacity
    elif (share := np.nanmax(np.r_[power, 0]) / capacity) <= 3:
        return
    if not share > 0 or usual[0] < share < usual[1]:
        return
    written, one, hours = given.table.written["power"], np.ones(1), given.table.step / 3600
    as_written = share / written.unit.convert(one, hours)
    fitting = [
        u for u in units_of("power") if 0.6 < as_written * UNITS[u].convert(one, hours) < 1.2
    ]
    seen = "about {kw} kW in full sun, which does not fit site.dc_capacity_kw, {capacity} kW"
    note = _misread("power_unit", "power", written, seen, fitting[:1])
    values = {**(note.values or {}), "kw": brief(share * capacity, 4), "capacity": brief(capacity)}
    note = replace(note, subject=given.columns("power"), values=values)
    if not possible[0] < share < possible[1]:
        yield note
    elif note.mends:
        yield replace(note, level="warning")
    else:  # the plant may really be so weak
        yield replace(note, level="warning", cause="unknown", possible_effect=math.inf)


def _peak(table: Table) -> float:
    return quantile(np.abs(table.role("power")), 0.99)


def _unit_for(table: Table, factor: float) -> str | None:
    """The unit in which the table's power would be `factor` times what it is read as."""
    used = table.written["power"].unit
    alike = (UNITS[name] for name in units_of("power") if UNITS[name].per_step == used.per_step)
    return next((u.name for u in alike if math.isclose(u.factor, factor * used.factor)), None)


@check(
    "simulation",
    {"units_conflict": ("reading", "one side's power is about a thousand times the other's")},
    needs=("power",),
    explained_by=(weather_units, power_sign, power_unit),
)
def units_of_both_sides(given: Given) -> Iterator[Note]:
    table, simulated, study = given.table, given.simulated, given.study
    if not simulated or not min(ours := _peak(table), theirs := _peak(simulated.table)) > 0:
        return
    if (factor := 1000.0 ** round(math.log(theirs / ours, 1000))) == 1:
        return
    capacity, written = study.site.dc_capacity_kw, simulated.table.written["power"]
    in_header = simulated.catalog.columns[written.name].unit
    # A stated capacity outweighs any unit but one that a simulator wrote itself.
    if capacity and not (in_header and main_preset(simulated.catalog, None).simulator):
        return
    mends = []
    if unit := _unit_for(table, factor):
        mend = Mend(f"Read the measured power as {unit}", {"units": {"power": unit}})
        if capacity and abs(math.log(capacity / ours)) < abs(math.log(capacity / theirs)):
            site = {"dc_capacity_kw": factor * capacity}
            label = f"{mend.label}, and the DC capacity as {brief(factor * capacity, 6)} kW"
            mend = Mend(label, mend.settings | {"site": site})
        mends.append(mend)
    if unit := _unit_for(simulated.table, 1 / factor):
        settings = {"expected": {"units": {"power": unit}}}
        mends.append(Mend(f"Read the expected power as {unit}", settings))
    if "power" in study.expected.units:  # the unit is then no longer the simulator's word
        mends.reverse()
    text = (
        "Read in {unit}, {subject_is} up to {ours:,.0f} kW, but the expected {expected}, read in "
        "{their_unit}, is up to {theirs:,.0f} kW. One of the units is wrong, or the simulation is of "
        "another plant. A logger's unit is wrong more often than a simulator's."
    )
    values = {"ours": ours, "theirs": theirs, "expected": quoted(simulated.table.columns["power"])}
    values |= {"unit": table.written["power"].unit.name, "their_unit": written.unit.name}
    subject = given.columns("power")
    yield Note("units_conflict", text, "error", tuple(mends), subject=subject, values=values)
