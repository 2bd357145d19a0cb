"""Module temperature at the test's points.

It is read into a table of its own, so that a fault in it cannot change a test that does not use it.
"""

from typing import Final

import numpy as np
import pandas as pd

from ...data.channels.candidates import find_candidates
from ...data.messages import InputError
from ...data.table import Request, Table, build_table
from ..samples.clear_sky import seconds_of
from ..samples.loading import Loaded, open_catalog, stated_columns
from ..samples.points import Points
from ..storage.dataset import Dataset
from ..storage.stages import Runner, Stage

ROLE: Final = "temp_module"


def read_thermometers(runner: Runner, dataset: Dataset, loaded: Loaded) -> Stage[Table | str]:
    """A table of module temperature alone, or why it cannot be read."""
    study, options = loaded.study, loaded.study.read_options()
    catalog, shifts = loaded.catalog, study.time.shift_minutes
    stated = (stated_columns(catalog, study.columns) or {}).get(ROLE)
    request = Request(
        {} if stated else {ROLE: find_candidates(catalog, study.site.row)[ROLE]},
        {ROLE: stated} if stated else None,
        units={ROLE: study.units[ROLE]} if ROLE in study.units else {},
        shift_minutes={ROLE: shifts[ROLE]} if ROLE in shifts else {},
        longitude=study.site.longitude,
        weights={ROLE: tuple(study.weights[ROLE])} if ROLE in study.weights else {},
    )

    def compute() -> Table | str:
        try:
            recordings = runner.recordings(dataset, catalog, request.names, options)
            table = build_table(catalog, recordings, request)
        except InputError as refusal:
            return str(refusal)
        return table if ROLE in table.sensors else "Its columns hold no usable value."

    inputs = [open_catalog(runner, dataset, options), options, request]
    return runner.stage("thermometers", inputs, compute)


def at_points(thermometers: Table, table: Table, points: Points) -> pd.DataFrame:
    """A column for each sensor, and a row for each point of the fitted intervals."""
    starts, grid = seconds_of(thermometers), seconds_of(table)
    if table.utc_offset is not None and thermometers.utc_offset is not None:
        starts = starts + table.utc_offset - thermometers.utc_offset
    parts = np.arange(0, thermometers.step, table.step)  # a coarser sample covers several rows
    starts = (starts[:, None] + parts).ravel()
    rows = grid.searchsorted(starts, "right") - 1
    inside = (rows >= 0) & (starts - grid[rows] < table.step)
    periods = points.periods
    period_of = np.full(len(grid), -1)
    period_of[periods.samples] = np.repeat(np.arange(len(periods.counts)), periods.counts)
    sensors = thermometers.sensors[ROLE]
    if ROLE in thermometers.weights:
        sensors = {"the weighted mean": thermometers.role(ROLE)}
    used = np.flatnonzero(inside & (period_of[rows] >= 0))  # most samples are in no point
    readings = pd.DataFrame({name: values[used // len(parts)] for name, values in sensors.items()})
    means = readings.groupby(period_of[rows[used]]).mean()
    return means.reindex(np.concatenate([i.periods for i in points.fitted.values()]))
