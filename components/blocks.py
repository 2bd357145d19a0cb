"""What a view is made of. The page and the report draw the same blocks."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ..service.reexports import InputError, Mend, Note
from ..service.results.capacity.headline import Headline
from ..service.settings.list_entries import entry_key
from .setup_blocks import Facts, RolePlots

Figure = dict[str, Any]
Command = dict[str, Any]  # what assets/commands.js does on a click


@dataclass(frozen=True)
class Action:
    label: str
    command: Command
    primary: bool = False
    about: str = ""  # what it acts on, where a screen reader could not tell from the label
    pressed: bool | None = None  # of a button that stays down, as a checkbox does


@dataclass(frozen=True)
class Text:
    text: str
    actions: tuple[Action, ...] = ()
    title: str = ""
    beside: bool = False  # put the buttons beside the text, not below it
    half: bool = False


@dataclass(frozen=True)
class Notes:
    notes: list[Note]
    title: str
    folded: bool = False
    evidence: dict[str, Action] = field(default_factory=dict)  # note code → link to its data
    inert: bool = False  # they are about other studies than the open one, so they offer no answers
    actions: tuple[Action, ...] = ()  # more ways on, after each note's own


@dataclass(frozen=True)
class Card:
    title: str
    figure: str  # the large number or phrase
    text: str
    evidence: Action
    tone: str = ""
    brief: str = ""  # the page shows this, if given, in place of the text


@dataclass(frozen=True)
class Cards:
    cards: list[Card]


@dataclass(frozen=True)
class Result:
    """The verdict, with the ratio and the facts behind it."""

    headline: Headline
    text: str = ""
    actions: tuple[Action, ...] = ()


@dataclass(frozen=True)
class Chart:
    id: str
    title: str
    caption: str  # how to read it, in a sentence
    figure: Figure
    # A click opens the "interval" or "day" in a point's customdata; "labelled" means that the
    # customdata says which. With "mend" it applies the settings there. With "zoom",
    # zooming fetches the chosen dates from the server.
    click: str = ""
    half: bool = False  # half the width of the page


@dataclass(frozen=True)
class Grid:
    id: str
    title: str
    table: pd.DataFrame
    caption: str = ""
    half: bool = False


@dataclass(frozen=True)
class Items:
    id: str
    title: str
    items: list[Text] = field(default_factory=list)
    empty: str = ""
    caption: str = ""
    actions: tuple[Action, ...] = ()
    half: bool = True
    asks: bool = False  # the texts are our own, and name the settings that they ask for


@dataclass(frozen=True)
class Code:
    title: str
    text: str
    half: bool = False
    actions: tuple[Action, ...] = ()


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
    if mend.asks_for == "data":  # a corrected file, which need not start a new study
        return Action(mend.label, {"upload": "ask"})
    if wanted := mend.asks_for:
        return Action(mend.label, {"reveal" if "." in wanted else "upload": wanted})
    return Action(
        mend.label, {"mend": mend.settings} | ({"needsReason": True} if mend.needs_reason else {})
    )


def edit(operation: str, **values: Any) -> Command:
    """One of the operations in service/managing/operations.py."""
    return {"edit": operation, "values": values}


def fill(form: str, values: dict[str, str], focus: str = "") -> Command:
    return {"fill": form, "values": values, "focus": focus}


def removal(path: str, *entries: Any) -> Command:
    return edit("remove", path=path, keys=[entry_key(path, entry) for entry in entries])


def withdraw(code: str, subject: list[str] | None) -> Action:
    return Action("Withdraw the acceptance", edit("withdraw", code=code, subject=subject))


def unfolded(blocks: list[Block]) -> list[Block]:
    """The blocks, with each fold replaced by its contents."""
    return [
        inner
        for block in blocks
        for inner in (unfolded(block.build()) if isinstance(block, Fold) else [block])
    ]


def charts_and_grids(blocks: list[Block]) -> Iterator[Chart | Grid]:
    """A fold is built only when it is reached, and one that is refused is passed over."""
    for block in blocks:
        if isinstance(block, Chart | Grid):
            yield block
        elif isinstance(block, Fold):
            with suppress(InputError):
                yield from charts_and_grids(block.build())


def as_opened(fold: Fold, options: dict[str, str]) -> Fold:
    """An address without the option "open" opens every fold."""
    opened = options.get("open")
    return replace(fold, open=opened is None or fold.id in opened.split(","))
