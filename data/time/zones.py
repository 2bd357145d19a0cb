"""Parse and format time zones: offsets, abbreviations and names such as America/Denver."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

ABBREVIATIONS = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2,
    "eest": 3, "sast": 2, "jst": 9, "awst": 8, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11,
    "nzst": 12, "nzdt": 13, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6,
    "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10, "mez": 1, "mesz": 2, "msk": 3,
    "brt": -3, "hkt": 8, "sgt": 8, "kst": 9,
}  # fmt: skip
SUMMER_SUFFIX = "dst"
# These follow a stamp but give no offset. IST may be India's, Ireland's or Israel's.
LOCAL_SUFFIXES = (SUMMER_SUFFIX, "std", "lst", "lt", "local", "ist")
_OFFSET = re.compile(r"(?:utc|gmt)?\s*([+-])\s*(\d{1,2})(?::?(\d\d))?")


def offset_seconds(text: str) -> int | None:
    """The fixed offset that "-05:00", "UTC-7" or "EST" stands for."""
    text = text.strip().lower().replace("−", "-")
    if text in ABBREVIATIONS:
        return round(ABBREVIATIONS[text] * 3600)
    if (match := _OFFSET.fullmatch(text)) and int(match[2]) <= 14:
        seconds = int(match[2]) * 3600 + int(match[3] or 0) * 60
        return -seconds if match[1] == "-" else seconds
    return None


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def parse_zone(text: str) -> tzinfo:
    if (seconds := offset_seconds(text)) is not None:
        return timezone(timedelta(seconds=seconds))
    if name := _zone_names().get(text.strip().lower()):
        return ZoneInfo(name)
    raise ValueError(
        f'"{text}" is not a time zone; write an offset such as UTC-7, '
        "or a name such as America/Denver for a clock that follows daylight saving"
    )


def standard_offset(zone: tzinfo, year: int) -> int:
    """The zone's offset without daylight saving, in seconds."""
    offsets = [zone.utcoffset(datetime(year, month, 1)) or timedelta() for month in (1, 7)]
    return round(min(offsets).total_seconds())


def offset_text(seconds: int) -> str:
    hours, minutes = divmod(abs(seconds) // 60, 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"


def zone_text(seconds: int) -> str:
    """As a study would state it: UTC, UTC-7 or UTC+5:30."""
    return "UTC" + re.sub(r"(?<=[+-])0|:00$", "", offset_text(seconds)) if seconds else "UTC"
