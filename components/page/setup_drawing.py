"""The set-up's blocks as Dash components, with slots that assets/setup.js fills with controls."""

import json
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

import numpy as np
from dash import html

from ..blocks import Action, apply, edit
from ..figures.base import COLOURS
from ..setup_blocks import Fact, Facts, RolePlot, RolePlots

_WIDTH, _HEIGHT = 240, 100
_LISTED = 3  # more columns than this fold away


def slot(control: dict[str, Any], style: str = "slot") -> Any:
    return html.Div(className=style, **{"data-setup": json.dumps(control)})


def _path(x: np.ndarray, y: np.ndarray) -> str:
    """An SVG path that breaks at gaps. Each run starts with a dot, so that a lone sample shows too."""
    known = np.isfinite(x + y)
    joined = np.r_[False, known[:-1]]
    return "".join(
        f"L{a:.1f} {b:.1f}" if continues else f"M{a:.1f} {b:.1f}h0"
        for a, b, continues in zip(x[known], y[known], joined[known], strict=True)
    )


def _tick(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:.2g}"


def _sketch(plot: RolePlot, read: bool) -> Any:
    values = np.concatenate([np.zeros(0), *plot.lines.values()])
    if not np.isfinite(values).any():
        absent = "Choose its column" if plot.needed else "No column; optional"
        text = "Not read yet" if not read else "No values on this day" if plot.columns else absent
        return html.P(text, className="sketch empty")
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    low = 0 if abs(low) < abs(high) / 1000 else low  # a night's noise is no level to print
    x = _WIDTH * plot.hours / 24
    paths = [
        f'<path d="M{_WIDTH * hour // 24} 0v{_HEIGHT}" stroke="#8884" stroke-width="1"/>'
        for hour in (6, 12, 18)
    ]
    for colour, line in zip(COLOURS, plot.lines.values(), strict=False):
        y = _HEIGHT - 3 - (_HEIGHT - 6) * (line - low) / (high - low or 1)
        paths.append(f'<path d="{_path(x, y)}" stroke="{colour}"/>')
    image = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" fill="none" '
        'preserveAspectRatio="none" stroke-width="1.6" stroke-linecap="round" '
        f'stroke-linejoin="round">{"".join(paths)}</svg>'
    )
    description = (
        f"{plot.label} through the day, from {_tick(low)} to {_tick(high)} {plot.shown_unit}"
    )
    levels = _tick(high), plot.shown_unit, _tick(low)
    children = [
        html.Div(list(map(html.Span, levels)), className="levels"),
        html.Img(src=f"data:image/svg+xml,{quote(image)}", alt=description),
        html.Div([html.Span(f"{hour}:00") for hour in (6, 12, 18)], className="hours"),
    ]
    return html.Div(children, className="sketch")


def _columns(plot: RolePlot) -> Any:
    """A list of the role's columns, each with its line's colour and a button that removes it."""
    colours = dict(zip(plot.lines, COLOURS, strict=False))
    items = []
    for name in plot.columns:
        swatch = html.I(style={"background": colours[name]}) if name in colours else None
        command = json.dumps(edit("assign_columns", role=plot.role, drop=name))
        drop = {"aria-label": f"Remove {name}", "data-command": command}
        remove = html.Button("×", className="button quiet", **drop)
        items.append(html.Li([swatch, html.Span(name), remove]))
    if len(items) > _LISTED:
        return html.Details([html.Summary("Which columns"), html.Ul(items)])
    return html.Ul(items)


def _role(plot: RolePlot, read: bool) -> Any:
    shared = {"role": plot.role, "columns": plot.columns}
    several, name = len(plot.columns) > 1, plot.label.lower()
    combined = f"{len(plot.columns)} columns, {'summed' if plot.role == 'power' else 'averaged'}"
    column = shared | {
        "kind": "column",
        "key": f"columns.{plot.role}",
        "name": f"Column of {name}",
        "shown": combined if several else next(iter(plot.columns), "Choose a column"),
        "optional": not plot.needed,
    }
    another = shared | {
        "kind": "another",
        "key": f"another.{plot.role}",
        "name": f"Add a column to {name}",
    }
    units = dict.fromkeys([*plot.units, plot.file_unit])
    unit = {
        "kind": "choice",
        "key": f"units.{plot.role}",
        "name": f"Unit of {name} in the file",
        "value": plot.file_unit,
        "choices": [[u, f"Read as {u}" if u else "Its unit"] for u in units],
    }
    children = [html.H3(plot.label), _sketch(plot, read), slot(column)]
    if several:
        children.append(_columns(plot))
    if plot.columns:
        children.append(html.Div([slot(another), slot(unit)], className="pair"))
    lacking = read and plot.needed and not plot.columns
    return html.Div(children, className="role" + " lacking" * lacking, **{"data-role": plot.role})


def draw_roles(block: RolePlots) -> Any:
    roles = html.Div([_role(plot, block.read) for plot in block.plots], className="roles")
    children = [html.H2(block.title), html.P(block.caption, className="reading"), roles]
    columns = {"data-columns": json.dumps(block.file_columns)}
    return html.Section(children, id=block.id, className="panel", **columns)


def _file_rows(block: Facts) -> Any:
    width = max(map(len, block.rows))
    rows = [
        html.Tr(
            [html.Th(n + 1, scope="row"), *map(html.Td, [*row, *[""] * (width - len(row))])],
            className="header" if n in block.header else "",
        )
        for n, row in enumerate(block.rows)
    ]
    label = {"aria-label": block.title}
    return html.Div(
        html.Table(html.Tbody(rows)), className="file-rows", tabIndex=0, role="region", **label
    )


def draw_facts(block: Facts, buttons: Callable[[list[Action], str], Any]) -> Any:
    def drawn(fact: Fact) -> Any:
        actions = [apply(fact.offer)] if fact.offer else []
        actions += [Action(fact.upload, {"upload": "expected"})] if fact.upload else []
        controls = html.Div(list(map(slot, fact.controls)), className="pair")
        text = html.P(fact.text, className="reading")
        return html.Div([html.H3(fact.title), controls, text, buttons(actions, "small")])

    facts = html.Div(list(map(drawn, block.facts)), className="facts")
    children = [html.H2(block.title), _file_rows(block) if block.rows else None, facts]
    return html.Section(children, id=block.id, className="panel")
