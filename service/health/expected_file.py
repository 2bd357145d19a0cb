"""Check the expected file's clock and units as for measured data, and its timing against that data."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

import numpy as np

from ...data.messages import Mend, Note
from ...data.options import ROLES
from ...data.table import Table
from ...data.time.seconds import index_seconds
from ...data.time.steps import window_means
from ...data.time.zones import parse_zone
from ...models.faults import timing
from ...models.spans import DAY
from ..capacity.expected.side import Kind
from ..capacity.expected.simulation import about_expected
from ..samples.sample_filters import channels
from ..settings.reading import Time
from ..settings.study import Study
from .clocks import clock_notes
from .scales import power_notes, weather_unit_notes

_SERIOUS = 900  # seconds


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


def _against_the_measured(table: Table, measured: Table, study: Study) -> Iterator[Note]:
    lags = _lags(table, measured)
    if not lags.any():
        return
    sizes, counts = np.unique(lags[lags != 0], return_counts=True)
    lag = int(sizes[counts.argmax()])
    throughout = (lags == lag).mean() > 0.7
    text = (
        f"It runs {abs(lag) / 60:g} min {'behind' if lag > 0 else 'ahead of'} the measured "
        f"irradiance{'' if throughout else ' for part of the time'}. Check time.zone and time.stamp."
    )
    mends = tuple(_clock_mends(lag, throughout, table, study))
    yield Note("expected_clock", text, "error" if abs(lag) >= _SERIOUS else "warning", mends)


def check_expected(table: Table, kind: Kind, measured: Table, study: Study) -> list[Note]:
    """`table` is the expected file's, already moved to the measured clock as the settings say."""
    frame, capacity = channels(table, None), study.site.dc_capacity_kw
    as_expected = study.model_copy(update={"time": Time(**dict(study.expected.time))})
    notes = [*weather_unit_notes(table, frame), *power_notes(table, frame, capacity)]
    against = list(_against_the_measured(table, measured, study)) if kind == "test_period" else []
    # If both checks find the clock off, keep the one against the measured data: it is more precise.
    notes += [n for n in clock_notes(table, as_expected) if not (against and n.code == "clock_off")]
    return [about_expected(note) for note in (*against, *notes)]
