"""Add, change and remove the user's own models. Each edit is a mend's settings."""

import re
from typing import Any

from ...data.messages import InputError
from ...models.temperature.library import DEFAULT_MODELS
from .custom_models import CustomModel
from .study import Study

_STARTING_VALUE = re.compile(r"([^\s=,;]+)\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")


def starting_values(text: str) -> dict[str, float]:
    """From text such as "u0 = 25, u1 = 6.84"."""
    text = text.replace("−", "-")
    pairs = _STARTING_VALUE.findall(text)
    if stray := re.search(r"[^\s,;]+", _STARTING_VALUE.sub(" ", text)):
        raise InputError(
            f'The starting values cannot be read at "{stray[0]}". Write them as u0 = 25, u1 = 6.84, '
            "with a point as the decimal mark."
        )
    if len(values := dict(pairs)) < len(pairs):
        raise InputError("A parameter has two starting values. Keep one.")
    return {name: float(value) for name, value in values.items()}


def starting_text(values: dict[str, float], digits: int = 15) -> str:
    return ", ".join(f"{name} = {value:.{digits}g}" for name, value in values.items())


def formula_settings(study: Study) -> dict[str, str]:
    """Each of the user's own models as one setting, for a list of settings."""
    return {
        f'custom_models."{entry.name}"': entry.formula
        + f", from {starting_text(entry.parameters)}" * bool(entry.parameters)
        for entry in study.custom_models
    }


def _edited(study: Study, old: str, new: CustomModel | None) -> dict[str, Any]:
    """The settings that put `new` in the place of the model called `old`, or at the end."""
    known = {entry.name: entry for entry in study.custom_models}
    entries = (entry for entry in (known | {old: new}).values() if entry)
    settings: dict[str, Any] = {"custom_models": [e.model_dump() for e in entries] or None}
    if "models" in study.model_fields_set:  # otherwise all the user's own are fitted anyway
        keys = study.models if old in known else [*study.models, old]
        renamed = (key if key != old else new and new.name for key in keys)
        settings["models"] = list(filter(None, renamed)) or DEFAULT_MODELS
    if study.test.model == old:
        settings["test"] = {"model": new and new.name}
    if sources := [name for name, key in study.corrected if key == old]:
        settings["corrected"] = dict.fromkeys(sources, new and new.name)
    return settings


def with_model(study: Study, model: CustomModel, replacing: str = "") -> dict[str, Any]:
    """`replacing` names the model that was being edited, if one was."""
    if model in study.custom_models and replacing in ("", model.name):
        return {}
    return _edited(study, replacing, model)


def without_model(study: Study, name: str) -> dict[str, Any]:
    is_own = any(entry.name == name for entry in study.custom_models)
    return _edited(study, name, None) if is_own else {}
