"""Frozen, dead and disagreeing sensors."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from ...data.channels.channel import quantile
from ...data.channels.evidence import TWILIGHT
from ...data.messages import Mend, Note, count, listing
from ...data.options import ROLE_LABELS
from ...data.recordings.standard_time import time_text
from ...data.table import Table
from ...data.time.zones import offset_text
from ...data.units import UNITS
from ...models.faults import signs
from ...models.spans import DAY, Span
from ..samples.clear_sky import poa_or_ghi, seconds_of
from .planes import plane_notes

HOUR = 3600
# How long a value may stand still before the sensor counts as frozen.
_FROZEN_AFTER = {
    "poa_global": HOUR,
    "poa_rear": 2 * HOUR,
    "ghi": HOUR,
    "power": 2 * HOUR,
    "temp_module": 3 * HOUR,
    "temp_air": 16 * HOUR,
    "wind_speed": 18 * HOUR,
}
# How far a day's mean in sunshine may lie from the other sensors': a share, or a difference.
_DISAGREEMENT = {
    "poa_global": (0.06, "%"),
    "temp_air": (4.0, "°C"),
    "temp_module": (7.0, "°C"),
    "wind_speed": (2.5, "m/s"),
}
_LOOSER_FOR_UNLIKE_SENSORS = 1.5
_DEAD_WIND_EFFECT = 0.02  # on the ratio
_WARMED_BY_SUN = 0.2  # the least correlation of a sound module sensor with irradiance
_NIGHT_GAP = 10.0  # °C; a clear sky cools a module by up to 7, and a roof warms it less
_HOTTEST_MODULE = 80.0  # °C
_RATIO_PER_DEGREE = 0.004


def day_text(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def spans_text(spans: list[Span], most: int = 6) -> str:
    days = [(day_text(first // DAY), day_text((end - 1) // DAY)) for first, end in spans]
    return listing([a if a == b else f"{a} to {b}" for a, b in dict.fromkeys(days)], most)


def exclusion_mend(table: Table, spans: list[Span], reason: str) -> Mend:
    """The times carry the table's offset, so they stay right if its clock is changed later."""
    offset = "" if table.utc_offset is None else offset_text(table.utc_offset)
    ranges = [
        # Times are written to the minute, so an end is rounded up.
        {"start": time_text(a) + offset, "end": time_text(b + 59) + offset, "reason": reason}
        for a, b in spans
    ]
    return Mend("Exclude these times", {"exclusions": ranges[:500]})


def _throughout(table: Table) -> tuple[Span, ...]:
    """One span over the whole table, so that a note concerns every interval."""
    first, last = seconds_of(table)[[0, -1]]
    return ((int(first), int(last) + table.step),)


def _replacement(table: Table, role: str, faulty: str) -> tuple[Mend, ...]:
    """A mend that uses the role's other sensors. None for power or weighted sensors: all are needed."""
    others = [name for name in table.sensors[role] if name != faulty]
    others = others or list(table.alternatives[role])[:1]
    if role == "power" or not others or table.weights.get(role):
        return ()
    return (Mend(f"Use {listing(others, 2)}", {"columns": {role: others}}),)


def _dead_sensor_effect(role: str) -> float:
    """How far a dead sensor that nothing can replace could move the ratio."""
    if role == "wind_speed":
        return _DEAD_WIND_EFFECT
    return math.inf if role in ("poa_global", "poa_rear", "temp_air", "power") else 0


