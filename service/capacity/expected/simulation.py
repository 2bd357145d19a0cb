"""The expected file: read as the measured files are, under the study's `[expected]` settings."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ....data.channels.candidates import find_candidates
from ....data.formats.catalog import Catalog
from ....data.layouts.recognition import main_preset, meanings_in, unknown_losses
from ....data.layouts.variables import Meaning
from ....data.messages import InputError, Mend, Note, listing, quoted
from ....data.options import ROLES, FileSettings, ReadOptions, TableSettings
from ....data.table import Request, Table
from ....data.units import UNITS
from ...samples.loading import open_catalog, read_table, stated_columns
from ...settings.expected import Expected
from ...settings.study import Study
from ...storage.dataset import Dataset
from ...storage.stages import Runner, Stage
from .yearless import in_measured_year

# Columns with these meanings are read only if chosen for a role. All others are read as extras.
_UNREAD = {"incident", "after_losses", "with_rear", "rear", "design_loss", *ROLES}
_OF_ONE_FILE = "|".join(TableSettings.model_fields)
_SETTING = re.compile(
    rf"(?<![\w.])(?:input(?=\.(?:{_OF_ONE_FILE}))|(time|units|columns))(?=\.[a-z])"
)


def _expected_mends(mends: tuple[Mend, ...]) -> tuple[Mend, ...]:
    """Move each mend's settings under `[expected]`. Drop a mend whose settings do not exist there."""
    moved = []
    for mend in mends:
        settings = dict(mend.settings)
        if "input" in settings and settings["input"].keys() <= FileSettings.model_fields.keys():
            settings["time"] = settings.pop("input")
        if settings.keys() <= Expected.model_fields.keys():
            moved.append(Mend(f"Expected file: {mend.label}", {"expected": settings}))
    return tuple(moved)


def _expected_text(text: str) -> str:
    """A message about a measured file, with its settings renamed to those of the expected file."""
    text = _SETTING.sub(lambda name: f"expected.{name[1] or 'time'}", text)
    if re.search(r"\binput\.[a-z]", text):
        text += " The [input] settings are for the measured data alone, so export this file again."
    return f"Expected file: {text}"


def about_expected(note: Note) -> Note:
    """Adapt a note to the expected file. Its spans are dropped, since they are not measured times."""
    wording, mends = _expected_text(note.wording), _expected_mends(note.mends)
    return replace(note, wording=wording, mends=mends, spans=(), side="expected")


@contextmanager
def _refusing_as_expected() -> Iterator[None]:
    try:
        yield
    except InputError as refusal:
        moved = InputError(_expected_text(str(refusal)), _expected_mends(refusal.mends))
        moved.sheet, moved.of_expected = refusal.sheet, True
        raise moved from refusal


@dataclass(frozen=True)
class SimulationOutput:
    """The expected file's table on the measured clock, and what its variables mean."""

    table: Table
    catalog: Catalog
    known: dict[str, Meaning]  # by column
    share: float  # of the simulated plant that is tested; the table's power is scaled by it

    def columns_for(self, *meanings: Meaning) -> list[str]:
        """The file's columns with any of these meanings, in the order of the meanings."""
        known = self.known
        return [name for meaning in meanings for name in sorted(known) if known[name] == meaning]

    def meanings(self, role: str) -> set[Meaning | None]:
        return {self.known.get(name) for name in self.table.columns.get(role, [])}

    def values(self, name: str) -> np.ndarray:
        """A column in the program's units. A power without a unit takes that of the power role."""
        unit, values = self.catalog.columns[name].unit, self.table.extras[name]
        if unit is None and self.known.get(name) not in ("rear_shade", "shade_light"):
            unit = UNITS[self.table.units["power"][0]]
        if unit is None:
            return values
        share = self.share if unit.quantity == "power" else 1
        return share * unit.convert(values, self.table.step / 3600)

    def mend_using(self, role: str, names: list[str]) -> Mend:
        """A mend that gives a role these columns. It names all roles, as stated columns end detection."""
        settings: dict[str, Any] = {"columns": self.table.columns | {role: names}}
        return Mend(f"Use {' + '.join(names)}", {"expected": settings})

    @property
    def notes(self) -> list[Note]:
        """The notes from reading the file, with mends that apply to the expected file."""
        asked = [note for note in self.table.notes if note.code == "rival_columns"]
        open_roles = {role for note in asked for m in note.mends for role in m.settings["columns"]}

        def with_all_roles(mend: Mend) -> Mend:
            if "columns" not in mend.settings:
                return mend
            # Naming every role also settles the other roles in doubt, so the label lists their columns.
            others = sorted(open_roles - mend.settings["columns"].keys())
            kept = [name for role in others for name in self.table.columns[role]]
            label = f"{mend.label}, with {listing(kept)}" if kept else mend.label
            columns = self.table.columns | mend.settings["columns"]
            return Mend(label, mend.settings | {"columns": columns})

        notes = [replace(n, mends=tuple(map(with_all_roles, n.mends))) for n in self.table.notes]
        return [about_expected(note) for note in notes]


