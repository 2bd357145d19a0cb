"""The kinds of value that several settings share."""

from datetime import date, datetime
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from ...data.options import Role
from ...data.units import ROLE_RANGES, parse_unit, units_of
from ...models.temperature import MODELS

MODEL_LABELS = {key: model.label for key, model in MODELS.items()}


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _distinct(names: list[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _known_model(key: str) -> str:
    if key not in MODELS:
        raise ValueError(f'"{key}" is not a model; choose from {", ".join(MODELS)}')
    return key


def _unit_name(role: str, text: str) -> str:
    unit = parse_unit(text)
    if unit is None or unit.quantity != ROLE_RANGES[role][0]:
        raise ValueError(f'"{text}" is not a unit of {role}; use {", ".join(units_of(role))}')
    return unit.name


def _moment(value: Any) -> Any:
    text = value.isoformat() if isinstance(value, date) else value
    try:
        datetime.fromisoformat(text)
    except (TypeError, ValueError):
        raise ValueError("write a date or a time, such as 2024-06-30 or 2024-06-30 14:05") from None
    return text


Names = Annotated[list[str], BeforeValidator(_listed), AfterValidator(_distinct)]
Units = Annotated[
    dict[Role, str], AfterValidator(lambda units: {r: _unit_name(r, u) for r, u in units.items()})
]
ModelKey = Annotated[str, AfterValidator(_known_model)]
Moment = Annotated[str, BeforeValidator(_moment)]
ModelKeys = Annotated[list[ModelKey], AfterValidator(_distinct)]
