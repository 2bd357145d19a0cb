"""Phrases that the results on power and on module temperature share."""

import math
from collections.abc import Mapping
from typing import Any

from ....data.digits import brief, fixed
from ....models.capacity.reporting import Conditions
from ...settings.study import Study


def held_out_standing(model: object, is_worse: Mapping[Any, bool | None]) -> str:
    """The end of a sentence on a model. `is_worse` holds all that are ranked, the best first."""
    if is_worse.get(model) is None:
        return ""
    if is_worse[model]:
        return "; on held-out days it is worse than the best"
    return f"; on held-out days it {'leads' if model == next(iter(is_worse)) else 'ties with the best'}"


def reported_at(study: Study, at: Conditions, finer: bool = False) -> str:
    """The reporting conditions that the contract's capacity is given at."""
    parts = [(at.poa_global, 0, "W/m²"), (at.poa_rear, 0, "W/m² on the rear")]
    if not study.is_corrected:
        parts += (at.temp_air, 1, "°C"), (at.wind_speed, 1, "m/s")
    texts = [f"{fixed(v, places + finer)} {unit}" for v, places, unit in parts if not math.isnan(v)]
    cells = f", cells at {brief(study.corrected.base_temperature)} °C" * study.is_corrected
    return ", ".join(texts) + cells


def back_or_cells(study: Study) -> str:
    """What values from a module's thermometer describe."""
    offset = study.temperature.cell_offset
    return f"the cells, at {offset:g} °C above the back" if offset else "the module's back"