@dataclass(frozen=True)
class Simulation:
    """The opened expected file. Its table is read when it is first needed."""

    catalog: Stage[Catalog]
    table: Stage[Table]
    known: dict[str, Meaning]
    shift: int  # seconds by which the whole table is still to be moved
    is_test_period: bool  # stated by the study; stamps without a year then get the measured year
    share: float

    def beside(self, measured: Table) -> SimulationOutput:
        """Read the table, move it onto the measured data's clock, and scale it to the block."""
        with _refusing_as_expected():
            table = self.table()
        if self.is_test_period and table.typical_year:
            table = in_measured_year(table, measured)
        seconds, offset = self.shift, table.utc_offset
        if offset is not None and measured.utc_offset is not None:
            seconds, offset = seconds + measured.utc_offset - offset, measured.utc_offset
        index = (table.index + pd.Timedelta(seconds=seconds)).as_unit("s")
        table = replace(_scaled(table, self.share), index=index, utc_offset=offset)
        return SimulationOutput(table, self.catalog(), self.known, self.share)


def _scaled(table: Table, share: float) -> Table:
    if "power" not in table.sensors:
        return table
    power = {name: share * values for name, values in table.sensors["power"].items()}
    return replace(table, sensors=table.sensors | {"power": power})


def _require_named(catalog: Stage[Catalog], names: tuple[str, ...]) -> None:
    """Refuse a name in `expected.files` that stands for no table, such as a misspelled sheet."""
    try:
        sheets = [sheet.name for family in catalog().families for sheet in family.sheets]
    except InputError as refusal:
        if names:
            refusal.args = (f"{str(refusal).rstrip()} Check expected.files: {quoted(names)}.",)
        raise
    if absent := [n for n in names if not any(map(ReadOptions(only=(n,)).reads, sheets))]:
        raise InputError(f"There is no table in {quoted(absent)}. Check expected.files.")


def open_simulation(runner: Runner, dataset: Dataset, study: Study) -> Simulation:
    time, options = study.expected.time, study.expected.read_options()
    # The loss columns have no role, and must move with the power that they explain.
    shift = time.shift_minutes.get("power", 0)
    share, capacity = study.expected.share or 1.0, study.site.dc_capacity_kw
    with _refusing_as_expected():
        catalog = open_catalog(runner, dataset, options)
        _require_named(catalog, options.only)
        columns = stated_columns(catalog(), study.expected.columns)
        stops = [catalog().require(name, "expected.stops") for name in study.expected.stops]
    known = meanings_in(catalog())
    extras = [name for name, meaning in known.items() if meaning not in _UNREAD]
    units = main_preset(catalog(), None).units | study.expected.units
    request = Request(
        {} if columns is not None else find_candidates(catalog(), None, modelled=True),
        columns,
        extras=tuple(sorted({*extras, *unknown_losses(catalog()), *stops})),
        units={str(role): unit for role, unit in units.items()},
        shift_minutes={role: time.shift_minutes.get(role, 0) - shift for role in ROLES},
        dc_capacity_kw=capacity and capacity / share,
        longitude=study.site.longitude,
    )
    table = read_table(runner, dataset, catalog, options, request)
    known |= dict.fromkeys(stops, "unavailable")
    is_test_period = study.expected.kind == "test_period"
    return Simulation(catalog, table, known, round(60 * shift), is_test_period, share)
