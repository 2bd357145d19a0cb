"""The site's own PVsyst heat-loss factors Uc and Uv, from its power."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .capacity import temperature_factor
from .power_fit import MIN_WIND_RANGE, Undetermined
from .resampling import Bounds, Days, bounds
from .temperature import PVSYST_HEAT_SHARE
from .weather import Weather

_U_C_RANGE = (3.0, 300.0)
_OUTLIER_SPREADS = 4.0
_TRIMS = 3
_START = np.array([25.0, 0.1])


@dataclass(frozen=True)
class HeatLoss:
    u_c: float
    u_v: float
    u_c_bounds: Bounds | None
    u_v_bounds: Bounds | None
    points: int
    outliers: int
    days: int
    on_bound: bool
    lagged: bool
    typical_error: float  # kW


def _solve(
    weather: Weather, power: np.ndarray, groups: Days, gamma_pdc: float, weight: np.ndarray,
    start: np.ndarray,
) -> Any:  # fmt: skip
    """Least squares in Uc and Uv/Uc, with each interval's level projected out."""
    from scipy.optimize import least_squares

    light = weight * weather.poa_global / 1000
    unheated, power = light * temperature_factor(weather.felt_air(), gamma_pdc), weight * power
    heating = light * gamma_pdc * PVSYST_HEAT_SHARE

    def residuals(values: np.ndarray) -> np.ndarray:
        (rise,) = weather.felt(lambda g, v: [g / (1 + values[1] * v)])
        modelled = unheated + heating * rise[:, 0] / values[0]
        levels = groups.sums(power * modelled) / np.maximum(groups.sums(modelled**2), 1e-300)
        return (levels[groups.of_point] * modelled - power) / power.max()

    shapes = -0.5 / max(10.0, weather.highest_wind), 10.0
    limits = tuple(zip(_U_C_RANGE, shapes, strict=True))
    return least_squares(
        residuals, start, bounds=limits, x_scale=_START, method="dogbox", gtol=1e-12
    )


def fit_heat_loss(
    weather: Weather, power: np.ndarray, intervals: np.ndarray, days: Days, gamma_pdc: float
) -> HeatLoss:
    """One Uc and Uv for all intervals, each with its own free level, at a fixed gamma.

    Snow and outages would pass for heat, so points far from the fit are set aside and counted.
    """
    if np.ptp(weather.wind_speed) < MIN_WIND_RANGE:
        raise Undetermined("the wind speed is constant or absent")
    if gamma_pdc >= 0:
        raise Undetermined("the reference's temperature coefficient is not negative")
    groups, weight = Days.of(intervals), np.ones(len(power))
    # Judge outliers first against a plain model, because a few dark days can ruin the first fit.
    yields = power / weather.poa_global
    typical = np.array([np.median(part) for part in np.split(yields, groups.firsts[1:])])
    weight[yields < 0.7 * typical[groups.of_point]] = 0
    start = _START
    for trim in range(_TRIMS):
        solved = _solve(weather, power, groups, gamma_pdc, weight, start)
        start, residuals = solved.x, -solved.fun
        spread = 1.4826 * np.median(np.abs(residuals[weight > 0]))
        far = np.abs(residuals) > max(_OUTLIER_SPREADS * spread, 1e-4)
        if not far.any() or trim == _TRIMS - 1:
            break
        weight[far] = 0
    # One Gauss-Newton step per resample, which is exact enough for a spread.
    draws, gradient = days.draws(), solved.jac
    curvature = np.tensordot(draws, days.sums(gradient[:, :, None] * gradient[:, None, :]), 1)
    pull = draws @ days.sums(gradient * residuals[:, None])
    steps = np.einsum("rij,rj->ri", np.linalg.pinv(curvature), pull)
    u_c, shape = map(float, solved.x)
    return HeatLoss(
        u_c=u_c,
        u_v=u_c * shape,
        u_c_bounds=bounds(u_c, steps[:, 0], len(days)),
        u_v_bounds=bounds(u_c * shape, shape * steps[:, 0] + u_c * steps[:, 1], len(days)),
        points=int(weight.sum()),
        outliers=int(len(weight) - weight.sum()),
        days=len(days),
        on_bound=bool(solved.active_mask.any()),
        lagged=weather.history is not None,
        typical_error=float(spread * power.max()),
    )
