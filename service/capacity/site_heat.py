"""Estimate the site's Uc and Uv from its module temperature sensors if sound, or else from its power."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ...data.messages import Note, listing
from ...data.table import Table
from ...models.fitting.heat_loss import Cooling, HeatLoss, from_power, from_thermometer
from ...models.fitting.resampling import Days
from ...models.spans import DAY
from ...models.temperature.model import WEATHER
from ...models.temperature.weather import History, Weather
from ...models.undetermined import Undetermined
from ..samples.clear_sky import seconds_of
from ..samples.points import Interval, Points, days_of
from ..samples.sample_filters import tested_channels
from ..samples.thermal_lag import Histories, can_lag
from ..settings.study import Study
from .expected import ExpectedSide
from .fits import is_windless
from .thermometers import at_points

BLOCK_DAYS = 14  # power gets its own scale in each block, so that seasons are not mistaken for wind
_TIME_CONSTANTS = (200, 400)  # seconds of thermal lag, tried at steps over 200 s
_PLAUSIBLE_RISE = (8.0, 80.0)  # °C above the air, at 1000 W/m²
_MAX_UNEXPLAINED = 0.8  # a sensor's scatter about the fit, over that of its readings
_SCREENED_POINTS = 1000
_MAX_SENSOR_GAP = 7.0  # °C from the other sensors
# The cooling from thermometers and from power disagree if their difference exceeds all three limits.
_DISAGREEING_WIDTHS = 1.5  # of its 95 % half-width, so that chance seldom raises the warning
_DISAGREEING_SHARE = 0.3
_DISAGREEING_COOLING = 0.3  # °C per m/s


@dataclass(frozen=True)
class SiteHeat:
    by_source: dict[str, HeatLoss] = field(default_factory=dict)  # the better source first
    problem: str | None = None  # why no Uc and Uv can serve as a reference
    level_from: str = "reference"  # or "simulation": whose heat loss the fit to power assumes
    notes: list[Note] = field(default_factory=list)

    @property
    def heat_loss(self) -> HeatLoss | None:
        return next(iter(self.by_source.values()), None)


def _coarse_lag(
    table: Table, study: Study, points: Points, time_constant: float, rows: np.ndarray
) -> History:
    """Thermal lag at a coarse step: to first order, the previous sample has the weight τ/step."""
    periods, seconds = points.periods, seconds_of(table)
    weather = tested_channels(table, study)[list(WEATHER)]
    now = periods.samples_of(np.isin(np.arange(len(periods.starts)), rows))
    counts = periods.counts[rows]
    known = weather.notna().all(axis=1).to_numpy()
    has_previous = (seconds[now] - seconds[now - 1] == table.step) & known[now - 1]
    before = np.where(has_previous, now - 1, now)
    share = time_constant / table.step
    weights = np.outer(np.repeat(1 / counts, counts), [1 - share, share]).ravel()
    matrix = csr_array((weights, np.arange(len(weights)), 2 * np.r_[0, counts.cumsum()]))
    return History(matrix, *weather.to_numpy()[np.column_stack([now, before]).ravel()].T)


class PooledPoints:
    """The points of several intervals, joined for one fit of heat loss."""

    def __init__(self, table: Table, study: Study, points: Points, intervals: list[Interval]):
        self.frame = pd.concat([interval.points for interval in intervals])
        self.reference = study.reference
        self._periods = np.concatenate([interval.periods for interval in intervals])
        self._lags: list[Callable[[np.ndarray], History]] = [
            partial(_coarse_lag, table, study, points, min(seconds, table.step))
            for seconds in _TIME_CONSTANTS
            if table.step > _TIME_CONSTANTS[0]
        ]
        if can_lag(table.step):
            self._lags.append(Histories(table, study, points.periods).of)
        firsts = np.concatenate([np.full(len(i.periods), i.span[0]) for i in intervals])
        starts = points.periods.starts[self._periods]
        self._blocks = starts - (starts - firsts) % (BLOCK_DAYS * DAY)
        self._histories: dict[bytes, list[History]] = {}  # both sources often have the same rows

    def _best_fit(self, rows: np.ndarray, fit: Callable[[Weather, Days], HeatLoss]) -> HeatLoss:
        """Fit with and without thermal lag, and keep the closer fit. Ignoring lag biases Uv low."""
        frame, key = self.frame[rows], rows.tobytes()
        if key not in self._histories:
            self._histories[key] = [lag(self._periods[rows]) for lag in self._lags]
        histories = [None, *self._histories[key]]
        fits = [fit(Weather.of(frame, history), days_of(frame)) for history in histories]
        return min(fits, key=lambda heat_loss: heat_loss.typical_error)

    def by_power(self, level: Callable[[float], float]) -> HeatLoss:
        """`level` gives the assumed heat loss at a wind speed, because power alone shows only Uv."""
        power, blocks = self.frame["power"].to_numpy(), Days.of(self._blocks)
        given = self.reference.heat_share, self.reference.gamma_pdc, level
        rows = np.ones(len(power), dtype=bool)
        return self._best_fit(rows, lambda at, days: from_power(at, power, blocks, days, *given))

    def by_thermometer(self, readings: np.ndarray) -> HeatLoss:
        known, share = ~np.isnan(readings), self.reference.heat_share
        measured = readings[known]
        return self._best_fit(known, lambda at, days: from_thermometer(at, measured, days, share))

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
            "sensors. Check its column and unit."
        )
        notes.append(Note("module_sensor_unused", text, "info" if sound else "warning"))
    if not sound:
        return None, notes
    return pooled.by_thermometer(sensors[sound].mean(axis=1).to_numpy()), notes


def _simulated_heat_loss(side: ExpectedSide, share: float) -> Callable[[float], float] | None:
    """The simulation's heat loss as a function of wind speed, if its cell temperature shows it."""
    frames = [frame for frame in side.points.values() if "temp_cell" in frame]
    if side.kind == "reference" or not frames or (frame := pd.concat(frames).dropna()).empty:
        return None
    cell = frame["temp_cell"].to_numpy()
    if is_windless(frame):
        rise = float(np.median((cell - frame["temp_air"]) / frame["poa_global"]))
        return (lambda _: share / rise) if 1000 * rise > _PLAUSIBLE_RISE[0] else None
    with suppress(Undetermined):
        fit = from_thermometer(Weather.of(frame), cell, days_of(frame), share)
        return None if fit.on_bound else fit.level
    return None


