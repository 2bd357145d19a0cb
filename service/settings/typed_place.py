"""Read a latitude and a longitude, in decimal degrees or in degrees, minutes and seconds."""

import math
import re

from ...data.messages import InputError

_NUMBER = r"\d+(?:\.\d+)?"
_ANGLE = rf"""([-+]?)({_NUMBER})\s*(?:°\s*(?:({_NUMBER})\s*'\s*(?:({_NUMBER})\s*")?)?)?"""
_BETWEEN = r"(?:\s*[,;/]\s*|\s+|(?<=[NSEW])|(?=[NSEW]))"
_LETTER_LAST = re.compile(rf"{_ANGLE}\s*([NSEW])?{_BETWEEN}{_ANGLE}\s*([NSEW])?")
_LETTER_FIRST = re.compile(rf"([NSEW])\s*{_ANGLE}{_BETWEEN}([NSEW])\s*{_ANGLE}")
_PLAIN_SIGNS = str.maketrans("−–º′’″”", "--°''\"\"", "()[]")


def _degrees(sign: str, degrees: str, minutes: str, seconds: str, letter: str) -> float:
    parts = float(minutes or 0), float(seconds or 0)
    size = float(degrees) + parts[0] / 60 + parts[1] / 3600 if max(parts) < 60 else math.nan
    return round(-size if sign == "-" or letter in ("S", "W") else size, 6)


def _angles(text: str) -> list[tuple[str, ...]]:
    """Each as sign, degrees, minutes, seconds and letter."""
    if found := _LETTER_FIRST.fullmatch(text):
        parts = found.groups("")
        return [(*parts[1:5], parts[0]), (*parts[6:], parts[5])]
    found = _LETTER_LAST.fullmatch(text)
    return [found.groups("")[:5], found.groups("")[5:]] if found else []


def read_place(typed: str) -> tuple[float, float]:
    text = typed.upper().translate(_PLAIN_SIGNS).replace("''", '"').strip()
    if "." not in text:  # "39,74" is one number with a decimal comma, and must not pass for a pair
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    angles = _angles(text)
    for north, east in (angles, angles[::-1]) if angles else ():
        if north[-1] not in ("E", "W") and east[-1] not in ("N", "S"):
            latitude, longitude = _degrees(*north), _degrees(*east)
            if abs(latitude) <= 90 and abs(longitude) <= 180:
                return latitude, longitude
            raise InputError(
                "The latitude comes first and is at most 90°. The longitude is at most 180°."
            )
    raise InputError(
        "Give a latitude and a longitude, such as 39.74, -105.17 or 39.74 N, 105.17 W."
    )
