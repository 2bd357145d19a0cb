"""The header: a tab for each place, a button for each view of the open place, and the tools."""

from typing import Any

from dash import html

from ..blocks import Action, go_to
from ..views.compare import PIN
from ..views.places import PLACES
from .drawing import button


def _tabs() -> Any:
    tabs = []
    for name, place in PLACES.items():
        first = next(iter(place.parts))
        attributes = {
            "data-view": first,
            "data-place": name,
            "data-holds": " ".join([*place.parts, *place.unlisted]),
        }
        tabs.append(button(go_to(place.label, first), "view-tab", **attributes))
    return html.Nav(tabs, id="tabs", **{"aria-label": "Places"})


def parts() -> Any:
    """A row of buttons for each place that has several views."""
    rows = []
    for name, place in PLACES.items():
        row: list[Any] = []
        for view, label in place.parts.items():
            # Each view has one button with `data-view`. For a place's first view, that is the tab.
            attributes = {"data-part": view} | ({"data-view": view} if row else {})
            row.append(button(go_to(label, view), "part", **attributes))
        if len(row) > 1:
            rows.append(html.Div(row, **{"data-places": name}))
    return html.Nav(rows, id="parts", **{"aria-label": "Parts of this place"})


def header() -> Any:
    pin, theme = Action("Pin", PIN), Action("Theme", {"toggleTheme": True})
    tools = [
        button(Action("Settings", {"toggleSettings": True}), "quiet", id="settings-toggle"),
        button(Action("Undo", {"undo": True}), "quiet", id="undo"),
        button(pin, "quiet", id="pin", title="Keep this result to compare with"),
        button(go_to("Compare", "compare"), "quiet", id="compare", **{"data-view": "compare"}),
        button(go_to("My studies", "library"), "quiet"),
        html.A("Manual", href="manual/", target="_blank", className="button quiet"),
        button(theme, "quiet", title="Switch between light and dark"),
    ]
    brand = html.H1(button(Action("pvtempfit", {"open": None}), "brand"))
    return html.Header([brand, _tabs(), html.Div(tools, className="actions")], id="top")