def _frozen(
    table: Table, role: str, name: str, values: np.ndarray, sunny: np.ndarray
) -> Iterator[Note]:
    known = values[~np.isnan(values)]
    mends = _replacement(table, role, name)
    if not len(known) or (np.ptp(known) == 0 and len(known) * table.step >= 6 * HOUR):
        state = f"is constant at {known[0]:g}" if len(known) else "has no usable value"
        text = f'The sensor "{name}" ({role}) is dead or frozen: it {state} throughout.'
        effect, always = 0 if mends else _dead_sensor_effect(role), _throughout(table)
        yield Note("dead_sensor", text, "warning", mends, possible_effect=effect, spans=always)
        return
    typical = table.typical_year and table.step >= HOUR and role in ("temp_air", "wind_speed")
    if typical or name in table.computed:  # a weather file may well repeat a value
        return
    should_vary = None
    if role == "power":  # zero is an outage and the top is clipping
        top = np.quantile(known[::7], 0.999)
        should_vary = (values > 0.02 * known.max()) & (values < 0.95 * top)
    elif role in ("poa_global", "poa_rear", "ghi"):
        should_vary = (values > 20) | sunny
    elif role == "temp_module":
        should_vary = sunny
    starts = seconds_of(table)
    spans = signs.frozen_spans(starts, values, table.step, _FROZEN_AFTER[role], should_vary)
    if spans:
        hours = sum(end - first for first, end in spans) / HOUR
        text = (
            f'The sensor "{name}" ({role}) is frozen at one value for {count(round(hours), "hour")} in all: '
            f"{spans_text(spans)}."
        )
        mends = *mends, exclusion_mend(table, spans, f"{name} frozen")
        yield Note("frozen_sensor", text, "warning", mends, spans=tuple(spans))


def _faulty_one(starts: np.ndarray, pair: dict[str, np.ndarray], days: np.ndarray) -> str | None:
    """Of two thermometers, the one that departs from the trend of the days on which they agree."""
    daily = {name: signs.daily_means(starts, values, 1) for name, values in pair.items()}
    agreed = next(iter(daily.values())).drop(days, errors="ignore")
    if len(agreed) < len(days):
        return None
    course = np.interp(days, agreed.index, agreed.rolling(7, 1, center=True).median())
    strays = {name: (means.reindex(days) - course).abs().median() for name, means in daily.items()}
    furthest = max(strays, key=lambda name: strays[name])
    return furthest if strays[furthest] > 2 * min(strays.values()) else None


