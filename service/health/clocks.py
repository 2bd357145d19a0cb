"""Clocks that do not fit the sun, jump with daylight saving, or differ between channels."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ...data.messages import Mend, Note, listing
from ...data.options import ROLES
from ...data.table import Table
from ...data.time.zones import parse_zone, standard_offset, zone_text
from ...models.faults import signs, timing
from ...models.faults.signs import LevelStep
from ...models.spans import DAY
from ..samples.clear_sky import poa_or_ghi, seconds_of
from ..settings.study import Study
from .sensors import day_text

_CLOCK_TOLERANCE = 0.7  # hours
_ZONE_TOLERANCE = 2.5  # hours between a zone's noon and the sun's, when the zone is unknown
_NO_TWILIGHT_TOLERANCE = 1.0  # hours more, where the data lacks dawn and dusk
_FURTHEST_AHEAD = 3.6  # hours that a country's clock runs ahead of the sun, as in western China
_JUMP_EFFECT = 0.004  # on the ratio; a jump of all channels affects only the clear-sky test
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


def _against_the_sun(table: Table, study: Study, irradiance: np.ndarray) -> Iterator[Note]:
    """Compare the middle of daylight with solar noon, to find clock jumps and a wrong zone."""
    days = timing.daylight(seconds_of(table), irradiance, table.step)
    if not len(centres := days["centre"]):
        return
    longitude, no_dusk = study.site.longitude, timing.lacks_twilight(irradiance)
    jumps = [
        jump
        for jump in signs.level_steps(centres, 0.6, 10)
        if abs(jump.size) < 1.5 and not no_dusk and timing.moves_whole_day(days, jump, table.step)
    ]
    if jumps:
        dates = listing([day_text(jump.first_day_after) for jump in jumps])
        text = (
            f"The clock jumps by an hour against the sun around {dates}, as with daylight saving. "
            "Set time.zone to the clock's named zone, such as America/Denver."
        )
        mends = _zone_mends(jumps[0], table, longitude)
        effect = 0 if mends else _JUMP_EFFECT
        yield Note("clock_jump", text, "warning", mends, possible_effect=effect)
        return
    noon, tolerance = 12.0, _ZONE_TOLERANCE
    if longitude is not None and table.utc_offset is not None:
        noon, tolerance = 12 + table.utc_offset / 3600 - longitude / 15, _CLOCK_TOLERANCE
    error = (centres.median() - noon + 12) % 24 - 12
    tolerance = tolerance + (0.3 if len(centres) < 3 else 0) + no_dusk * _NO_TWILIGHT_TOLERANCE
    if abs(error) > tolerance:
        yield _off_the_sun(table, study, error)


def _off_the_sun(table: Table, study: Study, error: float) -> Note:
    """The note for daylight that is `error` hours late. A correct clock may need only its zone stated."""
    longitude, known = study.site.longitude, table.utc_offset is not None
    finding = (
        f"the middle of daylight is {abs(error):.1f} hours {'after' if error > 0 else 'before'}"
    )
    if longitude is None and known and table.stamped_in_utc:
        text = f"The stamps are in UTC, and {finding} 12:00. Set site.longitude to check the clock."
        return Note("far_from_meridian", text)
    if longitude is None and 0 < error < _FURTHEST_AHEAD:
        text = (
            f"The clock may be right in the west of a wide zone, where {finding} 12:00. Set "
            "site.longitude and time.zone to check it."
        )
        return Note("far_from_meridian", text)
    mends = []
    if longitude is not None and not has_written_offsets(table):
        hours = error + (_file_offset(table, study) if known else longitude / 15)
        hours = (hours + 11.5) % 24 - 11.5
        half = abs(hours - round(hours)) > 0.35
        mends.append(_zone_mend(round(2 * hours) * 1800 if half else round(hours) * 3600))
        if not known and 0 < error < _FURTHEST_AHEAD:
            text = (
                f"The clock runs ahead of the sun, as it does in the west of a wide zone: {finding} "
                "12:00. Set time.zone to state it."
            )
            return Note("far_from_meridian", text, "info", tuple(mends))
    if known or longitude is None:
        minutes = -60 * round(error)
        mends.append(_shift_mend(f"Shift all by {minutes:+} min", list(ROLES), minutes, study))
    text = (
        f"The clock does not fit the sun: {finding} solar noon. The stamps may be in UTC or "
        "another time zone; check time.zone, time.stamp and the longitude."
    )
    return Note("clock_off", text, "warning", tuple(mends))


def _file_offset(table: Table, study: Study) -> float:
    """The hours from UTC that the stamps were taken to have, before any conversion."""
    if study.time.zone:
        return standard_offset(parse_zone(study.time.zone), table.first_day.year) / 3600
    return 0 if table.stamped_in_utc else (table.utc_offset or 0) / 3600


def _shift(role: str, lags: pd.Series, study: Study) -> Iterator[Note]:
    """A note if a role is shifted in time against irradiance. `lags` are seconds, by block of days."""
    shifted = lags[lags != 0]
    if not len(shifted):
        return
    code, label = (
        ("power_shift", "power") if role == "power" else ("module_shift", "module temperature")
    )
    lag = int(shifted.mode().iloc[0])
    minutes, throughout = lag / 60, (lags == lag).mean() > 0.7
    size = "1 hour (60 min)" if abs(minutes) == 60 else f"{abs(minutes):g} min"
    text = f"{label.capitalize()} is shifted against irradiance: it runs {size} "
    text += "behind" if lag > 0 else "ahead"
    if throughout:
        mend = _shift_mend(f"Shift {label} by {-minutes:+g} min", [role], -minutes, study)
        text += ". Check whether its stamps mark the start or the end, or set time.shift_minutes."
        serious = role == "power" and abs(minutes) >= 15
        yield Note(code, text, "error" if serious else "warning", (mend,))
    else:
        months = listing([day_text(start // DAY) for start in shifted.index], 12)
        text += f" in the 30 days from {months}. One of the clocks may follow daylight saving."
        spans = tuple((start, start + timing.BLOCK) for start in map(int, shifted.index))
        # The ratio does not depend on module temperature.
        possible_effect = 0 if role != "power" else math.inf if abs(minutes) >= 15 else _JUMP_EFFECT
        yield Note(code, text, "warning", possible_effect=possible_effect, spans=spans)


def clock_notes(table: Table, study: Study) -> list[Note]:
    irradiance = poa_or_ghi(table)
    notes = [] if irradiance is None else list(_against_the_sun(table, study, irradiance))
    if "poa_global" not in table.sensors:
        return notes
    starts, poa = seconds_of(table), table.role("poa_global")
    if "power" in table.sensors:
        lags = timing.power_lags(starts, poa, table.role("power"), table.step)
        notes += _shift("power", lags, study)
    if {"temp_module", "temp_air"} <= table.sensors.keys():
        wind = table.role("wind_speed") if "wind_speed" in table.sensors else np.zeros(len(poa))
        wind = np.zeros(len(poa)) if np.isnan(wind).all() else wind
        air, module = table.role("temp_air"), table.role("temp_module")
        lags = timing.module_lags(starts, poa, air, wind, module, table.step)
        notes += _shift("temp_module", lags, study)
    return notes
