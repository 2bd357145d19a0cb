"""What a view is made of. The page and the report draw the same blocks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..service.reexports import Mend, Note
from ..service.results.capacity.headline import Headline
from .setup_blocks import Facts, RolePlots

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
    beside: bool = False  # its buttons stand beside it, not below


@dataclass(frozen=True)
class Notes:
    notes: list[Note]
    title: str
    folded: bool = False
    acceptable: bool = False  # offers to let an error stand, with a reason
    evidence: dict[str, Action] = field(default_factory=dict)  # by the note's code


@dataclass(frozen=True)
class Card:
    title: str
    figure: str
    text: str
    evidence: Action
    tone: str = ""
    brief: str = ""  # stands for the text where there is little room


@dataclass(frozen=True)
class Cards:
    cards: list[Card]


@dataclass(frozen=True)
class Result:
    """The verdict, with the figures that it rests on."""

    headline: Headline
    text: str = ""
    actions: tuple[Action, ...] = ()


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
    half: bool = False


@dataclass(frozen=True)
class Fold:
    """Blocks that are built only when the user opens them."""

    id: str
    title: str
    build: Callable[[], list[Any]]
    open: bool = False


Block = Fold | Result | Text | Notes | Cards | Chart | Grid | Items | Code | RolePlots | Facts


def go_to(label: str, name: str, **options: Any) -> Action:
    return Action(label, {"view": {"name": name, **options}})


def apply(mend: Mend) -> Action:
    return Action(mend.label, {"mend": mend.settings})


def unfolded(blocks: list[Block]) -> list[Block]:
    """With the contents of every fold in its place."""
    return [
        inner
        for block in blocks
        for inner in (unfolded(block.build()) if isinstance(block, Fold) else [block])
    ]
