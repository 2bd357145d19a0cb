"""Clocks that do not fit the sun, jump with daylight saving, or differ between channels."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd

from ...data.messages import Mend, Note, listing
from ...data.options import ROLES
from ...data.table import Table
from ...data.time.zones import standard_offset
from ...models import faults, timing
from ...models.faults import DAY, Step
from ..samples.clear_sky import light_of, seconds_of
from ..settings.study import Study
from .sensors import day_text

_CLOCK_TOLERANCE = 0.7  # hours
_ZONE_TOLERANCE = 2.5  # hours between a zone's noon and the sun's, when the zone is unknown
_COMMON_ZONES = (
    "America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles",
    "America/Santiago", "Europe/London", "Europe/Berlin", "Europe/Athens", "Australia/Sydney",
    "Australia/Adelaide", "Pacific/Auckland",
)  # fmt: skip


def _zone_mends(jump: Step, table: Table, longitude: float | None) -> tuple[Mend, ...]:
    """Common zones whose clocks changed when this one did."""
    if table.utc_offset is not None and table.first_stamp[19:]:
        return ()  # written offsets outrank a zone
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


def _against_the_sun(table: Table, study: Study, centres: pd.Series) -> Iterator[Note]:
    longitude = study.site.longitude
    jumps = [jump for jump in faults.level_steps(centres, 0.6, 10) if abs(jump.size) < 1.5]
    if jumps:
        dates = listing([day_text(jump.first_day_after) for jump in jumps])
        text = (
            f"The clock jumps by an hour against the sun around {dates}, as with daylight saving. "
            "Set time.zone to the clock's named zone, such as America/Denver."
        )
        yield Note("clock_jump", text, "warning", _zone_mends(jumps[0], table, longitude))
        return
    noon, tolerance = 12.0, _ZONE_TOLERANCE
    if longitude is not None and table.utc_offset is not None:
        noon, tolerance = 12 + table.utc_offset / 3600 - longitude / 15, _CLOCK_TOLERANCE
    error = (centres.median() - noon + 12) % 24 - 12
    if abs(error) > tolerance + (0.3 if len(centres) < 3 else 0):
        minutes = -60 * round(error)
        text = (
            f"The clock does not fit the sun: the middle of daylight is {abs(error):.1f} hours "
            f"{'after' if error > 0 else 'before'} solar noon. The stamps may be in UTC or another "
            "time zone; check time.zone, time.stamp and the longitude."
        )
        mend = _shift_mend(f"Shift all by {minutes:+} min", list(ROLES), minutes, study)
        yield Note("clock_off", text, "warning", (mend,))


def _power_shift(table: Table, study: Study) -> Iterator[Note]:
    lags = timing.power_lags(
        seconds_of(table), table.role("poa_global"), table.role("power"), table.step
    )
    shifted = lags[lags != 0]
    if not len(shifted):
        return
    lag = int(shifted.mode().iloc[0])
    minutes, throughout = lag / 60, (lags == lag).mean() > 0.7
    size = "1 hour (60 min)" if abs(minutes) == 60 else f"{abs(minutes):g} min"
    text = f"Power is shifted against irradiance: it runs {size} {'behind' if lag > 0 else 'ahead'}"
    if throughout:
        mend = _shift_mend(f"Shift power by {-minutes:+g} min", ["power"], -minutes, study)
        text += ". Check whether its stamps mark the start or the end, or set time.shift_minutes."
        yield Note("power_shift", text, "error" if abs(minutes) >= 15 else "warning", (mend,))
    else:
        months = listing([day_text(start // DAY) for start in shifted.index], 12)
        text += f" in the 30 days from {months}. One of the clocks may follow daylight saving."
        yield Note("power_shift", text, "warning")


def clock_notes(table: Table, study: Study) -> list[Note]:
    notes: list[Note] = []
    if (light := light_of(table)) is not None:
        centres = timing.daylight_centres(seconds_of(table), light, table.step)
        notes += _against_the_sun(table, study, centres) if len(centres) else []
    if "power" in table.sensors and "poa_global" in table.sensors:
        notes += _power_shift(table, study)
    return notes
