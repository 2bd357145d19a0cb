"""Blocks as Dash components."""

import json
from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash import dcc, html

from ...service.reexports import Note
from ...service.results.tables import INTERVAL
from ..blocks import (
    Action,
    Block,
    Cards,
    Chart,
    Code,
    Grid,
    Items,
    Notes,
    Text,
    apply,
    cell_text,
    go_to,
    rounded,
)
from ..figures.base import CONFIG, themed
from . import ids

PLAIN_TABLE_ROWS = 24
MAX_GRID_ROWS = 1500
_GRID_HEIGHT = 380
_LEVEL_NAMES = {"error": "Error", "warning": "Warning", "info": "Note"}


def button(action: Action, style: str = "", **more: Any) -> Any:
    classes = f"button {style} {'primary' if action.primary else ''}"
    return html.Button(
        action.label, className=classes, **{"data-command": json.dumps(action.command)}, **more
    )


def buttons(actions: tuple[Action, ...] | list[Action], style: str = "") -> Any:
    return (
        html.Div([button(action, style) for action in actions], className="actions")
        if actions
        else None
    )


def _acceptance(note: Note) -> Any:
    reason = dcc.Input(type="text", maxLength=500, placeholder="The report prints it")
    form = [
        html.Label(["Reason", reason]),
        button(Action("Accept", {"accept": note.code}), "small"),
    ]
    return html.Details([html.Summary("Accept with a reason"), html.Div(form)], className="accept")


def _note(note: Note, acceptable: bool) -> Any:
    actions = [apply(mend) for mend in note.mends]
    if note.accepted:
        actions.append(Action("Withdraw the acceptance", {"withdraw": note.code}))
    name = "Accepted" if note.accepted else _LEVEL_NAMES[note.level]
    accept = _acceptance(note) if acceptable and note.level == "error" else None
    body = [html.Strong(name), html.Span(note.text), buttons(actions, "small"), accept]
    return html.Li(body, className=f"note {note.level}")


def _notes(block: Notes) -> Any:
    items = html.Ul([_note(note, block.acceptable) for note in block.notes], className="notes")
    if block.folded:
        return html.Details([html.Summary(block.title), items], className="fold")
    return html.Section([html.H2(block.title) if block.title else None, items], className="plain")


def _panel(block: Chart | Grid, downloads: dict[str, dict[str, str]], body: Any) -> Any:
    tools = [
        button(Action(label, command), "quiet", **{"aria-label": f"{label} of {block.title}"})
        for label, command in downloads.items()
    ]
    header = html.Header([html.H2(block.title), html.Div(tools, className="tools")])
    reading = html.P(block.reading, className="reading") if block.reading else None
    return html.Section(
        [header, reading, body], id=block.id, className=f"panel {'half' * block.half}"
    )


def _chart(block: Chart, theme: str) -> Any:
    graph = dcc.Graph(
        id=ids.graph_id(block.id, block.click),
        figure=themed(block.figure, theme),
        config=CONFIG,
        style={"height": block.figure["layout"]["height"]},
    )
    downloads = {kind.upper(): {"image": kind, "of": block.id} for kind in ("png", "svg")}
    return _panel(block, downloads | {"CSV": {"download": f"view/{block.id}.csv"}}, graph)


def _plain_table(block: Grid) -> Any:
    table = block.table
    kinds = ["number" if pd.api.types.is_numeric_dtype(table[name]) else "" for name in table]

    def cell(name: str, value: Any, kind: str) -> Any:
        text = cell_text(value)
        link = (
            button(go_to(value, "interval", interval=value), "link") if name == INTERVAL else None
        )
        return html.Td(link or text, className=kind or "short" * (len(text) < 20))

    head = html.Tr([html.Th(name, className=kind) for name, kind in zip(table, kinds, strict=True)])
    rows = [
        html.Tr(list(map(cell, table.columns, row, kinds))) for row in table.itertuples(index=False)
    ]
    labelled = {"aria-label": f"Table: {block.title}"}
    body = html.Table([html.Thead(head), html.Tbody(rows)])
    return html.Div(body, className="scroll", tabIndex=0, role="group", **labelled)


