"""Read a number as people type it: with marks for thousands, a decimal comma or its unit."""

import math
import re
from typing import Any

from ...data.units import UNITS, parse_unit
from .declarations import Declared

_NUMBER_AND_UNIT = re.compile(r"([-+]?)\s*([\d.,][\d.,'’\s]*)(e[-+]?\d+)?(.*)", re.IGNORECASE)
# A point is the page's own decimal mark, so 7.701 is plain. But few decimals are typed as 22.000.
_PLAIN_DECIMAL = re.compile(r"\d+\.\d\d[1-9]")


def _without_marks(digits: str, decimal: str, thousands: str) -> str | None:
    """None if the digits cannot be written with these marks."""
    whole, _, fraction = digits.partition(decimal)
    grouped = rf"[1-9]\d{{0,2}}([{thousands}'’\s]\d{{3}})+"
    if re.fullmatch(rf"\d*|{grouped}", whole) and re.fullmatch(r"\d*", fraction):
        return re.sub(r"\D", "", whole) + f".{fraction}" if whole or fraction else None
    return None


def _in_unit(value: float, written: str, unit: str) -> float | None:
    """None if `written` is not this unit, nor one that converts to it."""
    if written in ("", unit, *unit.split()[:1]):
        return value
    given, own = parse_unit(re.sub("(?i)(?<=w)p$", "", written)), UNITS.get(unit)  # as in kWp
    # A zero point would make 5 °F of uncertainty into −15 °C.
    if given and own and given.is_multiple_of(own):
        return value * given.factor / own.factor
    return None


def readings(text: str, setting: Declared) -> list[float]:
    """What the text may mean, as the study stores it. There are two readings if it is ambiguous."""
    if not (found := _NUMBER_AND_UNIT.fullmatch(re.sub("[−–]", "-", text.strip()))):
        return []
    sign, digits, exponent, unit = (part.strip() for part in found.groups(""))
    marks = [".,"] if _PLAIN_DECIMAL.fullmatch(digits) else [".,", ",."]
    plain = filter(None, (_without_marks(digits, *pair) for pair in marks))
    values = (_in_unit(float(sign + each + exponent), unit, setting.unit) for each in plain)
    finite = [value for value in values if value is not None and math.isfinite(value)]
    stored = sorted({float(f"{value / setting.scale:.12g}") for value in finite}, reverse=True)
    possible = [value for value in stored if setting.allows(value)] or stored[:1]
    return [int(value) if value.is_integer() else value for value in possible]


def typed_value(text: str, setting: Declared) -> Any:
    """The number. Text without one reading is kept as an invalid value, so that the page asks."""
    found = readings(text, setting)
    return found[0] if len(found) == 1 else {"typed": text, "readings": found}


def unread_number(value: Any) -> str:
    """Why a value that `typed_value` kept is not a number. Empty for any other value."""
    match value:
        case {"typed": text, "readings": [_, _]}:
            return (
                f'"{text}" is ambiguous, because its mark may stand for thousands or for decimals'
            )
        case {"typed": text, "readings": _}:
            return f'"{text}" is not a number in this unit; write one such as 1250 or 2.5'
    return ""
