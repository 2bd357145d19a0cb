"""Phrases that the results on power and on module temperature share."""

from collections.abc import Mapping
from typing import Any

from ...settings.study import Study


def held_out_standing(model: object, is_worse: Mapping[Any, bool | None]) -> str:
    """The end of a sentence on a model. `is_worse` holds all that are ranked, the best first."""
    if is_worse.get(model) is None:
        return ""
    if is_worse[model]:
        return "; on held-out days it is worse than the best"
    return f"; on held-out days it {'leads' if model == next(iter(is_worse)) else 'ties with the best'}"


def back_or_cells(study: Study) -> str:
    """What values from a module's thermometer describe."""
    offset = study.temperature.cell_offset
    return f"the cells, at {offset:g} °C above the back" if offset else "the module's back"
