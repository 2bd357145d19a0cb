"""The page's frame: header, tabs, settings and the start screen. It holds no results."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from ..blocks import Action, edit, fill, go_to
from ..figures.paper import SIZES, USUAL_SIZE
from . import ids
from .controls import TOOLBARS, Field, Section, all_fields, sections
from .drawing import button, buttons
from .navigation import header, parts
from .start import start_screen

_TOOLBAR_ACTIONS = {
    "filters": (
        Action("Exclude", {"submit": "exclusion"}, primary=True),
        Action("Reset the dates", {"view": {"from": None, "to": None}}),
    ),
    "temperature": (Action("Show all dates", {"view": {"from": None, "to": None, "all": "yes"}}),),
    "equations": (
        Action("Save the model", {"submit": "model"}, primary=True),
        Action("Clear", fill("model", {})),
    ),
    "library": (Action("Save this study", {"submit": "study"}, primary=True),),
    "compare": (Action("Save this comparison", {"submit": "comparison"}),),
}
_SECTION_ACTIONS = {
    "Columns and units": (Action("Detect again", edit("reset", paths=[["columns"], ["units"]])),),
    "Time and format": (
        Action(
            "Undo all shifts and choices", edit("reset", paths=[["time"], ["files"], ["input"]])
        ),
    ),
    "Expected side": (
        Action("Uc 29, Uv 0", {"mend": {"reference": {"u_c": 29, "u_v": 0}}}),
        Action("Uc 25, Uv 1.2", {"mend": {"reference": {"u_c": 25, "u_v": 1.2}}}),
    ),
}


def _input(field: Field) -> Any:
    key = ids.control_key(field.path)
    label = f"{field.label} ({field.unit})" if field.unit else field.label
    if field.kind == "switch":
        return dmc.Switch(id=ids.switch_id(key), label=label, description=field.help, checked=False)
    shared: dict[str, Any] = {"label": label, "description": field.help or None, "size": "xs"}
    if field.kind in ("number", "text"):  # the service reads numbers, as people type them
        return dmc.TextInput(id=ids.typed_id(key), value="", debounce=True, **shared)
    options = [{"value": value, "label": text} for value, text in (field.options or {}).items()]
    shared |= {"id": ids.choice_id(key), "data": options, "comboboxProps": {"keepMounted": False}}
    if field.kind == "multi":
        return dmc.MultiSelect(value=[], searchable=True, **shared)
    return dmc.Select(value=None, searchable=field.options is None, allowDeselect=False, **shared)


def _control(field: Field) -> Any:
    reset = None
    if not field.path.startswith(("view.", "form.")):
        names = {"aria-label": f"Reset {field.label}", "title": "Reset"}
        reset = button(Action("↺", {"reset": field.path}), "quiet reset", **names)
    return html.Div([_input(field), reset], className="control", **{"data-path": field.path})


def _section(section: Section) -> Any:
    children = [html.Summary(section.title), *map(_control, section.fields)]
    children.append(buttons(_SECTION_ACTIONS.get(section.title, ()), "small"))
    if section.folded:
        folded = [html.Summary(section.folded_title), *map(_control, section.folded)]
        if section.title == "Filters":
            folded.append(buttons([Action("Add the range", {"submit": "range"})], "small"))
        children.append(html.Details(folded, className="more"))
    places = {"data-places": section.places, "data-opens": section.opens}
    return html.Details(children, className="section", **places)


def _search() -> list[Any]:
    box = dcc.Input(type="search", placeholder="Search all settings", autoComplete="off")
    label = html.Label([html.Span("Search all settings", className="skip"), box], id="find-setting")
    return [label, html.P("No setting has these words.", id="nothing-found", className="reading")]


def _file_search() -> Any:
    box = dcc.Input(id=ids.FILE_WORDS, type="search", value="", autoComplete="off")
    return html.Div(html.Label(["Find a file", box], id="find-file"), **{"data-views": "files"})


def _sources() -> Any:
    data = [Action("New data", {"upload": "data"}), Action("Add files", {"upload": "more"})]
    data.append(go_to("List", "files"))
    expected = Action("Upload expected", {"upload": "expected"})
    simulation = {"side": "expected", "keys": "all", "name": "the expected file"}
    remove = button(Action("Remove", {"removeFiles": simulation}), "small", id="drop-expected")
    children = [
        html.P(id="study-name"),
        html.Span("Simulated data", id="simulated"),
        html.H2("Measured"),
        html.P(id="data-title"),
        buttons(data, "small"),
        html.H2("Expected"),
        html.P(id="expected-title"),
        html.Div([button(expected, "small"), remove], className="actions"),
    ]
    return html.Div(children, className="sources")


def _status(name: str, actions: list[Any]) -> Any:
    text = html.Span(id=f"{name}-text", role="status")
    bar = html.Progress(id=f"{name}-bar", **{"aria-label": f"Progress of the {name}"})
    return html.Div([text, bar, *actions], id=name, className="status")


def _toolbar(views: str, fields: list[Field]) -> Any:
    actions = list(map(button, _TOOLBAR_ACTIONS.get(views, ())))
    if views == "filters":
        stop = Action("Stop editing", fill("exclusion", {}))
        actions.insert(1, button(stop, id="stop-editing"))
    row = html.Div(actions, className="actions") if actions else None
    return html.Div([*map(_control, fields), row], **{"data-views": views})


def page() -> Any:
    toolbars = [_toolbar(*toolbar) for toolbar in TOOLBARS.items()]
    work = [
        button(Action("Cancel", {"cancel": True}), "small", id="work-cancel"),
        button(Action("Run again", {"retry": True}), "small", id="work-retry"),
    ]
    upload = [button(Action("Cancel", {"cancelUpload": True}), "small", id="upload-cancel")]
    upload.append(button(Action("Close", {"dismiss": True}), "small", id="upload-close"))
    main = [
        html.Div([_status("upload", upload), _status("work", work)], id="statuses"),
        start_screen(),
        html.Div([parts(), *toolbars, _file_search()], id="toolbars"),
        html.Div(id=ids.CONTENT, className="blocks"),
    ]
    settings = html.Aside(
        [_sources(), *_search(), *map(_section, sections())],
        id="settings",
        **{"aria-label": "Settings"},
    )
    fields = [
        {"path": f.path, "key": ids.control_key(f.path), "kind": f.kind, "scale": f.scale}
        for f in all_fields()
    ]
    frame = [
        html.A("Skip to the results", href="#main", className="skip"),
        header(),
        html.Div([settings, html.Main(main, id="main", tabIndex=-1)], id="columns"),
        dcc.Store(id=ids.FIELDS, data=fields),
        dcc.Store(id=ids.REQUEST),
        dcc.Store(id=ids.ANSWER),
        html.Div(dcc.Graph(), hidden=True),  # it makes Dash load plotly, for assets/charts.js
    ]
    sizes = [
        {"size": name, "label": size.label, "does": size.about, "primary": name == USUAL_SIZE}
        for name, size in SIZES.items()
    ]
    theme = {"primaryShade": 8, "fontFamily": "system-ui, sans-serif"}
    return dmc.MantineProvider(
        html.Div(frame, id="frame", **{"data-sizes": json.dumps(sizes)}), id=ids.THEME, theme=theme
    )
