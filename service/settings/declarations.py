"""Each setting's declaration as a plain record, for the page's controls and the manual."""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from ...data.options import FileSettings, Settings
from .study import Study

_LIMITS = {"gt": operator.gt, "ge": operator.ge, "lt": operator.lt, "le": operator.le}


@dataclass(frozen=True)
class Declared:
    path: str
    label: str
    help: str
    more: str  # further help, for the manual only
    unit: str
    default: Any  # None if there is none
    unset: str  # what None means, such as "detected" or "off"
    kind: str  # number, text, switch, select or multi; or structure, which no one control can hold
    choices: dict[str, str] | None  # value → label; None if the data supplies the choices
    limits: dict[str, float]

    @property
    def scale(self) -> int:
        """100 for a percentage, which is stored as a fraction; otherwise 1."""
        return 100 if self.unit.startswith("%") else 1

    def allows(self, value: float) -> bool:
        return all(_LIMITS[name](value, limit) for name, limit in self.limits.items())


@dataclass(frozen=True)
class Group:
    """One table of the TOML file."""

    path: str
    about: str
    repeats: bool  # a list of tables, written [[path]]
    settings: list[Declared]


def _kind(field: FieldInfo, choices: Any) -> str:
    types = {field.annotation, *get_args(field.annotation)}
    containers = {get_origin(kind) for kind in types} & {dict, list, tuple}
    if choices:
        return "multi" if containers else "select"
    if containers or isinstance(field.default, Settings):
        return "structure"
    return "switch" if bool in types else "number" if types & {int, float} else "text"


def declared_in(section: type[Settings], prefix: str = "") -> Iterator[Declared]:
    """The section's own settings, without the groups inside it."""
    for name, field in section.model_fields.items():
        extra: Any = field.json_schema_extra
        if _nested_group(field):
            continue
        yield Declared(
            path=prefix + name,
            label=field.title or "",
            help=field.description or "",
            more=extra["more"],
            unit=extra["unit"],
            default=None if field.is_required() else field.default,
            unset=extra["unset"],
            kind=_kind(field, extra["choices"]),
            choices=extra["choices"] if isinstance(extra["choices"], dict) else None,
            limits={n: getattr(m, n) for m in field.metadata for n in _LIMITS if hasattr(m, n)},
        )


def _nested_group(field: FieldInfo) -> type[Settings] | None:
    if isinstance(field.default, Settings) and not field.title:
        return type(field.default)
    listed = get_args(field.annotation)[0] if get_origin(field.annotation) is list else None
    return listed if isinstance(listed, type) and issubclass(listed, Settings) else None


def _groups(section: type[Settings], path: str, repeats: bool) -> Iterator[Group]:
    prefix = path and f"{path}."
    about = " ".join((section.__doc__ or "").split())
    yield Group(path, about, repeats, list(declared_in(section, prefix)))
    for name, field in section.model_fields.items():
        if nested := _nested_group(field):
            yield from _groups(nested, prefix + name, isinstance(field.default, list))


@cache
def groups() -> list[Group]:
    return list(_groups(Study, "", False))


@cache
def declarations() -> dict[str, Declared]:
    return {setting.path: setting for group in groups() for setting in group.settings}


def declared_at(keys: Sequence[str]) -> Declared | None:
    """The declaration of a value in a study, also of one for a file, for a role or in a list."""
    match keys:
        case [*_, "time", "shift_minutes", _]:
            return replace(declarations()["time.shift_minutes"], kind="number")
        case ["files", _, name] | ["expected", "time", name]:
            return next((each for each in declared_in(FileSettings) if each.path == name), None)
    return declarations().get(".".join(key for key in keys if not key.isdigit()))
