"""A table in the page: plain if it is short, and sortable if it is long."""

import json
from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash import dcc, html

from ...service.results.writing.table_rows import INTERVAL
from ..blocks import Grid, go_to
from ..plain_words import shown_table
from . import ids

PLAIN_TABLE_ROWS = 24
MAX_GRID_ROWS = 1500
_GRID_HEIGHT = 380


def _is_numeric(table: pd.DataFrame, name: str) -> bool:
    return name in table and pd.api.types.is_numeric_dtype(table[name])


def _plain_table(block: Grid) -> Any:
    texts = shown_table(block.table)
    kinds = ["number" * _is_numeric(block.table, name) for name in texts]

    def cell(name: str, text: str, kind: str) -> Any:
        if kind and " (" in text:  # where a table is tight, the interval may go under its value
            value, _, bounds = text.partition(" ")
            return html.Td([f"{value} ", html.Span(bounds)], className=kind)
        if name != INTERVAL:
            return html.Td(text, className=kind or "short" * (len(text) < 20))
        command = json.dumps(go_to(text, "interval", interval=text).command)
        return html.Td(html.Button(text, className="button link", **{"data-command": command}))

    head = html.Tr([html.Th(name, className=kind) for name, kind in zip(texts, kinds, strict=True)])
    rows = [html.Tr(list(map(cell, texts, row, kinds))) for row in texts.itertuples(index=False)]
    labelled = {"aria-label": f"Table: {block.title}"}
    body = html.Table([html.Thead(head), html.Tbody(rows)])
    return html.Div(body, className="scroll", tabIndex=0, role="group", **labelled)


def _sortable_table(block: Grid) -> Any:
    table = block.table.head(MAX_GRID_ROWS)
    columns, rows = [], dict[str, Any]()
    for n, (name, texts) in enumerate(shown_table(table).items()):
        field = "interval" if name == INTERVAL else f"c{n}"
        width = int(min(420, 36 + 7 * max(texts.str.len().max(), 9)))
        column: dict[str, Any] = {"field": field, "headerName": name, "minWidth": width}
        rows[field] = texts.tolist()
        if _is_numeric(table, name):  # it sorts by the number, and shows the text
            rows[f"{field}text"] = rows[field]
            rows[field] = [None if pd.isna(v) else float(f"{v:.6g}") for v in table[name]]
            column["type"] = "rightAligned"
            column["valueFormatter"] = {"function": f"params.data.{field}text"}
        elif name == INTERVAL:
            column |= {"pinned": "left", "cellClass": "link", "maxWidth": 120}
        else:
            column["tooltipField"] = field
        columns.append(column)
    grid = dag.AgGrid(
        id=ids.grid_id(block.id),
        columnDefs=columns,
        rowData=[dict(zip(rows, row, strict=True)) for row in zip(*rows.values(), strict=True)],
        defaultColDef={"flex": 1, "wrapHeaderText": True, "cellDataType": False},
        dashGridOptions={
            "rowHeight": 30,
            "headerHeight": 54,
            "enableCellTextSelection": True,
            "rowBuffer": 2,
            "suppressContentVisibilityAuto": True,  # or a grid far down the page is not laid out
        },
        style={"height": _GRID_HEIGHT},
    )
    cut = f"The first {MAX_GRID_ROWS:,} of {len(block.table):,} rows. The CSV has all."
    # A script fills the slot once the browser is idle, so that the charts are drawn first.
    slot = html.Div(id=ids.slot_id(block.id), style={"height": _GRID_HEIGHT})
    waiting = dcc.Store(id=ids.waiting_id(block.id), data=grid.to_plotly_json())
    remark = html.P(cut, className="reading") if len(table) < len(block.table) else None
    return html.Div([slot, waiting, remark], className="sortable")


def table_body(block: Grid) -> Any:
    return _plain_table(block) if len(block.table) <= PLAIN_TABLE_ROWS else _sortable_table(block)