def _disagree(one: Cooling, other: Cooling) -> bool:
    if not (one.per_m_s_95 and other.per_m_s_95):
        return False
    chance = np.hypot(one.per_m_s_95[1] - one.per_m_s, other.per_m_s_95[1] - other.per_m_s)
    notable = _DISAGREEING_SHARE * max(abs(one.per_m_s), abs(other.per_m_s))
    limit = max(_DISAGREEING_WIDTHS * chance, notable, _DISAGREEING_COOLING)
    return bool(abs(one.per_m_s - other.per_m_s) > limit)


def _disagreement(measured: Cooling, inferred: Cooling) -> Note:
    text = (
        f"By the module temperature, wind cools by {measured.per_m_s:.2f} °C per m/s, but by the "
        f"power, {inferred.per_m_s:.2f}. Check γ (reference.gamma_pdc), and that the sensors sit on "
        "typical modules. Uc and Uv follow the module temperature, so remedy 3 may leave a slope."
    )
    return Note("cooling_disagrees", text, "warning")


def _why_unusable(heat_loss: HeatLoss) -> str | None:
    if heat_loss.u_v < 0:
        return "this data does not show wind cooling the modules"
    if heat_loss.on_bound:
        return "the search for Uc and Uv ended on a bound, so the data does not determine them"
    return None


def site_heat(
    table: Table, study: Study, points: Points, side: ExpectedSide, thermometers: Table | str | None
) -> SiteHeat:
    """`thermometers` is the table of module temperature, the reason it cannot be read, or None."""
    if not points.fitted:
        return SiteHeat(problem="no interval was fitted")
    # A point may lack wind or ambient where no chosen model needs it.
    whole = [
        i for i in points.intervals if not np.isnan(i.weather.temp_air + i.weather.wind_speed).any()
    ]
    points = replace(points, intervals=whole)
    if not points.fitted:
        return SiteHeat(problem="some points lack wind or ambient, which no chosen model needs")
    if is_windless(pd.concat([interval.points for interval in points.fitted.values()])):
        return SiteHeat(problem="the wind speed is constant or absent")
    pooled = PooledPoints(table, study, points, list(points.fitted.values()))
    reference = study.reference
    measured, notes = None, list[Note]()
    if isinstance(thermometers, Table):
        to_cells = study.temperature.cell_offset * pooled.frame["poa_global"].to_numpy() / 1000
        sensors = at_points(thermometers, table, points).add(to_cells, axis=0)
        measured, notes = _from_sensors(pooled, sensors)
    elif thermometers:
        text = f"Uc and Uv leave out the module temperature, which cannot be read. {thermometers}"
        notes.append(Note("module_sensor_unused", text, "warning"))
    fits = [measured] if measured else []
    simulated = None if measured else _simulated_heat_loss(side, reference.heat_share)
    level = measured.level if measured else simulated
    try:
        fits.append(pooled.by_power(level or (lambda v: reference.u_c + reference.u_v * v)))
    except Undetermined as cause:
        if not measured:
            return SiteHeat(problem=str(cause), notes=notes)
    if len(fits) > 1 and _disagree(fits[0].cooling, fits[1].cooling):
        notes.append(_disagreement(fits[0].cooling, fits[1].cooling))
    level_from = "simulation" if simulated else "reference"
    return SiteHeat({fit.source: fit for fit in fits}, _why_unusable(fits[0]), level_from, notes)
