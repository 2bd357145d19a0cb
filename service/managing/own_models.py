"""The page's edits to the user's own models. A model with a mistake never enters the study."""

from contextlib import suppress
from typing import Any

from ...data.messages import InputError
from ...models.temperature.formula import FormulaError
from ..samples.loading import open_catalog
from ..samples.model_inputs import columns_of
from ..settings.model_edits import starting_values, with_model, without_model
from ..settings.study_files import InvalidStudy, mended, parse_study
from ..workspace import State, Workspace


def _in_plain_words(invalid: InvalidStudy) -> InputError:
    faults = (fault[0].upper() + fault[1:] for fault in invalid.faults.values())
    return InputError(f"{'. '.join(faults)}.")


def save_model(
    workspace: Workspace, state: State, name: str, formula: str, values: str, replacing: str
) -> dict[str, Any]:
    """The study's settings with this model in them. `values` are its starting values, as typed."""
    analysis = workspace.analysis(state)
    entry = {"name": name, "formula": formula, "parameters": starting_values(values)}
    try:
        (model,) = parse_study({"custom_models": [entry]}).custom_models
        settings = mended(state.study, with_model(analysis.stated, model, replacing))
        parse_study(settings)
        with suppress(InputError):  # the files cannot be read yet, so their columns are not known
            options = analysis.stated.read_options()
            columns_of(model.as_model(), open_catalog(analysis.runner, analysis.data, options)())
    except InvalidStudy as invalid:
        raise _in_plain_words(invalid) from None
    except FormulaError as mistake:
        raise InputError(f"{mistake}.") from None
    return settings


def remove_model(state: State, name: str) -> dict[str, Any]:
    return mended(state.study, without_model(parse_study(state.study), name))
