"""Each model's equation, parameters and source, and the user's own models."""

from collections.abc import Iterator
from contextlib import suppress

from ...service.analysis import Analysis
from ...service.reexports import FORMULA_FUNCTIONS, STARTERS, InputError, Model
from ...service.results import model_table
from ...service.results.capacity.findings import model_standing
from ...service.results.thermal.thermal_ranking import standing
from ...service.settings.custom_models import MAX_PARAMETERS, CustomModel
from ...service.settings.model_edits import starting_text
from ...service.thermal.comparison import Comparison
from ...service.thermal.module_fits import ThermalAnalysis
from ..blocks import Action, Block, Code, Grid, Items, Text, edit, fill, go_to
from .context import Context

_PARTS = f"""Roles: poa_global in W/m², temp_air in °C, wind_speed in m/s, wind_direction in °, and all others
Any column, in quotes unless it is one word: "RH (%)"
Arithmetic: + - * / ** ( ) pi
Functions: {", ".join(FORMULA_FUNCTIONS)}
Up to {MAX_PARAMETERS} parameters: any other name, with a starting value. Without any, it is only scored."""


def _into_the_form(
    name: str, formula: str, values: dict[str, float], **more: str
) -> dict[str, object]:
    entry = {"name": name, "formula": formula, "parameters": starting_text(values)}
    return fill("model", entry | more, focus="formula")


def _results(analysis: Analysis, name: str) -> Iterator[tuple[str, Action]]:
    """How the model fares on module temperature and on power, where the data has them."""
    with suppress(InputError):
        comparison = Comparison(ThermalAnalysis(analysis))
        yield standing(comparison, name), go_to("Its temperature fit", "temperature", thermal=name)
    with suppress(InputError):
        yield model_standing(analysis, name), go_to("Its power fit", "ranking")


def _own(analysis: Analysis, entry: CustomModel) -> Text:
    results = list(_results(analysis, entry.name))
    editing = _into_the_form(
        entry.name, entry.formula, entry.as_model().published, replacing=entry.name
    )
    actions = [action for _, action in results]
    actions += (
        Action("Edit", editing, about=entry.name),
        Action("Remove", edit("remove_model", name=entry.name), about=entry.name),
    )
    text = " ".join(sentence for sentence, _ in results)
    return Text(text, tuple(actions), f"{entry.name}: {entry.formula}")


def _starter(model: Model) -> Text:
    command = _into_the_form(model.label, model.equation, model.published)
    return Text(model.source, (Action("Start from this", command, about=model.label),), model.label)


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    if context.for_report:
        tested = model_table.models(analysis.library[key] for key in analysis.study.models)
        return [Grid("models", "", tested, model_table.SYMBOLS_TEXT)]
    own = [_own(analysis, entry) for entry in analysis.stated.custom_models]
    starters = list(map(_starter, STARTERS))
    empty = "None yet. Type one above, or start from a ready one."
    return [
        Items("own-models", "Your own models", own, empty, half=False),
        Items("starters", "Ready to start from", starters),
        Code("What a formula may hold", _PARTS, half=True),
        Grid(
            "models",
            "All models",
            model_table.models(analysis.library.values()),
            model_table.SYMBOLS_TEXT,
        ),
    ]
