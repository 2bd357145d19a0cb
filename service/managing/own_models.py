"""Operations on the user's own models. A model with a mistake never enters the study."""

from contextlib import suppress

from ...data.messages import InputError
from ...models.temperature.formula import FormulaError
from ..samples.loading import open_catalog
from ..samples.model_inputs import columns_of
from ..settings.model_edits import starting_values, with_model, without_model
from ..settings.study_files import mended, parse_study
from .draft import Edit


def save_model(
    edit: Edit, name: str = "", formula: str = "", parameters: str = "", replacing: str = ""
) -> None:
    """`parameters` are its starting values, as typed."""
    analysis = edit.analysis()
    entry = {"name": name, "formula": formula, "parameters": starting_values(parameters)}
    (model,) = parse_study({"custom_models": [entry]}).custom_models
    edit.adopt(mended(edit.settings, with_model(analysis.stated, model, replacing)))
    try:
        with suppress(InputError):  # the files cannot be read yet, so their columns are not known
            options = analysis.stated.read_options()
            columns_of(model.as_model(), open_catalog(analysis.runner, analysis.data, options)())
    except FormulaError as mistake:
        raise InputError(f"{mistake}.") from None


def remove_model(edit: Edit, name: str) -> None:
    edit.adopt(mended(edit.settings, without_model(edit.valid(), name)))
