"""Convert stamps to local standard time, and leave out those years away from the rest."""

import re

import numpy as np
import pandas as pd

from .. import limits
from ..formats.catalog import Family
from ..formats.sheets import Sheet
from ..messages import InputError, Note, count
from ..options import ReadOptions
from ..time.stamps import DAY
from ..time.zones import ABBREVIATIONS, parse_zone, standard_offset
from .appending import FamilyRows

YEAR = 365.25 * DAY
_ZONE_IN_NAME = re.compile(
    r"(?:utc|gmt)\s*[+-]\s*\d{1,2}(?::?\d\d)?|[a-z]+/[a-z_]{4,}(?:/[a-z_]+)?"
    rf"|(?<![a-z])(?:{'|'.join(name for name in ABBREVIATIONS if len(name) > 2)})(?![a-z])"
)


def time_text(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s")).replace("T", " ")[:16]


def time_header(sheet: Sheet) -> str:
    columns = [sheet.layout.columns[n] for n in sheet.layout.time if n is not None]
    return " ".join(column.name for column in columns).lower()


def zone_in_header(sheet: Sheet) -> str | None:
    if match := _ZONE_IN_NAME.search(time_header(sheet)):
        try:
            parse_zone(match[0])
        except ValueError:
            return None
        return match[0]
    return None


def _zone_offsets(wall: np.ndarray, zone: str) -> np.ndarray:
    """Offsets of wall-clock stamps; NaN in the hour that daylight saving skips."""
    naive = pd.DatetimeIndex(wall.astype("datetime64[s]"))
    ascending = wall[0] <= wall[-1]
    first_pass = ~naive.duplicated(keep="first" if ascending else "last")
    local = naive.tz_localize(parse_zone(zone), ambiguous=first_pass, nonexistent="NaT")
    return (naive - local.tz_convert(None)).total_seconds().to_numpy()


def standard_time(
    family: Family, rows: FamilyRows, options: ReadOptions, known_zone: str | None
) -> tuple[np.ndarray, int | None, list[Note]]:
    """Stamps in local standard time, and that time's offset from UTC if it is known."""
    wall, offsets = rows.stamps.wall, rows.stamps.offset.copy()
    readable = ~np.isnan(wall)
    stated = [options.for_file(sheet.name).zone for sheet in family.sheets]
    detected = rows.stamps.region or zone_in_header(family.sheets[0]) or known_zone
    zones = [zone or detected for zone in stated]
    notes = []
    summer, named = rows.stamps.summer, any("/" in (zone or "") for zone in zones)
    if summer is not None and not named and not summer[readable].all():
        wall = wall - 3600 * summer
        text = f"Stamps of {family.name} marked DST were moved back an hour, to standard time."
        notes.append(Note("daylight_saving", text))
    year = pd.Timestamp(wall[readable][readable.sum() // 2], unit="s").year
    skipped = np.zeros(len(wall), dtype=bool)
    standard = None
    for zone in dict.fromkeys(filter(None, zones)):
        try:
            zone_standard = standard_offset(parse_zone(zone), year)
        except ValueError as error:
            raise InputError(f"In {family.name}, {error}.") from error
        naive = np.array([z == zone for z in zones])[rows.sheet] & readable & np.isnan(offsets)
        if naive.any():
            offsets[naive] = _zone_offsets(wall[naive], zone)
            skipped |= naive & np.isnan(offsets)
        standard = standard or zone_standard
    written = offsets[readable & ~np.isnan(offsets)]
    if standard is None and not len(written):
        return wall, None, notes
    if standard is None:
        local = written[written != 0]
        # A zero beside a distant offset is a file in UTC; beside +01:00 it is winter in London.
        standard = int(local.min() if len(local) and abs(local.min()) > 3600 else written.min())
    if len(written) and written.min() != written.max():
        text = (
            f"The clock of {family.name} changes its offset; all times are shown in standard time."
        )
        notes.append(Note("daylight_saving", text))
    if skipped.any():
        text = (
            f"Left out {count(int(skipped.sum()), 'row')} stamped in the hour that daylight saving "
            f"skips ({time_text(wall[skipped][0])}). If the clock does not follow daylight "
            "saving, give time.zone as a fixed offset such as UTC-7."
        )
        notes.append(Note("skipped_hour", text, "warning"))
    shifted = np.where(np.isnan(offsets), wall, wall - offsets + standard)
    return np.where(skipped, np.nan, shifted), standard, notes


def without_strays(stamps: np.ndarray, name: str) -> tuple[np.ndarray, list[Note]]:
    """A mask that leaves out small groups of stamps years away from all the others."""
    keep = ~np.isnan(stamps)
    if not keep.any():
        raise InputError(f"{name} has no usable time stamp. Check time.zone and the time column.")
    if np.nanmax(stamps) - np.nanmin(stamps) < 2 * YEAR:
        return keep, []
    ordered = np.sort(stamps[keep])
    groups = np.split(ordered, np.flatnonzero(np.diff(ordered) > 2 * YEAR) + 1)
    largest = max(groups, key=len)

    def is_stray(group: np.ndarray) -> bool:
        distant = min(abs(group[0] - largest[-1]), abs(group[-1] - largest[0])) > 10 * YEAR
        return len(group) <= (max(1, 0.2 * len(largest)) if distant else 0.01 * len(largest))

    strays = [group for group in groups if group is not largest and is_stray(group)]
    for group in strays:
        keep &= (stamps < group[0]) | (stamps > group[-1])
    first, last = stamps[keep].min(), stamps[keep].max()
    check_span(first, last, name)
    if not strays:
        return keep, []
    text = (
        f"Left out {count(sum(map(len, strays)), 'row')} of {name} with a stray time stamp years "
        f"from the rest, such as {time_text(strays[0][0])}."
    )
    return keep, [Note("stray_stamps", text, "warning")]


def check_span(first: float, last: float, name: str) -> None:
    if last - first > limits.MAX_SPAN_YEARS * YEAR:
        raise InputError(
            f"The time span of {name}, {time_text(first)} to {time_text(last)}, is over the limit "
            f"of {limits.MAX_SPAN_YEARS} years. Check the time column, or use a shorter period."
        )
