"""What the controls need from the server: detected values and choices."""

from contextlib import suppress
from typing import Any

from ...service.analysis import Analysis
from ...service.reexports import InputError, offset_text
from ...service.samples.loading import open_catalog
from ...service.settings.corrected import SOURCE_LABELS
from ...service.settings.custom_models import LEADER
from ...service.settings.study import Study
from ...service.settings.study_files import all_settings, flattened
from ...service.settings.study_models import library_of
from ..views.context import Context
from .idle_settings import idle_settings

Facts = dict[str, Any]
_COLUMN_CHOICES = (
    "filters.power_factor_column",
    "form.range.column",
    "expected.column",
    "input.counters",
    "input.negated",
)
_MAX_FILE_CHOICES = 200


def _as_choices(names: Any) -> list[dict[str, str]]:
    return [{"value": str(name), "label": str(name)} for name in names]


def _add_simulation_facts(analysis: Analysis, facts: Facts) -> None:
    if simulation := analysis.test.simulation:
        columns = _as_choices(simulation.catalog().columns)
        facts["options"] |= dict.fromkeys(("expected.columns", "expected.stops"), columns)
        table = simulation.table()
        for role, names in table.columns.items():
            facts["detected"][f"expected.columns.{role}"] = names
            facts["detected"][f"expected.units.{role}"] = table.units[role][0]


def control_facts(analysis: Analysis | None, options: dict[str, str]) -> Facts:
    """The facts, stage by stage. If a stage refuses, those of the earlier stages are still returned."""
    detected = flattened(all_settings(Study())) | {"view.drag": "zoom", "view.thermal": LEADER}
    facts: Facts = {"detected": detected, "options": {}, "simulated": False}
    facts |= {"offset": "", "hidden": []}
    if analysis is None:
        return facts
    choices, library = facts["options"], library_of(analysis.stated)
    for_power, for_module = (
        [
            {"value": key, "label": model.label}
            for key, model in library.items()
            if use in model.uses
        ]
        for use in ("power", "module")
    )
    choices |= dict.fromkeys(("models", "test.model"), for_power)
    sources = SOURCE_LABELS | {entry.name: entry.name for entry in analysis.stated.custom_models}
    by_source = [{"value": key, "label": label} for key, label in sources.items()]
    choices |= dict.fromkeys(("corrected.source", "corrected.expected_source"), by_source)
    choices["view.thermal"] = [{"value": LEADER, "label": "The leader"}, *for_module]
    with suppress(InputError):
        catalog = open_catalog(analysis.runner, analysis.data, analysis.stated.read_options())()
        choices |= dict.fromkeys(("columns", *_COLUMN_CHOICES), _as_choices(catalog.columns))
        sheets = [sheet.name for family in catalog.families for sheet in family.sheets[:20]]
        names = dict.fromkeys([*sheets, *(file.name for file in analysis.data.files)])
        choices["view.file"] = _as_choices(list(names)[:_MAX_FILE_CHOICES])
        choices["input.skip"] = choices["input.prefer"] = _as_choices(
            dict.fromkeys([*catalog.sheet_names[:_MAX_FILE_CHOICES], *analysis.stated.input.skip])
        )
        choices["expected.files"] = _as_choices([*analysis.stated.expected.files, *sheets])
        choices["site.row"] = _as_choices(analysis.reading.loaded.preset.rows)
        choices["view.model"] = [
            c for c in choices["models"] if c["value"] in analysis.study.models
        ]
        context = Context(analysis, options)
        detected |= flattened(all_settings(analysis.study)) | {"view.model": context.model()}
        if stamp := analysis.reading.loaded.preset.stamp:
            detected["time.stamp"] = stamp
        detected |= flattened(all_settings(analysis.reading.full_study))
        detected["view.map"] = context.map_quantity()
        if estimate := analysis.reading.estimated_capacity:
            detected["site.dc_capacity_kw"] = f"{estimate:.10g}, estimated"
        facts["hidden"] = idle_settings(analysis)
        facts["simulated"] = analysis.table.simulated
        if (offset := analysis.table.utc_offset) is not None:
            facts["offset"] = offset_text(offset)  # for an exclusion that is drawn on the chart
        with suppress(InputError):
            _add_simulation_facts(analysis, facts)
        if options.get("name") == "diagnostics":
            choices["view.map"] = [{"value": k, "label": v} for k, v in context.maps().items()]
            facts["hidden"] += ["view.model"] * (context.map_quantity() != "residual")
        if options.get("name") in ("interval", "surface"):
            intervals = analysis.points.intervals
            choices["view.interval"] = [
                {"value": i.label, "label": i.label + (" (skipped)" if i.skipped else "")}
                for i in intervals
            ]
            detected["view.interval"] = intervals[context.interval()].label
    detected.pop("exclusions", None)
    return facts
