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
    """One finding. An "error" means that no result should be trusted until it is fixed.

    A note is weighed by running the test again with each of its mends, to see how far the ratio moves.
    """

    code: str
    text: str
    level: Level = "info"
    mends: tuple[Mend, ...] = ()
    question: bool = False  # not a fault: its mends are other ways to read the data, always weighed
    settled: bool = False  # decided from the values: its mend overrides that, and is not weighed
    possible_effect: float = 0  # on the ratio: an estimate where no mend measures it; may be inf
    spans: tuple[tuple[int, int], ...] = ()  # when it happens: seconds on the table's clock
    effect: float | None = None  # on the ratio, once it is weighed
    accepted: str | None = None  # the user's reason for accepting it


class InputError(ValueError):
    """A refusal of the input. The message gives the cause and the fix; `mends` are fixes to offer."""

    def __init__(self, message: str, mends: tuple[Mend, ...] = ()) -> None:
        super().__init__(message)
        self.mends = mends


class NotATable(InputError):
    """A file that holds no time series. It is skipped if other files are given too."""


def by_urgency(notes: list[Note]) -> list[Note]:
    """Errors first, and within a level the largest effect on the ratio."""
    levels = "error", "warning", "info"
    return sorted(
        notes, key=lambda n: (levels.index(n.level), -max(abs(n.effect or 0), n.possible_effect))
    )


def listing(names: list[str], most: int = 5) -> str:
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