def _sortable_table(block: Grid) -> Any:
    table = block.table.head(MAX_GRID_ROWS)
    fields = ["interval" if name == INTERVAL else f"c{n}" for n, name in enumerate(table)]
    columns = []
    for field, name in zip(fields, table, strict=True):
        numeric = pd.api.types.is_numeric_dtype(table[name])
        longest = 10 if numeric else table[name].fillna("").astype(str).str.len().max()
        column = {
            "field": field,
            "headerName": name,
            "minWidth": int(min(420, 44 + 7 * max(longest, 9))),
        }
        column |= {"type": "rightAligned"} if numeric else {"tooltipField": field}
        columns.append(
            column
            | ({"pinned": "left", "cellClass": "link", "maxWidth": 120} if name == INTERVAL else {})
        )
    grid = dag.AgGrid(
        id=ids.grid_id(block.id),
        columnDefs=columns,
        rowData=[
            dict(zip(fields, map(rounded, row), strict=True))
            for row in table.itertuples(index=False)
        ],
        defaultColDef={"flex": 1, "wrapHeaderText": True, "cellDataType": False},
        dashGridOptions={
            "rowHeight": 30,
            "headerHeight": 54,
            "enableCellTextSelection": True,
            "rowBuffer": 2,
        },
        style={"height": _GRID_HEIGHT},
    )
    cut = f"The first {MAX_GRID_ROWS:,} of {len(block.table):,} rows. The CSV has all."
    # A script fills the slot once the browser is idle, so that the charts are drawn first.
    slot = html.Div(id=ids.slot_id(block.id), style={"height": _GRID_HEIGHT})
    waiting = dcc.Store(id=ids.waiting_id(block.id), data=grid.to_plotly_json())
    return html.Div(
        [
            slot,
            waiting,
            html.P(cut, className="reading") if len(table) < len(block.table) else None,
        ],
        className="sortable",
    )


def _grid(block: Grid) -> Any:
    if block.table.empty:
        return _panel(block, {}, html.P("None.", className="reading"))
    body = _plain_table(block) if len(block.table) <= PLAIN_TABLE_ROWS else _sortable_table(block)
    return _panel(block, {"CSV": {"download": f"view/{block.id}.csv"}}, body)


def _draw(block: Block, theme: str) -> Any:
    match block:
        case Chart():
            return _chart(block, theme)
        case Grid():
            return _grid(block)
        case Notes():
            return _notes(block) if block.notes else None
        case Cards():
            cards = [
                html.Section(
                    [
                        html.H2(c.title),
                        html.P(c.figure, className="figure"),
                        html.P(c.text),
                        button(c.evidence, "link"),
                    ],
                    className=f"panel card {c.tone}",
                )
                for c in block.cards
            ]
            return html.Div(cards, className="cards")
        case Items():
            items = [
                html.Li([html.Span(item.text), buttons(item.actions, "small")])
                for item in block.items
            ]
            body = (
                html.Ul(items, className="items")
                if items
                else html.P(block.empty, className="reading")
            )
            return html.Section([html.H2(block.title), body], id=block.id, className="panel half")
        case Code():
            copy = button(
                Action("Copy", {"copy": block.text}),
                "quiet",
                **{"aria-label": f"Copy {block.title}"},
            )
            header = html.Header([html.H2(block.title), copy])
            return html.Section([header, html.Pre(block.text)], className="panel")
        case Text():
            title = html.H2(block.title) if block.title else None
            return html.Section(
                [title, html.P(block.text), buttons(block.actions)], className="panel"
            )


def draw(blocks: list[Block], theme: str) -> list[Any]:
    return [drawn for block in blocks if (drawn := _draw(block, theme)) is not None]
