"""How a check is declared. Its cache key, where it is shown and its rows in the manual follow."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar, cast

from ...data.messages import Cause, Note
from .given import Given

Value = TypeVar("Value")
# What a check looks at: the table, the test's points, the simulation, or the fits of both sides.
Scope = Literal["samples", "points", "simulation", "ratio"]
Finder = Callable[..., Iterable[Note]]


@dataclass(frozen=True)
class Limit:
    value: Any
    unit: str
    reason: str


def limit(value: Value, unit: str, reason: str) -> Value:
    """Declare a threshold, as the default of a check's argument. A unit with % holds a fraction."""
    return cast(Value, Limit(value, unit, reason))


@dataclass(frozen=True, eq=False)
class Check:
    """A function from `Given` and its thresholds to notes, with what is declared about it."""

    find: Finder
    scope: Scope
    signs: dict[str, tuple[Cause, str]]  # code → what it says of the cause, and what was seen
    needs: tuple[str, ...] = ()  # the roles without which it does not run
    also_uses: tuple[str, ...] = ()  # the roles that it looks at too, where the data has them
    settings: tuple[str, ...] = ()  # those that it reads, beyond the ones that made its scope
    hidden_by: tuple["Check", ...] = ()  # it does not see the samples of their findings
    explained_by: tuple["Check", ...] = ()  # it is silent in the intervals of their findings
    also_expected: bool = False  # it runs on the expected file too
    acceptable: bool = True  # an acceptance in the study lifts its errors
    bends_temperature: bool = False  # the times of its findings bend a fit to module temperature

    @property
    def limits(self) -> dict[str, Limit]:
        arguments = list(inspect.signature(self.find).parameters.values())[1:]
        return {argument.name: argument.default for argument in arguments}

    def notes(self, given: Given) -> list[Note]:
        if not set(self.needs) <= given.table.sensors.keys():
            return []
        found = self.find(given, **{name: each.value for name, each in self.limits.items()})
        # What names no columns is about power against irradiance.
        tested = given.columns("power", "poa_global")
        return [
            replace(
                note,
                values=note.values or {},
                subject=note.subject or tested,
                cause=self.signs[note.code][0] if note.cause == "choice" else note.cause,
            )
            for note in found
        ]


CHECKS: list[Check] = []  # each comes after those that hide from it or explain it
BY_CODE: dict[str, Check] = {}


def check(
    scope: Scope, signs: dict[str, tuple[Cause, str]], **declared: Any
) -> Callable[[Finder], Check]:
    """Enter a function in the registry. The arguments are the fields of `Check`."""

    def enter(find: Finder) -> Check:
        CHECKS.append(entry := Check(find, scope, signs, **declared))
        BY_CODE.update(dict.fromkeys(signs, entry))
        return entry

    return enter


def is_acceptable(code: str) -> bool:
    return code not in BY_CODE or BY_CODE[code].acceptable


def bends_temperature(note: Note) -> bool:
    return note.code in BY_CODE and BY_CODE[note.code].bends_temperature


def is_about_power(note: Note) -> bool:
    """Whether a note on the data comes from looking at the power."""
    entry = BY_CODE.get(note.code)
    return "power" in entry.needs if entry else note.code in ("energy_counter", "coarse_counter")
