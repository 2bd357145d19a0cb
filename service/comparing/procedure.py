"""The settings that make a procedure, as against those that describe one plant or its files."""

import re
from typing import Any

from ...data.options import nested
from ..settings.declarations import declarations
from ..settings.study import Study, merged
from ..settings.study_files import all_settings, flattened, parse_study

_PROCEDURE = re.compile(
    r"procedure|models|custom_models|reporting\.\w+|intervals\.(?!start|end)\w+"
    r"|filters\.(?!min_power_kw|ranges|power_factor_column|backtracking)\w+"
    r"|corrected\.(?!expected_source)\w+|test\.(model|tolerance|sensor_spread)|expected\.(window_days|max_irradiance)"
    r"|temperature\.(objective|min_irradiance|cell_offset|use_filters|transient|in_power_fits|interpolate)"
)


def _as_settings(by_path: dict[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for path, value in by_path.items():
        *tables, name = path.split(".")
        settings = merged(settings, nested(tables, {name: value}))
    return settings


def procedure_of(study: Study) -> dict[str, Any]:
    """As settings that replace another study's procedure whole: None turns off what this one lacks."""
    values = flattened(all_settings(study))
    paths = filter(_PROCEDURE.fullmatch, [*declarations(), "custom_models"])
    return _as_settings({path: values.get(path) for path in paths})


def stated_procedure(settings: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """What these settings say of the procedure, and the paths of the others. Invalid ones are refused."""
    parse_study(settings)
    values = flattened(settings)
    others = [path for path in values if not _PROCEDURE.fullmatch(path)]
    procedure = _as_settings({path: v for path, v in values.items() if path not in others})
    return procedure, [path for path in others if path != "version"]


def differing_steps(studies: list[Study]) -> list[str]:
    """The paths of the procedure's settings on which the studies do not agree."""
    first, *others = (flattened(procedure_of(study)) for study in studies)
    return [path for path, value in first.items() if any(other[path] != value for other in others)]
