"""What the program tells the user: notes, refusals and the mends they offer."""

from dataclasses import dataclass, field
from typing import Any, Literal

Level = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Mend:
    """Study settings that would fix a fault. Only the user applies them."""

    label: str
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Note:
    """One finding. An "error" means that no result should be trusted until it is mended."""

    code: str
    text: str
    level: Level = "info"
    mends: tuple[Mend, ...] = ()


class InputError(ValueError):
    """A refusal. The message names the cause and the mend; a question lists its answers."""

    def __init__(self, message: str, mends: tuple[Mend, ...] = ()) -> None:
        super().__init__(message)
        self.mends = mends


class NotATable(InputError):
    """A file that holds no time series. Inside a folder or an archive it is passed over."""


def by_urgency(notes: list[Note]) -> list[Note]:
    return sorted(notes, key=lambda note: ("error", "warning", "info").index(note.level))


def listing(names: list[str], most: int = 5) -> str:
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
