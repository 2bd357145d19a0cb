"""Clocks that do not fit the sun, jump with daylight saving, or differ between channels."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ...data.messages import Level, Mend, Note, day_text, listing
from ...data.options import ROLE_LABELS, ROLES
from ...data.table import Table
from ...data.time.zones import parse_zone, standard_offset, zone_text
from ...models.faults import signs, timing
from ...models.faults.signs import LevelStep
from ...models.spans import DAY
from ..samples.clear_sky import poa_or_ghi, seconds_of
from ..settings.study import Study
from .given import Given
from .planes import sensor_planes
from .registry import check, limit
from .units import power_sign

SERIOUS_SHIFT = limit(900, "s", "a shorter one may be a matter of averaging")
_FURTHEST_AHEAD = 3.6  # hours that a country's clock runs ahead of the sun, as in western China
_JUMP_EFFECT = 0.004  # on the ratio; a jump of all channels affects only the clear-sky test
_SEEN = "The middle of daylight is {hours:.1f} hours {side} "
_COMMON_ZONES = (
    "America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles",
    "America/Santiago", "Europe/London", "Europe/Berlin", "Europe/Athens", "Australia/Sydney",
    "Australia/Adelaide", "Pacific/Auckland",
)  # fmt: skip


def has_written_offsets(table: Table) -> bool:
    return table.utc_offset is not None and bool(table.first_stamp[19:])


def _daylight_centres(table: Table) -> pd.Series:
    if (irradiance := poa_or_ghi(table)) is None:
        return pd.Series(dtype=float)
    return timing.daylight_centres(seconds_of(table), irradiance, table.step)


def nearby_offsets(table: Table, study: Study) -> list[int]:
    """The UTC offsets in seconds that local time may have: solar time, and up to two hours ahead."""
    if study.site.longitude is not None:
        solar = study.site.longitude / 15
    elif len(centres := _daylight_centres(table)):
        solar = ((table.utc_offset or 0) / 3600 - centres.median() + 24) % 24 - 12
    else:
        return []
    return [3600 * hours for hours in range(round(solar), min(round(solar) + 3, 15))]


def _zone_mend(offset: int) -> Mend:
    return Mend(f"The clock is {zone_text(offset)}", {"time": {"zone": zone_text(offset)}})


def _zone_mends(jump: LevelStep, table: Table, longitude: float | None) -> tuple[Mend, ...]:
    """Common zones whose clocks changed when this one did."""
    if has_written_offsets(table):
        return ()  # offsets written in the stamps override any zone
    before = datetime(1970, 1, 1) + timedelta(days=jump.last_day_before - 2)
    after = datetime(1970, 1, 1) + timedelta(days=jump.first_day_after + 2)
    zones = [zone for zone in map(ZoneInfo, _COMMON_ZONES) if zone.dst(before) != zone.dst(after)]
    if longitude is not None:
        zones.sort(key=lambda zone: abs(standard_offset(zone, after.year) / 240 - longitude))
        zones = zones[:1]
    return tuple(Mend(f"The clock is {z.key}", {"time": {"zone": z.key}}) for z in zones[:4])


def _shift_mend(label: str, roles: list[str], minutes: float, study: Study) -> Mend:
    present = {str(role): shift for role, shift in study.time.shift_minutes.items()}
    shifts = {role: present.get(role, 0) + minutes for role in roles}
    return Mend(label, {"time": {"shift_minutes": shifts}})


@check(
    "samples",
    {
        "clock_jump": ("reading", "daylight jumps by an hour, as with daylight saving"),
        "clock_off": ("reading", "the middle of daylight is far from solar noon"),
        "far_from_meridian": ("choice", "the same, where a wide zone may explain it"),
    },
    settings=("time", "site.longitude"),
    also_expected=True,
)
def clock_against_sun(
    given: Given,
    with_zone: float = limit(0.7, "h", "less than a wrong zone gives"),
    without_zone: float = limit(2.5, "h", "a zone's noon may lie so far from the sun's"),
    without_dusk: float = limit(1.0, "h more", "dawn and dusk time the day best"),
) -> Iterator[Note]:
    table, longitude = given.table, given.study.site.longitude
    if (irradiance := poa_or_ghi(table)) is None:
        return
    days, no_dusk = (
        timing.daylight(given.starts, irradiance, table.step),
        timing.lacks_twilight(irradiance),
    )
    if not len(centres := days["centre"]):
        return
    if jumps := [
        jump
        for jump in signs.level_steps(centres, 0.6, 10)
        if abs(jump.size) < 1.5 and not no_dusk and timing.moves_whole_day(days, jump, table.step)
    ]:
        text = (
            "The clock jumps by an hour against the sun around {dates}, as with daylight saving. "
            "Set time.zone to the clock's named zone, such as America/Denver."
        )
        values = {"dates": listing([day_text(jump.first_day_after) for jump in jumps])}
        mends = _zone_mends(jumps[0], table, longitude)
        note = Note("clock_jump", text, "warning", mends, values=values)
        yield note if mends else replace(note, cause="event", possible_effect=_JUMP_EFFECT)
        return
    noon, tolerance = 12.0, without_zone
    if longitude is not None and table.utc_offset is not None:
        noon, tolerance = 12 + table.utc_offset / 3600 - longitude / 15, with_zone
    error = (centres.median() - noon + 12) % 24 - 12
    tolerance += (0.3 if len(centres) < 3 else 0) + no_dusk * without_dusk
    if abs(error) <= tolerance:
        return
    note = _off_the_sun(table, given.study, error)
    is_placed = table.utc_offset is not None and table is given.analysis.table
    if longitude and is_placed and abs((error - 2 * longitude / 15 + 12) % 24 - 12) <= tolerance:
        note = _offering_the_sign(note, longitude, error)
    yield note


def _offering_the_sign(note: Note, longitude: float, error: float) -> Note:
    """For a clock that fits the sun at the opposite longitude. Near Greenwich, a zone does as well."""
    place = f"{abs(longitude):g}° {'west' if longitude > 0 else 'east'}"
    sign = Mend(f"The longitude is {place}", {"site": {"longitude": -longitude}})
    others = note.mends if abs(error) < _FURTHEST_AHEAD else ()
    text = (
        f"The clock does not fit the sun. {_SEEN}solar noon. It would fit at {place}: check the "
        "sign of site.longitude, which is negative west of Greenwich, and time.zone."
    )
    return Note("clock_off", text, "warning", (sign, *others), values=note.values)


def _off_the_sun(table: Table, study: Study, error: float) -> Note:
    """The note for daylight that is `error` hours late. A correct clock may need only its zone stated."""
    longitude, known, mends = study.site.longitude, table.utc_offset is not None, []
    values = {"hours": abs(error), "side": "after" if error > 0 else "before"}
    if longitude is not None and not has_written_offsets(table):
        hours = error + (_file_offset(table, study) if known else longitude / 15)
        hours = (hours + 11.5) % 24 - 11.5
        half = abs(hours - round(hours)) > 0.35
        mends.append(_zone_mend(round(2 * hours) * 1800 if half else round(hours) * 3600))
    in_utc = longitude is None and known and table.stamped_in_utc
    if in_utc or (0 < error < _FURTHEST_AHEAD and (longitude is None or (mends and not known))):
        text = (
            f"{_SEEN}12:00. That may be right {'in UTC' if in_utc else 'in the west of a wide zone'}. "
            "Set site.longitude and time.zone to check the clock."
        )
        return Note("far_from_meridian", text, "info", tuple(mends), values=values)
    if known or longitude is None:
        minutes = -60 * round(error)
        mends.append(_shift_mend(f"Shift all by {minutes:+} min", list(ROLES), minutes, study))
    text = (
        f"The clock does not fit the sun. {_SEEN}solar noon. The stamps may be in UTC or another "
        "time zone; check time.zone, time.stamp and the longitude."
    )
    return Note("clock_off", text, "warning", tuple(mends), values=values)


def _file_offset(table: Table, study: Study) -> float:
    """The hours from UTC that the stamps were taken to have, before any conversion."""
    if study.time.zone:
        return standard_offset(parse_zone(study.time.zone), table.first_day.year) / 3600
    return 0 if table.stamped_in_utc else (table.utc_offset or 0) / 3600


def _shifted(code: str, role: str, lags: pd.Series, given: Given, serious: float) -> Iterator[Note]:
    """A note if a role is shifted in time against irradiance. `lags` are seconds, by block of days."""
    if not len(shifted := lags[lags != 0]):
        return
    lag, label, subject = int(shifted.mode().iloc[0]), ROLE_LABELS[role], given.columns(role)
    months = listing([day_text(start // DAY) for start in shifted.index], 12)
    values = {"minutes": abs(lag) / 60, "way": "behind" if lag > 0 else "ahead", "months": months}
    text = f"{label} is shifted against irradiance: it runs {{minutes:g}} min {{way}}"
    if (lags == lag).mean() > 0.7:
        mend = _shift_mend(
            f"Shift {label.lower()} by {-lag / 60:+g} min", [role], -lag / 60, given.study
        )
        text += ". Check whether its stamps mark the start or the end, or set time.shift_minutes."
        level: Level = "error" if abs(lag) >= serious else "warning"
        yield Note(code, text, level, (mend,), subject=subject, values=values)
    else:
        text += " in the 30 days from {months}. One of the clocks may follow daylight saving."
        spans = tuple((start, start + timing.BLOCK) for start in map(int, shifted.index))
        effect = math.inf if abs(lag) >= serious else 0
        yield Note(
            code,
            text,
            "warning",
            (),
            spans=spans,
            subject=subject,
            values=values,
            possible_effect=effect,
        )


@check(
    "samples",
    {"power_shift": ("reading", "power follows irradiance best when it is moved in time")},
    needs=("power", "poa_global"),
    settings=("time",),
    explained_by=(sensor_planes, power_sign),
    also_expected=True,
)
def power_clock(given: Given, serious: int = SERIOUS_SHIFT) -> Iterator[Note]:
    table = given.table
    lags = timing.power_lags(
        given.starts, table.role("poa_global"), table.role("power"), table.step
    )
    return _shifted("power_shift", "power", lags, given, serious)


@check(
    "samples",
    {"module_shift": ("reading", "module temperature follows irradiance best when it is moved")},
    needs=("temp_module", "temp_air", "poa_global"),
    settings=("time",),
    explained_by=(sensor_planes,),
)
def module_clock(given: Given) -> Iterator[Note]:
    table = given.table
    poa, air, module = map(table.role, ("poa_global", "temp_air", "temp_module"))
    wind = table.role("wind_speed") if "wind_speed" in table.sensors else np.zeros(len(poa))
    wind = np.zeros(len(poa)) if np.isnan(wind).all() else wind
    lags = timing.module_lags(given.starts, poa, air, wind, module, table.step)
    # The ratio does not depend on module temperature, so no shift of it is serious.
    return _shifted("module_shift", "temp_module", lags, given, math.inf)
