"""What formulas use beyond irradiance, ambient and wind speed: other roles, and any numeric column.

They are read apart from the table and then put on its rows, so that they change no other result.
"""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...data.channels.channel import averaged
from ...data.channels.request import Request
from ...data.formats.catalog import Catalog
from ...data.messages import InputError, Mend
from ...data.options import ROLE_LABELS, ROLES
from ...data.table import Table
from ...data.time.steps import average_into
from ...models.temperature.formula import FormulaError
from ...models.temperature.model import Model
from ..settings.model_edits import without_model
from ..storage.dataset import Dataset
from ..storage.stages import Runner, Stage
from .clear_sky import seconds_of
from .loading import Loaded, load, open_catalog, read_table


@dataclass(frozen=True)
class OtherInputs:
    """By the names that the formulas give them."""

    values: dict[str, np.ndarray] = field(default_factory=dict)  # on the table's rows
    problems: dict[str, str] = field(default_factory=dict)  # why there are none


def columns_of(model: Model, catalog: Catalog) -> dict[str, str]:
    """The column for each input that is no role. Raises FormulaError at a name that is neither."""
    columns = {}
    for name in (name for name in model.other_inputs if name not in ROLES):
        if not (column := catalog.find(plain := name.strip('"'))):
            known = [*model.published, *ROLES, *catalog.columns]
            hint = "".join(f' (is it "{n}"?)' for n in difflib.get_close_matches(plain, known, 1))
            mistake = f'"{plain}"{hint} is no role or column, and has no starting value'
            raise FormulaError(model.formula.text, model.formula.names[name], mistake)
        columns[name] = column
    return columns


def _on_rows(table: Table, source: Table, values: np.ndarray) -> np.ndarray:
    """A finer source is averaged, and a coarser one repeated."""
    starts, rows = seconds_of(source), seconds_of(table)
    if table.utc_offset is not None and source.utc_offset is not None:
        starts = starts + table.utc_offset - source.utc_offset
    if source.step >= table.step:
        middles = rows + table.step // 2
        holder = starts.searchsorted(middles, "right") - 1
        inside = (holder >= 0) & (middles - starts[holder] < source.step)
        return np.where(inside, values[holder], np.nan)
    middles = starts + source.step // 2
    slots = rows.searchsorted(middles, "right") - 1
    inside = (slots >= 0) & (middles - rows[slots] < table.step)
    return average_into(values[inside], slots[inside], len(rows), source.step, table.step)


def other_inputs(
    runner: Runner, dataset: Dataset, loaded: Loaded, models: Iterable[Model], fitted_role: str
) -> Stage[OtherInputs] | None:
    """None if the models need none. `fitted_role` is what they are to predict, and so may not use."""
    study, columns, roles = loaded.study, dict[str, str](), set[str]()
    for model in models:
        try:
            columns |= columns_of(model, loaded.catalog)
        except FormulaError as mistake:
            remove = Mend(f'Remove "{model.label}"', without_model(study, model.key))
            text = f'The formula of "{model.label}" has a mistake. {mistake}.'
            raise InputError(text, (remove,)) from None
        roles |= set(model.other_inputs) & set(ROLES)
    if not (columns or roles):
        return None
    options = study.read_options()

    def read(name: str) -> tuple[Table, np.ndarray]:
        if name == fitted_role or columns.get(name) in loaded.table().columns.get(fitted_role, ()):
            raise InputError(
                f"it uses the {ROLE_LABELS[fitted_role].lower()} that it is to predict"
            )
        if column := columns.get(name):
            request = Request({}, {}, (column,), longitude=study.site.longitude)
            catalog = open_catalog(runner, dataset, options)
            source = read_table(runner, dataset, catalog, options, request)()
            return source, source.extras[column]
        source = (load(runner, dataset, study, True) if name in loaded.unread else loaded).table()
        if name not in source.sensors:
            label = ROLE_LABELS[name].lower()
            raise InputError(f"the data has no {label}; choose its column as columns.{name}")
        return source, source.role(name)

    def compute() -> OtherInputs:
        found = OtherInputs()
        for name in sorted({*columns, *roles}):
            try:
                source, values = read(name)
                values = averaged(name, partial(_on_rows, loaded.table(), source), values)
                if np.isnan(values).all():
                    raise InputError(f'"{columns.get(name, name)}" holds no number at these times')
                found.values[name] = values
            except InputError as refusal:
                found.problems[name] = str(refusal).rstrip(".")
        return found

    reading = study.model_dump(include={"columns", "units", "weights", "time", "input"})
    inputs = [loaded.table, columns, sorted(roles), fitted_role, reading]
    return runner.stage("otherinputs", inputs, compute)
