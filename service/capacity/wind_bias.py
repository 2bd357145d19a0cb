"""Three remedies for the bias in the ratio that comes from a reference that ignores wind."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...models.capacity.reporting import SWEEP_WINDS
from ...models.fitting.heat_loss import HeatLoss
from ...models.fitting.pooling import pooled
from ...models.fitting.power_fit import PowerFit
from ...models.fitting.resampling import Bounds
from ...models.temperature.pvsyst import pvsyst_temperature, temperature_factor
from ...models.temperature.weather import Weather
from ..samples.points import Interval, Points
from ..settings.study import Study
from ..storage.stages import Tick
from .expected import ExpectedSide, built_in
from .fits import ByInterval, Capacity, capacities, is_windless
from .site_heat import SiteHeat
from .uncertainty import SamplingBounds, sampling_bounds

REMEDY_LABELS = {
    "as_tested": "As tested",
    "agreeing_wind": "1. Report at the wind where the references agree",
    "no_wind": "2. Regress without wind (Ross)",
    "site_reference": "3. A reference with the site's wind response",
}


@dataclass(frozen=True)
class Remedy:
    ratio: float
    slope: float
    reporting_wind: float
    ratio_95: Bounds | None
    slope_95: Bounds | None


@dataclass(frozen=True)
class Tested:
    """One model's fits, capacities and 95 % bounds, by interval."""

    fits: ByInterval[PowerFit]
    capacities: dict[int, Capacity]
    sampling_bounds: dict[int, SamplingBounds]


@dataclass(frozen=True)
class WindBias:
    model: str
    heat_loss: HeatLoss | None
    problem: str | None  # why there is no estimate
    remedies: dict[str, dict[int, Remedy]]  # by remedy, then by interval
    estimate: bool  # remedies 1 and 3 adjust the user's simulation, so are not contractual


@dataclass(frozen=True)
class WindEffect:
    """The ratio's slope per m/s of reporting wind, over all intervals."""

    model: str
    slope: float | None
    slope_95: Bounds | None
    intervals: int


def wind_effect(key: str, tested: Tested, has_wind: bool) -> WindEffect:
    if not has_wind or not tested.capacities:
        return WindEffect(key, None, None, 0)
    slopes = [capacity.slope for capacity in tested.capacities.values()]
    each = [tested.sampling_bounds[n].slope for n in tested.capacities]
    return WindEffect(key, *pooled(slopes, each), len(slopes))


def with_site_wind(
    side: ExpectedSide, points: Points, study: Study, site: HeatLoss
) -> ExpectedSide:
    """The expected side as it would be with the site's own Uc and Uv."""
    if side.kind == "reference":
        return built_in(points, study, site.u_c, site.u_v)
    reference = study.reference

    def adjusted(frame: pd.DataFrame) -> pd.DataFrame:
        weather = Weather.of(frame)
        inputs = weather.poa_global, weather.temp_air, weather.wind_speed
        assumed = pvsyst_temperature(*inputs, reference.u_c, reference.u_v, reference.efficiency)
        on_site = pvsyst_temperature(*inputs, site.u_c, site.u_v, reference.efficiency)
        simulated = temperature_factor(frame.get("temp_cell", assumed), reference.gamma_pdc)
        power = frame["power"] * temperature_factor(on_site, reference.gamma_pdc) / simulated
        return frame.assign(power=power).dropna(subset="power")

    return replace(side, points={n: adjusted(frame) for n, frame in side.points.items()})


def _as_remedies(points: Points, tested: Tested) -> dict[int, Remedy]:
    return {
        n: Remedy(capacity.ratio, capacity.slope, reporting.wind_speed, bounds.ratio, bounds.slope)
        for n, capacity in tested.capacities.items()
        if (reporting := points.intervals[n].reporting) and (bounds := tested.sampling_bounds[n])
    }


def agreeing_wind(interval: Interval, as_tested: Capacity, with_wind: Capacity) -> float | None:
    """The lowest wind speed at which both expected fits give the same power; None if there is none.

    The search runs from calm to the sweep's or the interval's highest wind, whichever is higher.
    """
    assert interval.reporting
    winds = np.linspace(0, max(SWEEP_WINDS[-1], interval.weather.wind_speed.max()), 201)
    at = interval.reporting.weather(wind_speed=winds)
    gap = with_wind.expected_fit.predict(at) - as_tested.expected_fit.predict(at)
    crossings = np.flatnonzero(gap[:-1] * gap[1:] <= 0)
    if not len(crossings):
        return None
    n = crossings[0]
    return float(winds[n] + (winds[1] * gap[n] / (gap[n] - gap[n + 1]) if gap[n] else 0))


def compare_remedies(
    key: str,
    tested: Tested,
    windless: Tested,
    heat: SiteHeat,
    study: Study,
    points: Points,
    side: ExpectedSide,
    tick: Tick,
) -> WindBias:
    def retest(points: Points, side: ExpectedSide, fits: ByInterval[PowerFit]) -> Tested:
        by_interval = capacities(fits, points, side, study.intervals.min_minutes, tick).values
        return Tested(fits, by_interval, sampling_bounds(points, fits, by_interval, side, tick))

    remedies = {name: dict[int, Remedy]() for name in REMEDY_LABELS}
    remedies["as_tested"] = _as_remedies(points, tested)
    remedies["no_wind"] = _as_remedies(points, windless)
    site, problem = heat.heat_loss, heat.problem
    if not problem and any(is_windless(side.points[n]) for n in tested.capacities):
        problem = "the expected data has no wind speed to adjust it with"
    if site and not problem:
        with_wind = retest(points, with_site_wind(side, points, study, site), tested.fits)
        remedies["site_reference"] = _as_remedies(points, with_wind)
        moved, agreeing = replace(points, intervals=list(points.intervals)), ByInterval[PowerFit]()
        for n in sorted(tested.capacities.keys() & with_wind.capacities.keys()):
            interval = points.intervals[n]
            wind = agreeing_wind(interval, tested.capacities[n], with_wind.capacities[n])
            if wind is not None and interval.reporting:
                reporting = replace(interval.reporting, wind_speed=wind)
                moved.intervals[n] = replace(interval, reporting=reporting)
                agreeing.values[n] = tested.fits.values[n]
        remedies["agreeing_wind"] = _as_remedies(moved, retest(moved, side, agreeing))
    return WindBias(key, site, problem, remedies, side.kind != "reference")
