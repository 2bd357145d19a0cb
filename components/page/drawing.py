"""Blocks as Dash components."""

import json
from dataclasses import replace
from typing import Any

from dash import html
from plotly.io.json import to_json_plotly

from ...service.checks.answers import acceptance, subject_of
from ...service.checks.registry import is_acceptable
from ...service.reexports import InputError, Mend, Note
from ..blocks import (
    Action,
    Block,
    Card,
    Cards,
    Chart,
    Code,
    Command,
    Fold,
    Grid,
    Items,
    Notes,
    Result,
    Text,
    apply,
    withdraw,
)
from ..figures.base import CONFIG, themed
from ..figures.compact import compact
from ..plain_words import plain_words
from ..setup_blocks import Facts, RolePlots
from . import ids
from .controls import controls_named
from .setup_drawing import draw_facts, draw_roles, slot
from .table_drawing import table_body

_LEVEL_NAMES = {"error": "Error", "warning": "Warning", "info": "Note"}


def button(action: Action, style: str = "", **more: Any) -> Any:
    classes = f"button {style} {'primary' if action.primary else ''}"
    command = {"data-command": json.dumps(action.command)}
    if action.about:
        more["aria-label"] = f"{action.label} {action.about}"
    if action.pressed is not None:
        more["aria-pressed"] = str(action.pressed).lower()
    return html.Button(plain_words(action.label), className=classes, **command, **more)


def buttons(actions: tuple[Action, ...] | list[Action], style: str = "") -> Any:
    if not actions:
        return None
    return html.Div([button(action, style) for action in actions], className="actions")


def _with_fields(text: str, actions: tuple[Action, ...] = ()) -> list[Action]:
    """The actions, and one that leads to each setting that the text asks for."""
    offered = {action.command.get("reveal") for action in actions}
    named = [item for item in controls_named(text).items() if item[0] not in offered]
    return [*actions, *(Action(f"Go to: {label}", {"reveal": path}) for path, label in named[:3])]


def _answers(note: Note) -> list[Action]:
    if note.accepted:
        return [*map(apply, note.mends), withdraw(note.code, subject_of(note))]
    mends = list(note.mends)
    # Any finding may be mistaken, so the user can always overrule it.
    if (
        note.level == "error"
        and note.code != "refusal"
        and is_acceptable(note.code)
        and not any(mend.kind == "keep" for mend in mends)
    ):
        mends.append(Mend("Accept with a reason", acceptance(note, "Accepted"), needs_reason=True))
    return list(map(apply, mends))


def _note(note: Note, block: Notes) -> Any:
    answers = [] if block.inert else _answers(note)
    links = [block.evidence[note.code]] if note.code in block.evidence else []
    links += [] if block.inert else _with_fields(note.finding, block.actions)
    actions = [button(a, "small") for a in answers] + [button(link, "link") for link in links]
    body = [
        html.Strong("Accepted" if note.accepted else _LEVEL_NAMES[note.level]),
        html.Span(plain_words(note.finding) + f" Reason: {note.accepted}" * bool(note.accepted)),
        html.Div(actions, className="actions") if actions else None,
    ]
    if any("needsReason" in answer.command for answer in answers):
        key = "-".join(["reason", note.code, *(subject_of(note) or ())])
        reason = {"kind": "reason", "key": key, "label": "Reason", "value": "", "most": 280}
        body.append(slot(reason | {"hint": "The report prints it"}, "reason"))
    return html.Li(body, className=f"note {note.level}")


def _notes(block: Notes) -> Any:
    items = html.Ul([_note(note, block) for note in block.notes], className="notes")
    if block.folded:
        return html.Details([html.Summary(block.title), items], className="fold")
    return html.Section([html.H2(block.title) if block.title else None, items], className="plain")


def _card(card: Card) -> Any:
    figure = html.P(card.figure, className=f"figure {'long' * (len(card.figure) > 18)}")
    text = html.P(plain_words(card.brief or card.text))
    link = button(replace(card.evidence, label=card.title), "link", title=card.evidence.label)
    return html.Section([html.H2(link), figure, text], className=f"panel card {card.tone}")


def _result(block: Result) -> Any:
    lead = block.headline
    facts = [part for name, text in lead.facts.items() for part in (html.Dt(name), html.Dd(text))]
    text = html.P(plain_words(block.text), className="reading") if block.text else None
    actions = _with_fields(block.text, block.actions)
    children = [html.H2(lead.verdict), html.Dl(facts), text, buttons(actions, "small")]
    return html.Section(children, id="verdict", className=f"panel half {lead.tone}")


