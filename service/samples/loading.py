"""Read the files into a table, and complete the study with the settings of a known file layout."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...data.channels.candidates import (
    STATION,
    device_candidates,
    find_candidates,
    power_factor_columns,
)
from ...data.channels.pairing import Candidate
from ...data.channels.request import Request
from ...data.channels.setpoints import setpoint_columns
from ...data.formats.catalog import Catalog
from ...data.layouts.preset import Preset
from ...data.layouts.recognition import main_preset
from ...data.messages import InputError, about_sheet, listing
from ...data.options import ROLE_LABELS, ReadOptions
from ...data.table import Table, build_table
from ...data.units import units_of
from ..settings.study import Study
from ..settings.study_models import uses_thermometer
from ..storage.dataset import Dataset
from ..storage.stages import Runner, Stage
from .clear_sky import GEOMETRY, plane_of
from .first_look import found_by_values
from .irradiance import corrected

_AFTER_THE_HEADER = {"stamp", "zone", "date_order", "decimal", "step_minutes"}
_COMPARED_ROLES = ("temp_air", "poa_global")


def role_unit(role: str) -> str:
    return units_of(role)[0]


@dataclass(frozen=True)
class Loaded:
    catalog: Catalog
    preset: Preset
    study: Study  # with the preset's settings where none is stated
    measured: Stage[Table]
    table: Stage[Table]  # the same, unless the study models or corrects the irradiance
    unread: dict[str, list[str]]  # role → its most likely columns, for the roles that were not read


def open_catalog(runner: Runner, dataset: Dataset, options: ReadOptions) -> Stage[Catalog]:
    each = {"": options.default, **options.files}
    layouts = {name: f.model_dump(exclude=_AFTER_THE_HEADER) for name, f in each.items()}

    def compute() -> Catalog:
        runner.progress("Opening the files", 0)
        return runner.catalog(dataset, options)

    inputs = [dataset.key, layouts, options.combine, options.skip, options.only]
    return runner.stage("catalog", inputs, compute)


def stated_columns(
    catalog: Catalog, columns: dict[Any, list[str]] | None
) -> dict[str, tuple[str, ...]] | None:
    if columns is None:
        return None
    return {
        role: tuple(dict.fromkeys(catalog.require(name, role) for name in names))
        for role, names in columns.items()
        if names
    }


def read_table(
    runner: Runner,
    dataset: Dataset,
    catalog: Stage[Catalog],
    options: ReadOptions,
    request: Request,
) -> Stage[Table]:
    paths = [*catalog().sheet_names, *options.skip]
    sheets = {part for path in paths for part in (path, *path.split("/"))}
    if unknown := sorted(options.files.keys() - sheets):
        raise InputError(
            f"The study has settings for {listing(unknown)}, but no file has that name. "
            f"The files are: {listing([file.name for file in dataset.files])}."
        )
    recordings = runner.stage(
        "recordings",
        [catalog, options, request.names],
        lambda: runner.recordings(dataset, catalog(), request.names, options),
    )

    def compute() -> Table:
        with about_sheet(paths[0]):
            return build_table(catalog(), recordings(), request)

    return runner.stage(
        "table",
        [recordings, request],
        compute,
        size_of=lambda table: 8 * len(table.index) * (1 + len(request.names)),
    )


def power_factor_column(catalog: Catalog, study: Study) -> str:
    if study.filters.power_factor_column:
        return catalog.require(study.filters.power_factor_column, "the power factor filter")
    names = power_factor_columns(catalog)
    if len(names) != 1:
        has = f"several ({listing(names)})" if names else "none"
        raise InputError(
            f"The power factor filter needs one power factor column, and the data has {has}. "
            "Name it in filters.power_factor_column, or turn the filter off."
        )
    return names[0]


def _extras(catalog: Catalog, study: Study, power: Collection[str]) -> tuple[str, ...]:
    """The columns without a role that must be read too: for filters, expected power and setpoints."""
    names = [catalog.require(bounds.column, "a range filter") for bounds in study.filters.ranges]
    if study.filters.min_power_factor:
        names.append(power_factor_column(catalog, study))
    if study.expected.column:
        names.append(catalog.require(study.expected.column, "expected power"))
    # Setpoints only from the files that hold power: another file's step could coarsen the table.
    power_files = [family for family in catalog.families if family.columns.keys() & set(power)]
    names += setpoint_columns(name for family in power_files for name in family.columns)
    return tuple(sorted(set(names)))


def _test_roles(study: Study, offered: Collection[str]) -> set[str]:
    """The roles that the capacity test uses. Without POA or a plane, the clear-sky test uses GHI."""
    roles = {"poa_global", "poa_rear", "temp_air", "wind_speed", "power"}
    if uses_thermometer(study):
        roles.add("temp_module")
    if "poa_global" not in offered or plane_of(study.site) is None:
        roles.add("ghi")
    if study.diagnostics.sky_model or study.diagnostics.angular_a_r:
        roles |= {"ghi", "dni", "dhi", "beam_fraction"}
    return roles


def _module_sensors_to_compare(
    catalog: Catalog, candidates: dict[str, list[Candidate]], offered: dict[str, tuple[str, ...]]
) -> dict[str, Candidate]:
    """Up to two module sensors to check the ambient against, if they are in files that are read anyway."""
    names = tuple(sorted(offered.get("temp_module", ()))[:2])
    in_use = {n for role in ("temp_air", "poa_global", "power") for n in offered.get(role, ())}
    at_hand = {n for f in catalog.families if in_use & f.columns.keys() for n in f.columns}
    if not names or not at_hand >= set(names) or any(c.known for c in candidates["temp_air"]):
        return {}
    return {"temp_module": Candidate(names, 0, "")}


def _with_rear_shade(table: Table, shade: float) -> Table:
    def shaded(roles: dict[str, dict[str, np.ndarray]]) -> dict[str, dict[str, np.ndarray]]:
        rear = {name: (1 - shade) * values for name, values in roles.get("poa_rear", {}).items()}
        return roles | {"poa_rear": rear} if rear else roles

    return replace(table, sensors=shaded(table.sensors), alternatives=shaded(table.alternatives))


def load(runner: Runner, dataset: Dataset, stated: Study, every_role: bool) -> Loaded:
    """Read the roles that the capacity test uses, or with `every_role` all that the files have."""
    options = stated.read_options()
    catalog = open_catalog(runner, dataset, options)
    row = stated.site.row
    preset = main_preset(catalog(), row)
    study = stated.over(preset.settings | {"units": preset.units})
    by_name = runner.stage("candidates", [catalog, row], lambda: find_candidates(catalog(), row))()
    columns = stated_columns(catalog(), study.columns)
    open_roles = ROLE_LABELS.keys() if columns is None else set(study.input.detect) - columns.keys()
    candidates = by_name | found_by_values(
        runner, dataset, catalog, options, by_name, open_roles, study.site.dc_capacity_kw
    )
    offered = {role: found[0].names for role, found in candidates.items() if found}
    detect = tuple(r for r in study.input.detect if r in offered and r not in (columns or offered))
    offered = offered if columns is None else columns | {role: offered[role] for role in detect}
    wanted = set(ROLE_LABELS) if every_role else _test_roles(study, offered)
    detect = tuple(role for role in detect if role in wanted)
    comparisons = {}
    if "temp_module" not in wanted:
        comparisons = _module_sensors_to_compare(catalog(), candidates, offered)
    if columns is None:
        candidates = {role: found for role, found in candidates.items() if role in wanted}
    else:
        columns = {role: names for role, names in columns.items() if role in wanted}
        # Beside stated columns, candidates serve only as comparisons and for the roles to detect.
        one_meter = len(columns.get("power", ())) == 1
        devices = device_candidates(candidates["power"]) if one_meter else []
        spares = {
            role: [c for c in candidates[role] if not c.known or c.points <= STATION]
            for role in _COMPARED_ROLES
        }
        candidates = spares | {"power": devices} | {role: candidates[role] for role in detect}
    request = Request(
        candidates,
        columns,
        extras=_extras(catalog(), study, offered.get("power", ())),
        units={str(role): unit for role, unit in study.units.items()},
        shift_minutes={str(role): minutes for role, minutes in study.time.shift_minutes.items()},
        dc_capacity_kw=study.site.dc_capacity_kw,
        longitude=study.site.longitude,
        detect=detect,
        counters=tuple(catalog().require(name, "input.counters") for name in study.input.counters),
        negated=tuple(catalog().require(name, "input.negated") for name in study.input.negated),
        weights={str(role): tuple(w) for role, w in study.weights.items() if role in wanted},
        comparisons=comparisons,
    )
    unread = {role: list(names) for role, names in offered.items() if role not in wanted}
    measured = table = read_table(runner, dataset, catalog, options, request)

    def size_of(table: Table) -> int:
        return 8 * len(table.index) * (2 + len(request.names))

    if study.diagnostics.sky_model or study.diagnostics.angular_a_r:
        inputs = [measured, study.diagnostics, study.site.model_dump(include=GEOMETRY)]
        table = runner.stage("corrected", inputs, lambda: corrected(measured(), study), size_of)
    if shade := study.site.rear_shade:
        unshaded = table
        table = runner.stage(
            "rearshade", [unshaded, shade], lambda: _with_rear_shade(unshaded(), shade), size_of
        )
    return Loaded(catalog(), preset, study, measured, table, unread)


def require_roles(table: Table, catalog: Catalog, roles: tuple[str, ...], where: str) -> None:
    """Raise InputError unless each role has values. `where` is the study section that names columns."""
    with about_sheet(catalog.sheet_names[0]):
        _require_roles(table, catalog, roles, where)


def _require_roles(table: Table, catalog: Catalog, roles: tuple[str, ...], where: str) -> None:
    for role in roles:
        label = ROLE_LABELS[role].lower()
        if role not in table.sensors:
            for note in table.notes:
                if role == "power" and note.code == "energy_counter" and where == "columns":
                    raise InputError(note.text, note.mends)
            horizontal = role == "poa_global" and "ghi" in table.sensors
            raise InputError(
                f"A column for {label} is missing"
                f"{', and horizontal irradiance is not taken for it' if horizontal else ''}. "
                f"Choose one as {where}.{role}, or add a file that has it"
                f"{', or model it with diagnostics.sky_model' if horizontal else ''}. "
                f"The columns are: {listing(list(catalog.columns), 20)}."
            )
        if all(np.isnan(values).all() for values in table.sensors[role].values()):
            raise InputError(
                f'The column "{listing(table.columns[role])}" for {label} has no usable value: all '
                f"are empty, text, error codes or impossible in {table.units[role][0]}. "
                "Choose another column or unit."
            )
