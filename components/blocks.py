"""What a view is made of. The page and the report draw the same blocks."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import pandas as pd

from ..service.reexports import Mend, Note

Figure = dict[str, Any]
Command = dict[str, Any]  # what assets/commands.js does on a click


@dataclass(frozen=True)
class Action:
    label: str
    command: Command
    primary: bool = False


@dataclass(frozen=True)
class Text:
    text: str
    actions: tuple[Action, ...] = ()
    title: str = ""


@dataclass(frozen=True)
class Notes:
    notes: list[Note]
    title: str
    folded: bool = False
    acceptable: bool = False  # offers to let an error stand, with a reason


@dataclass(frozen=True)
class Card:
    title: str
    figure: str
    text: str
    evidence: Action
    tone: str = ""


@dataclass(frozen=True)
class Cards:
    cards: list[Card]


@dataclass(frozen=True)
class Chart:
    id: str
    title: str
    reading: str  # how to read it, in a sentence
    figure: Figure
    click: str = ""  # "interval", "day" or "labelled" for what customdata names; or "zoom"
    half: bool = False


@dataclass(frozen=True)
class Grid:
    id: str
    title: str
    table: pd.DataFrame
    reading: str = ""
    half: bool = False


@dataclass(frozen=True)
class Items:
    id: str
    title: str
    items: list[Text] = field(default_factory=list)
    empty: str = ""


@dataclass(frozen=True)
class Code:
    title: str
    text: str


Block = Text | Notes | Cards | Chart | Grid | Items | Code


def go_to(label: str, name: str, **options: Any) -> Action:
    return Action(label, {"view": {"name": name, **options}})


def apply(mend: Mend) -> Action:
    return Action(mend.label, {"mend": mend.settings})


def rounded(value: Any) -> Any:
    """A cell as it is shown: six significant digits, and None where there is no value."""
    if isinstance(value, bool | str):
        return value
    if isinstance(value, float | Real):
        number = float(value)
        if not math.isfinite(number):
            return None
        return int(number) if number.is_integer() and abs(number) < 1e15 else float(f"{number:.6g}")
    return None if pd.isna(value) else str(value)


def cell_text(value: Any) -> str:
    shown = rounded(value)
    return "" if shown is None else str(shown)