def _fold(block: Fold, theme: str) -> Any:
    state = {"aria-expanded": str(block.open).lower()}
    toggle = button(Action(block.title, {"toggleFold": block.id}), "fold-title", **state)
    try:
        inside = draw(block.build(), theme) if block.open else []
    except InputError as refusal:
        inside = [_text(Text(str(refusal)))]
    return html.Div([toggle, *inside], className="blocks folded", **{"data-fold": block.id})


def _panel(block: Chart | Grid, downloads: dict[str, Command], body: Any) -> Any:
    tools = [
        button(Action(label, command), "quiet", **{"aria-label": f"{label} of {block.title}"})
        for label, command in downloads.items()
    ]
    header = html.Header([html.H2(block.title), html.Div(tools, className="tools")])
    links = [button(action, "link") for action in _with_fields(block.caption)]
    words = [plain_words(block.caption), *links]
    caption = html.P(words, className="reading") if block.caption else None
    classes = f"panel {'half' * block.half}"
    return html.Section([header, caption, body], id=block.id, className=classes)


def _chart(block: Chart, theme: str) -> Any:
    drawn, height = block.figure, block.figure["layout"]["height"]
    if block.id.startswith("overview-"):  # style.css fits these charts to the window
        drawn, height = compact(drawn), "var(--headline)"
    layout = {name: value for name, value in drawn["layout"].items() if name != "height"}
    figure = themed(drawn | {"layout": layout | {"autosize": True}}, theme)
    # The div is empty: assets/charts.js draws the figure from these attributes.
    attributes = {
        "data-chart": block.id,
        "data-click": block.click,
        "data-figure": to_json_plotly(figure | {"config": CONFIG}),
    }
    graph = html.Div(
        id=ids.graph_id(block.id), className="dash-graph", style={"height": height}, **attributes
    )
    downloads: dict[str, Command] = {"Size": {"imageSize": True}}
    downloads |= {kind.upper(): {"image": kind, "of": block.id} for kind in ("png", "svg")}
    return _panel(block, downloads | {"CSV": {"download": f"view/{block.id}.csv"}}, graph)


def _grid(block: Grid) -> Any:
    if block.table.empty:
        return _panel(block, {}, html.P("None.", className="reading"))
    return _panel(block, {"CSV": {"download": f"view/{block.id}.csv"}}, table_body(block))


def _item(item: Text, asks: bool) -> Any:
    if asks:
        item = replace(item, text=plain_words(item.text), actions=tuple(_with_fields(item.text)))
    text = [item.title, html.Small(item.text)] if item.title else item.text
    return html.Li([html.Span(text), buttons(item.actions, "small")])


def _items(block: Items) -> Any:
    rows = [_item(item, block.asks) for item in block.items]
    header = html.Header([html.H2(block.title), buttons(block.actions, "small")])
    caption = html.P(block.caption, className="reading") if block.caption else None
    body = html.Ul(rows, className="items") if rows else html.P(block.empty, className="reading")
    return html.Section(
        [header, caption, body], id=block.id, className="panel" + " half" * block.half
    )


def _code(block: Code) -> Any:
    label = {"aria-label": f"Copy {block.title}"}
    copy = button(Action("Copy", {"copy": block.text}), "quiet", **label)
    children = [
        html.Header([html.H2(block.title), copy]),
        html.Pre(block.text),
        buttons(block.actions, "small"),
    ]
    return html.Section(children, className="panel" + " half" * block.half)


def _text(block: Text) -> Any:
    title = html.H2(block.title) if block.title else None
    actions = buttons(_with_fields(block.text, block.actions))
    children = [title, html.P(plain_words(block.text)), actions]
    return html.Section(
        children, className="panel" + " beside" * block.beside + " half" * block.half
    )


def _draw(block: Block, theme: str) -> Any:
    match block:
        case Chart():
            return _chart(block, theme)
        case Grid():
            return _grid(block)
        case Notes():
            return _notes(block) if block.notes else None
        case Cards():
            return html.Div([_card(card) for card in block.cards], className="figures")
        case Result():
            return _result(block)
        case Fold():
            return _fold(block, theme)
        case RolePlots():
            return draw_roles(block)
        case Facts():
            return draw_facts(block, buttons)
        case Items():
            return _items(block)
        case Code():
            return _code(block)
        case Text():
            return _text(block)


def draw(blocks: list[Block], theme: str) -> list[Any]:
    return [drawn for block in blocks if (drawn := _draw(block, theme)) is not None]
