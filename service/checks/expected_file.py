"""The expected file's timing against the measured data."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

import numpy as np

from ...data.messages import Level, Mend, Note
from ...data.options import ROLES
from ...data.table import Table
from ...data.time.seconds import index_seconds
from ...data.time.steps import window_means
from ...data.time.zones import parse_zone
from ...models.faults import timing
from ...models.spans import DAY
from ..capacity.expected.simulation import about_expected
from ..settings.study import Study
from .clocks import SERIOUS_SHIFT, clock_against_sun
from .given import Given
from .planes import sensor_planes
from .registry import check


def _lags(table: Table, measured: Table) -> np.ndarray:
    """For each block of days, the seconds by which the simulation is stamped late."""
    role = "poa_global" if "poa_global" in table.sensors else "power"
    values = table.role(role)
    if not (top := np.nanquantile(values, 0.99)) > 0:
        return np.zeros(0, dtype=int)
    simulated = index_seconds(table.index), 1000 * values / top, table.step
    actual = index_seconds(measured.index), measured.role("poa_global"), measured.step
    # The finer series is averaged over the coarser one's step, from each of its own stamps.
    coarse, fine = (simulated, actual) if table.step >= measured.step else (actual, simulated)
    step = max(60, int(np.gcd(fine[2], coarse[2])))
    first = max(simulated[0][0], actual[0][0]) - DAY
    last = min(simulated[0][-1], actual[0][-1]) + DAY
    grid = np.arange(first + (coarse[0][0] - first) % step, last, step)
    if not len(grid):
        return np.zeros(0, dtype=int)
    coarse_means, fine_means = (
        window_means(at, level, its_step, grid, coarse[2]) for at, level, its_step in (coarse, fine)
    )
    sparse = np.where(np.isin(grid, coarse[0]), coarse_means, np.nan)
    lags = timing.power_lags(grid, sparse, fine_means, step).to_numpy()
    return -lags if coarse is simulated else lags


def _clock_mends(lag: int, throughout: bool, table: Table, study: Study) -> Iterator[Mend]:
    zone, time = study.time.zone, study.expected.time
    daylight_saving = zone is not None and isinstance(parse_zone(zone), ZoneInfo)
    if lag == 3600 and daylight_saving and table.utc_offset is None:
        yield Mend(f"Its clock is {zone} too", {"time": {"zone": zone}})
    if throughout and lag == table.step and any(n.code == "stamp_assumed" for n in table.notes):
        yield Mend("Stamps mark the end", {"time": {"stamp": "end"}})
    elif throughout:
        shifts = {role: time.shift_minutes.get(role, 0) - lag / 60 for role in ROLES}
        yield Mend(f"Shift all by {-lag / 60:+g} min", {"time": {"shift_minutes": shifts}})


@check(
    "simulation",
    {"expected_clock": ("reading", "a simulation of the test period is shifted against the data")},
    needs=("poa_global",),
    explained_by=(clock_against_sun, sensor_planes),
)
def expected_clock(given: Given, serious: int = SERIOUS_SHIFT) -> Iterator[Note]:
    if not given.simulated or given.analysis.test.expected.kind != "test_period":
        return
    table = given.simulated.table
    if not (lags := _lags(table, given.table)).any():
        return
    sizes, counts = np.unique(lags[lags != 0], return_counts=True)
    lag = int(sizes[counts.argmax()])
    throughout = (lags == lag).mean() > 0.7
    text = "It runs {minutes:g} min {way} the measured irradiance"
    text += " for part of the time" * (not throughout) + ". Check time.zone and time.stamp."
    values = {"minutes": abs(lag) / 60, "way": "behind" if lag > 0 else "ahead of"}
    level: Level = "error" if abs(lag) >= serious else "warning"
    mends = tuple(_clock_mends(lag, throughout, table, given.study))
    subject = tuple(table.columns["power"])
    yield about_expected(Note("expected_clock", text, level, mends, subject=subject, values=values))
