"""Parse one date or one time of day, in any common format."""

import re
import unicodedata
from typing import NamedTuple

from .zones import ABBREVIATIONS, LOCAL_SUFFIXES

TYPICAL_YEAR = 1990  # PVsyst's generic year; also given to stamps that have no year

_ZONES = "|".join(sorted([*ABBREVIATIONS, *LOCAL_SUFFIXES], key=len, reverse=True))
# Written for both Python's re and Arrow's RE2, on lower-case text.
STAMP = (
    r"^(?P<before>.*?)"
    r"(?P<time>(?:\d{1,2}[:h]\d\d(?::\d\d(?:[.,]\d+)?)?|[ ]\d{1,2}\.\d\d(?:\.\d\d)?$"
    r"|t\d{4}(?:\d\d)?|[ ]\d{1,2}\s*[ap]m)(?:\s*[ap]\.?\s?m\.?)?)"
    rf"\s*(?P<zone>(?:{_ZONES})?\s*(?:[+-]\d{{1,2}}(?::?\d\d)?)?)"
    r"\s*(?:\[?(?P<region>[a-z]+/[a-z_/]+)\]?)?(?P<after>.*)$"
)
# Forms that are rewritten before STAMP is matched: digits alone, an ISO period, and a zone in brackets.
REWRITES = (
    (r"^((?:19|20)\d\d[01]\d[0-3]\d)[ :_-]?([0-2]\d[0-5]\d(?:[0-5]\d)?)$", r"\1t\2"),
    (r"(t[\d:.]+z?)/\d{4}-.*$", r"\1"),
    (rf"\(({_ZONES})\)$", r"\1"),
)
_STAMP = re.compile(STAMP)
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz|mrt|mae", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic",
)  # fmt: skip
_FILLER = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|t|at|de|of")


class Date(NamedTuple):
    """A parsed date. With an empty `spelling`, `first` is the month and `second` the day.

    Otherwise their order is unknown, and `spelling` is the separator and the digits of the year: "/4".
    """

    year: int
    first: int
    second: int
    spelling: str = ""


def _full_year(text: str) -> int:
    year = int(text)
    return year if len(text) > 2 else year + (1900 if year >= 69 else 2000)


def _named_month(word: str, numbers: list[str]) -> Date | None:
    month = next((n for n, names in enumerate(_MONTHS, 1) if re.match(names, word)), None)
    if month is None or len(numbers) not in (1, 2):
        return None
    if len(numbers) == 1:
        return Date(TYPICAL_YEAR, month, int(numbers[0])) if len(numbers[0]) <= 2 else None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return Date(_full_year(year), month, int(day)) if len(year) in (2, 4) else None


def parse_date(text: str) -> Date | None:
    text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    text = text.strip(" ,_-:'\"=")
    numbers = re.findall(r"\d+", text)
    words = [word for word in re.findall(r"[a-z]+", text) if not _FILLER.fullmatch(word)]
    if len(text) > 40 or len(words) > 1:
        return None
    if words:
        return _named_month(words[0], numbers)
    if len(numbers) == 1 and re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", digits := numbers[0]):
        return Date(int(digits[:4]), int(digits[4:6]), int(digits[6:]))
    lengths = [len(number) for number in numbers]
    mark = re.search(r"\d([-/.]) ?\d{1,2}\1 ?\d", text)
    if len(numbers) != 3 or not (mark or lengths[0] == 4):
        return None
    if lengths[0] == 4 and max(lengths[1:]) <= 2:
        return Date(int(numbers[0]), int(numbers[1]), int(numbers[2]))
    if mark and max(lengths[:2]) <= 2 and lengths[2] in (2, 4):
        spelling = f"{mark[1]}{lengths[2]}"
        return Date(_full_year(numbers[2]), int(numbers[0]), int(numbers[1]), spelling)
    return None


def parse_time(text: str) -> float | None:
    """Seconds since midnight; 24:00 is the midnight that ends the day."""
    text = text.strip()
    if text.startswith("t"):
        text = ":".join(re.findall(r"\d\d", text))
    match = re.fullmatch(
        r"(\d{1,2})(?:[:h.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?\s?m\.?)?", text
    )
    if not match:
        return None
    hour, minute = int(match[1]), int(match[2] or 0)
    second = float((match[3] or "0").replace(",", "."))
    if match[4] and hour <= 12:
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    seconds = hour * 3600 + minute * 60 + second
    return seconds if minute < 60 and second <= 60 and seconds <= 86400 else None


def stamp_parts(cell: str) -> tuple[bool, bool]:
    """Whether a cell holds a date, and whether it holds a time of day."""
    text = cell.lower().strip("'\"= ")
    if not 4 <= len(text) <= 70 or not re.search(r"\d.*[-/.:_ ]|[-/.: ].*\d|\d{8}t", text):
        return False, False
    if re.fullmatch(r"[-+]?\d*[.,]\d*", text):
        return False, False
    for pattern, plain in REWRITES:
        text = re.sub(pattern, plain, text)
    if match := _STAMP.match(text):
        rest = f"{match['before']} {match['after']}".strip()
        if not rest or parse_date(rest):
            return bool(rest), parse_time(match["time"]) is not None
    return parse_date(text) is not None, False