def _disagreements(table: Table, role: str, rows: np.ndarray) -> Iterator[Note]:
    """Compare each sensor with the median of the others, in sunshine, day by day."""
    limit, unit = _DISAGREEMENT[role]
    starts = seconds_of(table)[rows]
    used = {name: values[rows] for name, values in table.sensors[role].items()}
    spare = {name: values[rows] for name, values in table.alternatives[role].items()}
    sensors = used if len(used) > 2 or role not in ("poa_global", "temp_air") else used | spare
    sensors = {name: values for name, values in sensors.items() if not np.isnan(values).all()}
    if len(sensors) < 2:
        return
    names = list(sensors)
    ordered = np.sort(list(sensors.values()), axis=0)  # missing values sort last
    present = np.count_nonzero(~np.isnan(ordered), axis=0)
    middle_ranks = np.array([(present - 1) // 2, present // 2])
    middle = np.take_along_axis(ordered, middle_ranks, 0).mean(axis=0)
    for name in names[:1] if len(names) == 2 else names:
        centre = sensors[names[1]] if len(names) == 2 else middle
        gap = np.abs(sensors[name] - centre) / (np.maximum(centre, 100) if unit == "%" else 1)
        daily = signs.daily_means(starts, gap, max(2, HOUR // table.step))
        unlike = name in spare or (len(names) == 2 and names[1] in spare)
        bad = daily[daily > limit * (_LOOSER_FOR_UNLIKE_SENSORS if unlike else 1)]
        if len(bad) < max(1, 0.02 * len(daily)):
            continue
        days = bad.index.to_numpy()
        size = f"{bad.median():.0%}" if unit == "%" else f"{bad.median():.1f} {unit}"
        when = f"on {count(len(bad), 'day')} ({spans_text(signs.merge_days(days, 10))})"
        if len(names) > 2:
            faulty: str | None = name
            text = f'The sensor "{name}" disagrees with the other {role} sensors by {size} {when}.'
        else:
            faulty = _faulty_one(starts, sensors, days) if role == "temp_air" else None
            text = f'The sensors "{names[0]}" and "{names[1]}" disagree by {size} {when}.'
            if faulty:
                text += f' "{faulty}" looks faulty: it leaves the course of the other days.'
        spans = tuple(signs.merge_days(days))
        if faulty in spare:
            yield Note("sensors_disagree", f"{text} It is not in use.", spans=spans)
            continue
        suspects = [faulty] if faulty else [other for other in names if other in used]
        mends = [mend for suspect in suspects for mend in _replacement(table, role, suspect)]
        mends.append(exclusion_mend(table, list(spans), f"{ROLE_LABELS[role]} sensors disagree"))
        if role == "poa_global" and len(used) > 1 and len(bad) > 0.7 * len(daily):
            text += " If they lie in different planes, set weights.poa_global."
        yield Note("sensors_disagree", text, "warning", tuple(mends), spans=spans)


def _detached(table: Table, rows: np.ndarray) -> Iterator[Note]:
    """A module sensor that has come off reads little more than the air."""
    starts = seconds_of(table)[rows]
    air, poa = table.role("temp_air")[rows], table.role("poa_global")[rows]
    for name, values in table.sensors["temp_module"].items():
        rise_at_1000 = 1000 * (values[rows] - air) / poa
        rise = signs.daily_means(starts, rise_at_1000, max(2, HOUR // table.step))
        days = rise[rise.abs() < 5].index.to_numpy()
        least_days = max(1, min(3, 0.3 * len(rise)), 0.03 * len(rise))
        if name not in table.computed and len(days) >= least_days:
            text = (
                f'The sensor "{name}" looks detached from its module: it stays within 5 °C of the '
                f"air in sunshine on {count(len(days), 'day')} "
                f"({spans_text(signs.merge_days(days, 10))})."
            )
            spans = signs.merge_days(days)
            exclude = exclusion_mend(table, spans, f"{name} detached")
            mends = *_replacement(table, "temp_module", name), exclude
            yield Note("detached_sensor", text, "warning", mends, spans=tuple(spans))


def _live_thermometers(table: Table, sensors: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The measured thermometers that vary, with NaN for the zeros that loggers write for gaps."""
    return {
        name: np.where(values == 0, np.nan, values)
        for name, values in sensors.items()
        if name not in table.computed and quantile(values, 0.9) > quantile(values, 0.1)
    }


def _contradictions(table: Table, is_excluded: np.ndarray) -> Iterator[Note]:
    """Notes on an ambient temperature that is far from every module sensor at night."""
    modules = table.sensors.get("temp_module") or table.alternatives.get("temp_module", {})
    stride = len(table.index) // 20_000 | 1
    poa = pd.Series(table.role("poa_global")[::stride])
    modules = {  # leave out sensors that the sun does not warm: they are faulty themselves
        name: values
        for name, values in _live_thermometers(table, modules).items()
        if not poa.corr(pd.Series(values[::stride])) < _WARMED_BY_SUN
    }
    rows = np.flatnonzero((table.role("poa_global") < TWILIGHT) & ~is_excluded)
    if not modules or not len(rows):
        return
    starts = seconds_of(table)[rows]

    def nightly(air: np.ndarray) -> pd.Series:
        """Each day's gap to the module sensor that is nearest."""
        gaps = [
            signs.daily_means(starts, module[rows] - air[rows], 1) for module in modules.values()
        ]
        return pd.concat(gaps, axis=1).abs().min(axis=1).dropna()

    airs = _live_thermometers(table, table.sensors["temp_air"] | table.alternatives["temp_air"])
    gaps = {name: nightly(values) for name, values in airs.items()}
    # Snow keeps a module warm for some nights, so a few prove nothing.
    wrong = {n: gap[gap > _NIGHT_GAP] for n, gap in gaps.items() if (gap > _NIGHT_GAP).mean() > 0.3}
    sound = [name for name, gap in gaps.items() if len(gap) and name not in wrong]
    for name in sorted(wrong.keys() & table.sensors["temp_air"].keys()):
        size, days = wrong[name].median(), wrong[name].index.to_numpy()
        text = (
            f'The ambient temperature "{name}" looks wrong: without sun it is {size:.0f} °C from '
            f'the module\'s "{min(modules)}" on {count(len(days), "day")} '
            f"({spans_text(signs.merge_days(days, 10))}), though the two should then meet. "
            "Check the unit and the scaling of both."
        )
        others = [other for other in sound if other in table.sensors["temp_air"]] or sound[:1]
        if others:
            mends = [Mend(f"Use {listing(others, 2)}", {"columns": {"temp_air": others}})]
        else:
            hottest = max(quantile(module, 0.99) for module in modules.values())
            mends = list(_unit_mends(table, airs[name], hottest, nightly))
        possible_effect = 0 if mends else _RATIO_PER_DEGREE * size
        lasting = len(days) > 0.8 * len(gaps[name])  # then also on the days that cannot be checked
        spans = _throughout(table) if lasting else tuple(signs.merge_days(days))
        yield Note(
            "ambient_contradicted",
            text,
            "warning",
            tuple(mends),
            possible_effect=possible_effect,
            spans=spans,
        )


def _unit_mends(
    table: Table, air: np.ndarray, hottest: float, nightly: Callable[[np.ndarray], pd.Series]
) -> Iterator[Mend]:
    """Mends that change the unit of the ambient or the module so that the two agree at night."""
    read_as = UNITS[table.units["temp_air"][0]]
    written = air / read_as.factor + read_as.zero
    for unit in ("°C", "°F"):
        if nightly(UNITS[unit].convert(written, 1)).median() < _NIGHT_GAP / 2:
            yield Mend(f"Read the ambient as {unit}", {"units": {"temp_air": unit}})
    # An ambient converted twice leaves the same gap, so the module must be too hot for °C as well.
    if hottest > _HOTTEST_MODULE and nightly(1.8 * air + 32).median() < _NIGHT_GAP:
        yield Mend("Read the module as °F", {"units": {"temp_module": "°F"}})


def sensor_notes(table: Table, is_excluded: np.ndarray) -> list[Note]:
    irradiance = poa_or_ghi(table)
    sunny = ~is_excluded if irradiance is None else (irradiance > signs.SUNSHINE) & ~is_excluded
    working = np.zeros(len(sunny), dtype=bool)
    if "power" in table.sensors:  # power shows daytime even if the irradiance sensor is frozen
        power = np.nan_to_num(table.role("power"))
        working = (power > 0.3 * np.quantile(power[::7], 0.99)) & (power > 0)
    notes = plane_notes(table, is_excluded)
    not_comparable = {role for role, shares in table.weights.items() if shares}
    not_comparable |= {"poa_global" for note in notes if note.code == "several_planes"}
    for role in _FROZEN_AFTER:
        for name, values in table.sensors.get(role, {}).items():
            values = np.where(is_excluded, np.nan, values) if is_excluded.any() else values
            if not is_excluded.all() and table.weights.get(role, {}).get(name, 1):
                notes += _frozen(table, role, name, values, sunny | working)
    rows = np.flatnonzero(sunny)
    for role in _DISAGREEMENT:
        if table.sensors.get(role, {}).keys() - table.computed and role not in not_comparable:
            notes += _disagreements(table, role, rows)
    if {"temp_air", "poa_global"} <= table.sensors.keys():
        contradictions = list(_contradictions(table, is_excluded))
        notes += contradictions
        if "temp_module" in table.sensors and not contradictions:
            notes += _detached(table, rows)
    return notes
