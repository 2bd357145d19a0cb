"""The kinds of value that several settings share."""

import re
from datetime import date, datetime
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from ...data.options import Role
from ...data.units import ROLE_RANGES, parse_unit, units_of
from ...models.temperature.correction import CORRECTED
from ...models.temperature.library import MODELS


def power_models() -> dict[str, str]:
    return {m.key: m.label for m in (*MODELS.values(), CORRECTED) if "power" in m.uses}


MODEL_LABELS = power_models()


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _distinct(names: list[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _unit_name(role: str, text: str) -> str:
    unit = parse_unit(text)
    if unit is None or unit.quantity != ROLE_RANGES[role][0]:
        raise ValueError(f'"{text}" is not a unit of {role}; use {", ".join(units_of(role))}')
    return unit.name


def _date_or_time(value: Any) -> Any:
    text = value.isoformat() if isinstance(value, date) else value
    try:
        datetime.fromisoformat(text)
    except (TypeError, ValueError):
        advice = "write a date or a time, such as 2024-06-30 or 2024-06-30 14:05"
        raise ValueError(f'"{text}" is not in the calendar; {advice}' if text else advice) from None
    return text


def _time_of_day(value: Any) -> str:
    found = re.fullmatch(r"(\d\d?):([0-5]\d)(:00)?", str(value).strip())
    if not found or (text := f"{found[1]:0>2}:{found[2]}") > "24:00":
        raise ValueError("write a time of day, such as 08:30")
    return text


def _numbers(value: Any) -> Any:
    """Parse a list typed as text. Commas separate only if nothing else does, since 0,8 may mean 0.8."""
    if not isinstance(value, str):
        return value
    parts = re.split(r"\s*;\s*|,?\s+", value.strip(" ,;"))
    try:
        return [float(p.replace(",", ".")) for p in (parts if parts[1:] else parts[0].split(","))]
    except ValueError:
        raise ValueError("write one number for each column, such as 0.8, 0.2") from None


def _valid_weights(weights: list[float]) -> list[float]:
    if min(weights, default=0) < 0 or not sum(weights):
        raise ValueError("no weight may be negative, and one at least must be above 0")
    return weights


def _only_averaged_roles(weights: dict[Role, list[float]]) -> dict[Role, list[float]]:
    if roles := sorted(weights.keys() & {"power", "spectrum"}):
        raise ValueError(f"the columns of {roles[0]} are not averaged, so they take no weights")
    return weights


Weights = Annotated[
    dict[Role, Annotated[list[float], BeforeValidator(_numbers), AfterValidator(_valid_weights)]],
    AfterValidator(_only_averaged_roles),
]


def _month_day(value: Any) -> str:
    """Accept month-day or a full date. The year is dropped, because a typical year has none."""
    try:
        *_, month, day = map(int, str(value).split("-"))
        return f"{date(2000, month, day):%m-%d}"
    except ValueError:
        raise ValueError("write the month and then the day, such as 09-26") from None


MonthDay = Annotated[str, BeforeValidator(_month_day)]
Names = Annotated[list[str], BeforeValidator(_as_list), AfterValidator(_distinct)]
Units = Annotated[
    dict[Role, str], AfterValidator(lambda units: {r: _unit_name(r, u) for r, u in units.items()})
]
Moment = Annotated[str, BeforeValidator(_date_or_time)]
TimeOfDay = Annotated[str, BeforeValidator(_time_of_day)]
ModelKeys = Annotated[list[str], AfterValidator(_distinct)]
