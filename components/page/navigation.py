"""The header: the places, the parts of the open one, and the tools."""

from typing import Any

from dash import html

from ..blocks import Action, go_to
from ..views.places import PLACES
from ..views.registry import VIEWS
from .drawing import button


def _tabs() -> Any:
    tabs = []
    for name, place in PLACES.items():
        first = next(iter(place.parts))
        marks = {
            "data-view": first,
            "data-place": name,
            "data-holds": " ".join([*place.parts, *place.unlisted]),
        }
        tabs.append(button(go_to(place.label, first), "view-tab", **marks))
    return html.Nav(tabs, id="tabs", **{"aria-label": "Places"})


def parts() -> Any:
    """A place's first part leaves `data-view` to its tab, so that each view has one button."""
    rows = [
        html.Div(
            [
                button(
                    go_to(label, view),
                    "part",
                    **{"data-part": view},
                    **({"data-view": view} if n else {}),
                )
                for n, (view, label) in enumerate(place.parts.items())
                if view in VIEWS
            ],
            **{"data-places": name},
        )
        for name, place in PLACES.items()
        if len(place.parts) > 1
    ]
    return html.Nav(rows, id="parts", **{"aria-label": "Parts of this place"})


def header() -> Any:
    tools = [
        button(Action("Settings", {"toggleSettings": True}), "quiet", id="settings-toggle"),
        button(Action("Undo", {"undo": True}), "quiet", id="undo"),
        button(
            Action("Pin", {"pin": True}),
            "quiet",
            id="pin",
            title="Keep this result to compare with",
        ),
        button(go_to("Compare", "compare"), "quiet", id="compare", **{"data-view": "compare"}),
        button(go_to("My studies", "library"), "quiet"),
        button(
            Action("Theme", {"toggleTheme": True}), "quiet", title="Switch between light and dark"
        ),
    ]
    brand = html.H1(button(Action("pvtempfit", {"home": True}), "brand"))
    return html.Header([brand, _tabs(), html.Div(tools, className="actions")], id="top")
