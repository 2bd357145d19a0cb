"""The site's heat loss: from its thermometers where they are sound, and else from its power."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ...data.messages import Note, listing
from ...data.table import Table
from ...models.fitting.heat_loss import Cooling, HeatLoss, from_power, from_thermometer
from ...models.fitting.resampling import Days
from ...models.spans import DAY
from ...models.temperature.weather import History, Weather
from ...models.undetermined import Undetermined
from ..samples.clear_sky import seconds_of
from ..samples.points import Interval, Points, days_of
from ..samples.sample_filters import channels
from ..samples.thermal_lag import Histories, can_lag
from ..settings.study import Study
from .expected import ExpectedSide
from .fits import is_windless
from .thermometers import at_points

BLOCK_DAYS = 14  # power gets a new level this often, so that seasons cannot pass for wind
_TIME_CONSTANTS = (200, 400)  # seconds; tried at coarse steps
_PLAUSIBLE_RISE = (8.0, 80.0)  # °C above the air, at 1000 W/m²
_MAX_UNEXPLAINED = 0.8  # a sensor's scatter about the fit, over that of its readings
_SCREENED_POINTS = 1000
_MAX_SENSOR_GAP = 7.0  # °C from the other sensors
# Two coolings disagree when their difference is beyond all three of these.
_DISAGREEING_WIDTHS = 1.5  # of its 95 % half-width, so that chance seldom raises the warning
_DISAGREEING_SHARE = 0.3
_DISAGREEING_COOLING = 0.3  # °C per m/s


@dataclass(frozen=True)
class SiteHeat:
    by_source: dict[str, HeatLoss] = field(default_factory=dict)  # the better source first
    problem: str | None = None  # why no Uc and Uv can serve as a reference
    level_from: str = "reference"  # or "simulation": whose level an estimate from power holds
    notes: list[Note] = field(default_factory=list)

    @property
    def heat_loss(self) -> HeatLoss | None:
        return next(iter(self.by_source.values()), None)


def _carried_over(
    table: Table, study: Study, points: Points, time_constant: float, rows: np.ndarray
) -> History:
    """Lag at a coarse step: to first order, a share τ/step of the sample before carries over."""
    periods, seconds = points.periods, seconds_of(table)
    weather = channels(table, study.site.bifaciality)[["poa_global", "temp_air", "wind_speed"]]
    now, counts = (
        periods.samples_of(np.isin(np.arange(len(periods.starts)), rows)),
        periods.counts[rows],
    )
    known = weather.notna().all(axis=1).to_numpy()
    before = np.where(
        (seconds[now] - seconds[now - 1] == table.step) & known[now - 1], now - 1, now
    )
    share = time_constant / table.step
    weights = np.outer(np.repeat(1 / counts, counts), [1 - share, share]).ravel()
    matrix = csr_array((weights, np.arange(len(weights)), 2 * np.r_[0, counts.cumsum()]))
    return History(matrix, *weather.to_numpy()[np.column_stack([now, before]).ravel()].T)


class PooledPoints:
    """The points of some intervals, taken together."""

    def __init__(self, table: Table, study: Study, points: Points, intervals: list[Interval]):
        self.frame = pd.concat([interval.points for interval in intervals])
        self.reference = study.reference
        self._periods = np.concatenate([interval.periods for interval in intervals])
        self._lags: list[Callable[[np.ndarray], History]] = [
            partial(_carried_over, table, study, points, min(seconds, table.step))
            for seconds in _TIME_CONSTANTS
            if table.step > _TIME_CONSTANTS[0]
        ]
        if can_lag(table.step):
            self._lags.append(Histories(table, study, points.periods).of)
        firsts = np.repeat(
            [interval.span[0] for interval in intervals],
            [len(interval.periods) for interval in intervals],
        )
        starts = points.periods.starts[self._periods]
        self._blocks = starts - (starts - firsts) % (BLOCK_DAYS * DAY)
        self._histories: dict[bytes, list[History]] = {}  # both sources often have the same rows

    def _better(self, rows: np.ndarray, fit: Callable[[Weather, Days], HeatLoss]) -> HeatLoss:
        """Ignoring thermal lag biases Uv low, so it is tried too."""
        frame, key = self.frame[rows], rows.tobytes()
        if key not in self._histories:
            self._histories[key] = [lag(self._periods[rows]) for lag in self._lags]
        histories = [None, *self._histories[key]]
        fits = [fit(Weather.of(frame, history), days_of(frame)) for history in histories]
        return min(fits, key=lambda found: found.typical_error)

    def by_power(self, level: Callable[[float], float]) -> HeatLoss:
        power, blocks = self.frame["power"].to_numpy(), Days.of(self._blocks)
        given = self.reference.heat_share, self.reference.gamma_pdc, level
        every = np.ones(len(power), dtype=bool)
        return self._better(every, lambda at, days: from_power(at, power, blocks, days, *given))

    def by_thermometer(self, readings: np.ndarray) -> HeatLoss:
        known, share = ~np.isnan(readings), self.reference.heat_share
        return self._better(
            known, lambda at, days: from_thermometer(at, readings[known], days, share)
        )

    def is_on_a_module(self, readings: np.ndarray) -> bool:
        """False for a sensor that is empty, frozen, fallen off or in the wrong unit."""
        known, share = np.flatnonzero(~np.isnan(readings)), self.reference.heat_share
        known = known[:: len(known) // _SCREENED_POINTS + 1]
        frame, readings = self.frame.iloc[known], readings[known]
        try:
            fit = from_thermometer(Weather.of(frame), readings, days_of(frame), share)
        except Undetermined:
            return False
        rise = 1000 * share / fit.level(fit.mean_wind)
        scatter = 1.4826 * np.median(np.abs(readings - np.median(readings)))
        follows = fit.typical_error < _MAX_UNEXPLAINED * scatter
        return bool(follows and _PLAUSIBLE_RISE[0] < rise < _PLAUSIBLE_RISE[1])


def _sound_sensors(pooled: PooledPoints, sensors: pd.DataFrame) -> list[str]:
    sound = sensors[[name for name in sensors if pooled.is_on_a_module(sensors[name].to_numpy())]]
    gaps = sound.sub(sound.median(axis=1), axis=0).median().abs()
    return list(gaps.index[gaps < _MAX_SENSOR_GAP])


def _from_sensors(
    pooled: PooledPoints, sensors: pd.DataFrame
) -> tuple[HeatLoss | None, list[Note]]:
    sound, notes = _sound_sensors(pooled, sensors), []
    if unsound := [str(name) for name in sensors if name not in sound]:
        text = (
            f'Uc and Uv leave out the module temperature "{listing(unsound)}": at the test\'s points '
            "it is empty, does not follow sun and air as a module does, or is far from the other "
            "sensors. Check its column and unit. The capacity ratio does not use it."
        )
        notes.append(Note("module_sensor_unused", text, "info" if sound else "warning"))
    if not sound:
        return None, notes
    return pooled.by_thermometer(sensors[sound].mean(axis=1).to_numpy()), notes


def _simulated_level(side: ExpectedSide, share: float) -> Callable[[float], float] | None:
    """The heat loss at any wind, of a simulation that gives its cell temperature."""
    frames = [frame for frame in side.points.values() if "temp_cell" in frame]
    if not frames or (frame := pd.concat(frames).dropna()).empty:
        return None
    cell = frame["temp_cell"].to_numpy()
    if is_windless(frame):
        rise = float(np.median((cell - frame["temp_air"]) / frame["poa_global"]))
        return (lambda _: share / rise) if 1000 * rise > _PLAUSIBLE_RISE[0] else None
    with suppress(Undetermined):
        fit = from_thermometer(Weather.of(frame), cell, days_of(frame), share)
        return None if fit.on_bound else fit.level
    return None


def disagree(one: Cooling, other: Cooling) -> bool:
    if not (one.per_m_s_95 and other.per_m_s_95):
        return False
    chance = np.hypot(one.per_m_s_95[1] - one.per_m_s, other.per_m_s_95[1] - other.per_m_s)
    notable = _DISAGREEING_SHARE * max(abs(one.per_m_s), abs(other.per_m_s))
    return bool(
        abs(one.per_m_s - other.per_m_s)
        > max(_DISAGREEING_WIDTHS * chance, notable, _DISAGREEING_COOLING)
    )


def _disagreement(measured: Cooling, inferred: Cooling) -> Note:
    text = (
        f"By the module temperature, wind cools by {measured.per_m_s:.2f} °C per m/s, but by the "
        f"power, {inferred.per_m_s:.2f}. Check γ (reference.gamma_pdc), and that the sensors sit on "
        "typical modules. Uc and Uv follow the module temperature, so remedy 3 may leave a slope."
    )
    return Note("cooling_disagrees", text, "warning")


def _unusable(heat_loss: HeatLoss) -> str | None:
    if heat_loss.u_v < 0:
        return "this data does not show wind cooling the modules"
    if heat_loss.on_bound:
        return "the search for Uc and Uv ended on a bound, so the data does not determine them"
    return None


def site_heat(
    table: Table, study: Study, points: Points, side: ExpectedSide, thermometers: Table | str | None
) -> SiteHeat:
    """`thermometers` is their table, why they cannot be read, or None where there are none."""
    if not points.fitted:
        return SiteHeat(problem="no interval was fitted")
    if is_windless(pd.concat([interval.points for interval in points.fitted.values()])):
        return SiteHeat(problem="the wind speed is constant or absent")
    pooled, reference = (
        PooledPoints(table, study, points, list(points.fitted.values())),
        study.reference,
    )
    measured, notes = None, list[Note]()
    if isinstance(thermometers, Table):
        measured, notes = _from_sensors(pooled, at_points(thermometers, table, points))
    elif thermometers:
        text = f"Uc and Uv leave out the module temperature, which cannot be read. {thermometers}"
        notes.append(Note("module_sensor_unused", text, "warning"))
    found = [measured] if measured else []
    simulated = None if measured else _simulated_level(side, reference.heat_share)
    level = measured.level if measured else simulated
    try:
        found.append(pooled.by_power(level or (lambda v: reference.u_c + reference.u_v * v)))
    except Undetermined as cause:
        if not measured:
            return SiteHeat(problem=str(cause), notes=notes)
    if len(found) > 1 and disagree(found[0].cooling, found[1].cooling):
        notes.append(_disagreement(found[0].cooling, found[1].cooling))
    level_from = "simulation" if simulated else "reference"
    return SiteHeat({fit.source: fit for fit in found}, _unusable(found[0]), level_from, notes)
