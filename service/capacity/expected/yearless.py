"""Simulations whose stamps have no year, as SAM writes them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....data.messages import InputError, Mend, Note
from ....data.table import Table

BY_CALENDAR_DAY = Mend("It has typical weather", {"expected": {"kind": "typical_year"}})
_OF_THE_TEST = Mend("It has the test's own weather", {"expected": {"kind": "test_period"}})


def kind_question(simulation: Table) -> InputError:
    return InputError(
        f"The expected file has {simulation.index.normalize().nunique()} days and no year. Was it "
        "simulated with the weather of the test, or is it part of a typical year? Set "
        'expected.kind to "test_period" or "typical_year".',
        (_OF_THE_TEST, BY_CALENDAR_DAY),
    )


def in_measured_year(simulation: Table, measured: Table) -> Table:
    """Give each row the year that puts it nearest to the middle of the measured data."""
    times = simulation.index
    middle = measured.index[0] + (measured.index[-1] - measured.index[0]) / 2
    if times[0] <= middle <= times[-1]:
        return simulation
    years = middle.year - times[len(times) // 2].year + np.array([-1, 0, 1])
    candidates = np.array([(times + pd.DateOffset(years=int(n))).as_unit("s") for n in years])
    nearest = np.abs(candidates - middle.to_datetime64()).argmin(axis=0)
    moved, order = np.unique(candidates[nearest, np.arange(len(times))], return_index=True)
    index = pd.DatetimeIndex(moved).as_unit("s")

    def ordered(columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        return {name: values[order] for name, values in columns.items()}

    text = f"Its stamps have no year, and were read as {index[0]:%Y-%m-%d} to {index[-1]:%Y-%m-%d}."
    return replace(
        simulation,
        index=index,
        sensors={role: ordered(columns) for role, columns in simulation.sensors.items()},
        alternatives={role: ordered(columns) for role, columns in simulation.alternatives.items()},
        extras=ordered(simulation.extras),
        devices=ordered(simulation.devices),
        first_day=index[0].normalize(),
        typical_year=False,
        notes=[*simulation.notes, Note("year_assumed", text)],
    )
