"""95 % bounds on capacities, ratios and slopes, and the pass or fail with its margin."""

from dataclasses import dataclass, replace

import numpy as np

from ...models.capacity.reporting import wind_slope
from ...models.fitting import resampling
from ...models.fitting.corrected_fit import CorrectedFit, least_squares
from ...models.fitting.power_fit import PowerFit
from ...models.fitting.resampling import Bounds
from ...models.fitting.trends import Line
from ...models.temperature.weather import Weather
from ..samples.cell_temperature import with_cell_temperature
from ..samples.points import Interval, Points, days_of
from ..settings.study import Study
from ..settings.study_models import source_model, weather_of
from ..storage.stages import Tick
from .expected import ExpectedSide
from .fits import ByInterval, Capacity

STANDARD_MINUTES = 750


@dataclass(frozen=True)
class SamplingBounds:
    """Sampling uncertainty. Each is None where there are too few days to tell."""

    measured: Bounds | None
    expected: Bounds | None
    ratio: Bounds | None
    slope: Bounds | None


@dataclass(frozen=True)
class Verdict:
    sensors: float  # half-width of the ratio from the stated sensor uncertainties
    total: Bounds | None  # sampling and sensors in quadrature
    enough_data: bool  # the standard's minutes, on the study's least days
    incomplete: bool  # fewer than those days, so there is no pass or fail
    passed: bool | None = None
    margin: float | None = None
    too_close: bool | None = None  # the threshold lies within the ratio's 95 % bounds
    provisional: bool = False  # a note of level "error" withholds the pass or fail
    by_exclusions: bool = False  # it passes, and would fail without the exclusions

    def against(self, threshold: float, ratio: float) -> "Verdict":
        """With the pass or fail of this ratio."""
        margin = ratio - threshold
        # Without sampling bounds, the sensors alone can still show that it is too close.
        close = (
            abs(margin) < self.total[1] - ratio
            if self.total
            else abs(margin) < self.sensors or None
        )
        return replace(self, passed=margin >= 0, margin=margin, too_close=close)


def _interval_bounds(
    points: Points, fit: PowerFit, capacity: Capacity, side: ExpectedSide, n: int
) -> SamplingBounds:
    interval = points.intervals[n]
    days = interval.days
    if len(days) < resampling.MIN_DAYS or interval.reporting is None:
        return SamplingBounds(None, None, None, None)
    at, draws = interval.reporting.with_sweep(), days.draws()
    weather, expected_days = side.weather(points, n), days_of(side.points[n])
    measured = resampling.refit(fit, interval.weather, days, draws, at)
    if side.kind == "typical_year":
        expected_draws = expected_days.draws(stream=1)
    else:  # the same days, so they are drawn together
        positions = days.labels.searchsorted(expected_days.labels)
        expected_draws = draws[:, np.minimum(positions, len(days) - 1)]
    expected = resampling.refit(capacity.expected_fit, weather, expected_days, expected_draws, at)
    ratios = measured / np.where(expected > 0, expected, np.nan)
    fewest = min(len(days), len(expected_days))
    widen = resampling.persistence_factor(fit.residuals, days)
    return SamplingBounds(
        resampling.bounds(capacity.measured[0], measured[:, 0], len(days), widen),
        resampling.bounds(capacity.expected[0], expected[:, 0], len(expected_days)),
        resampling.bounds(capacity.ratio, ratios[:, 0], fewest, widen),
        resampling.bounds(capacity.slope, wind_slope(ratios[:, 1:]), fewest),
    )


def sampling_bounds(
    points: Points,
    fits: ByInterval[PowerFit],
    capacities: dict[int, Capacity],
    side: ExpectedSide,
    tick: Tick,
) -> dict[int, SamplingBounds]:
    result = {}
    for n, capacity in capacities.items():
        tick(n / len(points.intervals))
        result[n] = _interval_bounds(points, fits.values[n], capacity, side, n)
    return result


def trend_bounds(
    interval: Interval, fit: PowerFit, line: Line, dc_capacity: float
) -> Bounds | None:
    days = interval.days
    wind, residuals = interval.weather.wind_speed, fit.residuals / dc_capacity
    slopes = resampling.resampled_theil_sen(wind, residuals, days, days.draws())
    return resampling.bounds(line.slope, slopes, len(days))


def _through_cell_temperature(interval: Interval, fit: CorrectedFit, study: Study) -> list[float]:
    """What errors in temperature and in wind do to corrected capacity, found by fitting again."""
    points, test, source = interval.points, study.test, source_model(study, study.corrected.source)
    assert interval.reporting
    moved = [points.assign(temp_cell=points["temp_cell"] + test.temperature_uncertainty)]
    if source and "wind_speed" in weather_of(source):
        windier = points.assign(wind_speed=points["wind_speed"] + test.wind_uncertainty)
        moved.append(with_cell_temperature(windier, source, study, interval.others))
    at = interval.reporting.weather()
    fits = (least_squares(fit.model, Weather.of(frame), interval.power) for frame in moved)
    return [each.predict(at)[0] / fit.predict(at)[0] - 1 for each in fits]


def sensor_share(interval: Interval, fit: PowerFit, study: Study) -> float:
    """Measured capacity's relative uncertainty: each sensor's effect on the fit, added in quadrature."""
    test, at = study.test, interval.reporting
    assert at
    brighter = 1 + test.irradiance_uncertainty
    moved = (
        replace(at, poa_global=at.poa_global * brighter, poa_rear=at.poa_rear * brighter),
        replace(at, temp_air=at.temp_air + test.temperature_uncertainty),
        replace(at, wind_speed=at.wind_speed + test.wind_uncertainty),
    )
    effects = [fit.predict(each.weather())[0] / fit.predict(at.weather())[0] - 1 for each in moved]
    if isinstance(fit, CorrectedFit):
        effects[1:] = _through_cell_temperature(interval, fit, study)
    return float(np.linalg.norm([test.power_uncertainty, *effects]))


def verdict(
    interval: Interval,
    fit: PowerFit,
    capacity: Capacity,
    sampling: SamplingBounds,
    study: Study,
) -> Verdict:
    """Without its pass or fail."""
    ratio = capacity.ratio
    sensors = ratio * sensor_share(interval, fit, study)
    width = float(np.hypot(sampling.ratio[1] - ratio, sensors)) if sampling.ratio else None
    total = None if width is None else (ratio - width, ratio + width)
    incomplete = len(interval.days) < study.intervals.min_days
    enough = interval.minutes >= STANDARD_MINUTES and not incomplete
    return Verdict(sensors, total, enough, incomplete)
