"""The start screen: the drop zone and the demos."""

from typing import Any

from dash import html

from ...service.reexports import MAX_BYTES, MAX_FILES
from ...service.workspace import DEMO_TITLES, demo_comparison, demo_state
from ..blocks import Action, edit
from .drawing import buttons

_DEMO_TEXTS = {
    "demo-acceptance": "Ten days with their simulation. Exclude an outage and a curtailment for a verdict.",
    "demo-fixed": "Two years of minutes in NIST's layout, with clouds, clipping, a snow day and a gap.",
    "demo-tracker": "One year of minutes in BEST's layout, with rear irradiance and backtracking.",
}


def _demo(name: str, title: str) -> Any:
    state = demo_state(name)
    command = {"use": name, "as": "data", "study": state.study, "expected": state.expected}
    actions = [
        Action(f"Open the {title.lower()}", command, primary=True),
        Action("Example files", {"download": f"example/{name}"}),
        *(Action("Its simulation", {"download": f"example/{part}"}) for part in state.expected),
    ]
    children = [html.H3(title), html.P(_DEMO_TEXTS[name]), buttons(actions)]
    return html.Section(children, className="panel")


def _comparison_demo() -> Any:
    studies = demo_comparison()
    compared = [{"name": name, "state": state.record()} for name, state in studies.items()]
    (data,) = next(iter(studies.values())).data
    opening = edit("compare", studies=compared) | {"view": {"name": "compare"}}
    actions = [
        Action("Compare the simulated mountings", opening, primary=True),
        Action("Example files", {"download": f"example/{data}"}),
    ]
    text = "Three arrays at one site: on a rack, on a roof and on water. Which runs coolest?"
    return html.Section(
        [html.H3("Simulated mountings"), html.P(text), buttons(actions)], className="panel"
    )


def start_screen() -> Any:
    files = Action("Choose files", {"upload": "data"}, primary=True)
    drop_zone = [
        html.H3("Drop plant data here"),
        html.P("NIST or BEST files, a logger or portal export, several files, a folder or a zip."),
        buttons([files, Action("Choose a folder", {"upload": "folder"})]),
        html.P(
            f"CSV, TXT, TOA5, xlsx or Parquet, up to {MAX_BYTES / 1e9:g} GB in {MAX_FILES:,} files. "
            "Nothing leaves this server.",
            className="reading",
        ),
    ]
    question = "How much do the temperature model and the reporting wind move your capacity test?"
    lead = (
        "Fit five cell-temperature models to a plant's data, run an ASTM E2848 capacity "
        "test with each, and see the ratio, its uncertainty and its wind bias."
    )
    children = [
        html.H2(question),
        html.P(lead, className="lead"),
        html.Section(drop_zone, id="drop-zone"),
        html.Div([*(_demo(*demo) for demo in DEMO_TITLES.items()), _comparison_demo()], id="demos"),
    ]
    return html.Div(children, id="start")
