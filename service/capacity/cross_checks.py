"""Figures that owners and contracts ask for beside the ratio. None of them decides the verdict."""

from dataclasses import dataclass, replace

import numpy as np

from ...data.table import Table
from ...models.capacity.performance import cell_temperature, performance_ratio
from ...models.capacity.reporting import Conditions
from ...models.fitting.parameters import significance
from ...models.fitting.power_fit import PowerFit
from ..samples.points import Points
from ..samples.sample_filters import channels, outside_dates
from ..settings.study import Study
from .expected import ExpectedSide
from .fits import Capacity

SIGNIFICANT = 0.05  # the largest p-value of a significant coefficient


@dataclass(frozen=True)
class Performance:
    """Performance ratios over all complete samples within the test's dates."""

    samples: int
    plain: float | None = None  # every ratio is None if the DC capacity is only estimated
    at_25: float | None = None  # corrected to a cell temperature of 25 °C; None without wind
    at_typical: float | None = None  # corrected to the typical year's; None without a whole year
    typical_cell_temperature: float | None = None
    bifacial: float | None = None
    bifacial_at_25: float | None = None


def performance(table: Table, study: Study, side: ExpectedSide, dc_capacity: float) -> Performance:
    with_rear = channels(table, study.site.bifaciality)["poa_global"]
    frame = channels(table, None).assign(total=with_rear)
    frame = frame[~outside_dates(table, study)].dropna()
    power, front, total = (frame[name].to_numpy() for name in ("power", "poa_global", "total"))
    bifacial = bool(study.site.bifaciality) and "poa_rear" in table.sensors

    def corrected(poa: np.ndarray, reference: float | None) -> float | None:
        if reference is None or not {"temp_air", "wind_speed"} <= set(frame):
            return None
        weather = frame["temp_air"].to_numpy(), frame["wind_speed"].to_numpy()
        cell = cell_temperature(poa, *weather, study.site.mounting)
        gamma = study.reference.gamma_pdc
        return performance_ratio(power, poa, dc_capacity, gamma, cell - reference)

    return Performance(
        samples=len(frame),
        plain=performance_ratio(power, front, dc_capacity),
        at_25=corrected(front, 25),
        at_typical=corrected(front, side.typical_cell),
        typical_cell_temperature=side.typical_cell,
        bifacial=performance_ratio(power, total, dc_capacity) if bifacial else None,
        bifacial_at_25=corrected(total, 25) if bifacial else None,
    )


def _significant_power(fit: PowerFit, at: Conditions) -> float:
    p_values = significance(fit)[2][: len(fit.coefficients)]
    kept = np.where(p_values > SIGNIFICANT, 0, fit.coefficients)
    return float(replace(fit, coefficients=kept).predict(at.with_sweep())[0])


def ratio_of_significant_terms(fit: PowerFit, capacity: Capacity, at: Conditions) -> float:
    """The ratio with each side's insignificant coefficients set to 0, without fitting again."""
    measured, expected = _significant_power(fit, at), _significant_power(capacity.expected_fit, at)
    return measured / expected if measured > 0 and expected > 0 else np.nan


def sensor_spreads(table: Table, points: Points, weighted: bool) -> dict[int, float]:
    """Twice the standard error of the irradiance sensors' mean, as a share of it, by interval."""
    sensors = table.sensors["poa_global"]
    if len(sensors) < 2 or weighted:  # weighted sensors lie in different planes
        return {}
    means, spreads = np.array([points.periods.mean(values) for values in sensors.values()]), {}
    for n, interval in points.fitted.items():
        readings = means[:, interval.periods]
        readings = readings[~np.isnan(readings).all(axis=1)]
        totals = readings[:, ~np.isnan(readings).any(axis=0)].sum(axis=1)
        if len(totals) > 1 and totals.all():
            spreads[n] = float(2 * totals.std(ddof=1) / np.sqrt(len(totals)) / totals.mean())
    return spreads
