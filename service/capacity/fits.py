"""One model over all intervals: its fits, its residual trends and its capacities."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from ...data.channels.channel import averaged
from ...models.capacity.reporting import wind_slope
from ...models.fitting.corrected_fit import fit_corrected
from ...models.fitting.power_fit import MIN_WIND_RANGE, PowerFit, fit_power
from ...models.fitting.trends import Line, theil_sen
from ...models.temperature.correction import Correction
from ...models.temperature.library import ROSS
from ...models.temperature.model import Model
from ...models.temperature.weather import Weather
from ...models.undetermined import Undetermined
from ..samples.points import Interval, Points
from ..storage.stages import Tick
from .expected import ExpectedSide

Value = TypeVar("Value")


@dataclass
class ByInterval(Generic[Value]):
    """A value for each interval that has one, and the cause for each that has none."""

    values: dict[int, Value] = field(default_factory=dict)
    problems: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Capacity:
    """Each side's power at the reporting conditions, followed by that at each of `SWEEP_WINDS`."""

    measured: np.ndarray
    expected: np.ndarray
    expected_fit: PowerFit

    @property
    def ratios(self) -> np.ndarray:
        return self.measured / self.expected

    @property
    def ratio(self) -> float:
        return float(self.ratios[0])

    @property
    def slope(self) -> float:
        return float(wind_slope(self.ratios[1:]))


def _reporting_inputs(model: Model, points: Points, interval: Interval) -> dict[str, float]:
    """A formula's other inputs at the reporting conditions: their means over the points."""
    for name in model.other_inputs:
        if name in points.absent_inputs:
            raise Undetermined(points.absent_inputs[name])
    if model.other_inputs and (lacking := interval.weather.lacks(model)).any():
        raise Undetermined(
            f"an input of its formula is missing: at {lacking.sum()} of {len(lacking)} points, the first "
            f"at {interval.points.index[lacking.argmax()]:%Y-%m-%d %H:%M}. All models must see the same "
            "points, so exclude those times or set a range on that column"
        )
    return {n: float(averaged(n, np.mean, interval.others[n])) for n in model.other_inputs}


def _fit(
    model: Model, weather: Weather, power: np.ndarray, tick: Tick = lambda _: None
) -> PowerFit:
    if isinstance(model, Correction):
        return fit_corrected(model, weather, power)
    return fit_power(model, weather, power, tick)


def _during(tick: Tick, n: int, intervals: int, share: float) -> None:
    tick((n + share) / intervals)


def fit_intervals(model: Model, points: Points, tick: Tick) -> ByInterval[PowerFit]:
    fits = ByInterval[PowerFit]()
    for n, interval in points.fitted.items():
        tick(n / len(points.intervals))
        try:
            if model.uses_wind and not points.has_wind:
                raise Undetermined(
                    "the data has no wind speed; choose columns.wind_speed to fit it"
                )
            held = _reporting_inputs(model, points, interval)
            step = partial(_during, tick, n, len(points.intervals))
            fits.values[n] = _fit(replace(model, held=held), interval.weather, interval.power, step)
        except Undetermined as cause:
            fits.problems[n] = str(cause)
    return fits


def residual_trends(
    fits: ByInterval[PowerFit], points: Points, dc_capacity: float
) -> dict[int, Line]:
    """Each interval's Theil-Sen line of residual (as a share of DC capacity) against wind speed."""
    lines = {
        n: theil_sen(points.intervals[n].weather.wind_speed, fit.residuals / dc_capacity)
        for n, fit in fits.values.items()
    }
    return {n: line for n, line in lines.items() if line}


def is_windless(frame: pd.DataFrame) -> bool:
    return "wind_speed" not in frame or not (
        frame["wind_speed"].max() - frame["wind_speed"].min() >= MIN_WIND_RANGE
    )


def _fit_expected(
    model: Model, side: ExpectedSide, points: Points, n: int, needed: float
) -> PowerFit:
    frame = side.points[n]
    minutes = len(frame) * side.period / 60
    if minutes < needed or not len(frame):
        cause = f"too few points: {len(frame)} ({minutes:g} min of the {needed:g} needed)"
        raise Undetermined(cause)
    weather = side.weather(points, n)
    if absent := [name for name in model.other_inputs if name not in weather.others]:
        raise Undetermined(
            f"there is no {absent[0]}. A formula with it needs the built-in reference, or a simulation "
            "of the test period at the points' step"
        )
    if side.kind != "reference" and is_windless(frame) and model.uses_wind:
        model = ROSS  # what the built-in models become without wind
    return _fit(model, weather, frame["power"].to_numpy())


def capacities(
    fits: ByInterval[PowerFit], points: Points, side: ExpectedSide, min_minutes: float, tick: Tick
) -> ByInterval[Capacity]:
    result = ByInterval[Capacity]()
    for n, fit in fits.values.items():
        tick(n / len(points.intervals))
        reporting = points.intervals[n].reporting
        assert reporting
        try:
            expected = _fit_expected(fit.model, side, points, n, min_minutes)
        except Undetermined as cause:
            result.problems[n] = f"on the expected side, {cause}"
            continue
        at = reporting.with_sweep()
        capacity = Capacity(fit.predict(at), expected.predict(at), expected)
        if np.isnan(capacity.measured + capacity.expected).any():
            result.problems[n] = (
                "its formula has no value at the reporting conditions, or at a wind from 0 to 5 m/s"
            )
        elif np.all(np.r_[capacity.measured[0], capacity.expected] > 0):
            result.values[n] = capacity
        else:
            result.problems[n] = "the fitted power is not positive at the reporting conditions"
    return result
