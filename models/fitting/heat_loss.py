"""How much wind cools the modules, and PVsyst's heat-loss factors Uc and Uv that give it.

Both sources fit T = Ta + share·G / (U + Uv·(v − v̄)), where U = Uc + Uv·v̄ is the level at the mean
wind v̄. A thermometer gives U and Uv. Power gives only Uv at an assumed U: heat lowers it in
proportion to G², as resistance does, while reflection and the inverter bend it the other way.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import least_squares

from ..temperature.pvsyst import temperature_factor
from ..temperature.weather import Weather
from ..undetermined import Undetermined
from .power_fit import MIN_WIND_RANGE
from .resampling import Bounds, Days, half_width, persistence_factor

Source = Literal["module_temperature", "power"]
MIN_POINTS = 10
_LEVELS = (5.0, 300.0)  # W/m²/°C
_MAX_WIND_SHARE = 0.85  # of the level, that Uv may add or take away within the measured winds
_OUTLIER_SPREADS = 4.0
_TRIMS = 3
_DARK_SHARE = 0.7  # of the usual power per irradiance
# At 95 %: wires, the inverter and dim light make a plant's γ differ so much from the datasheet's.
GAMMA_DOUBT = 0.08


@dataclass(frozen=True)
class Cooling:
    """In °C per m/s, at 1000 W/m² and the mean wind. Positive when wind cools."""

    per_m_s: float
    per_m_s_95: Bounds | None


@dataclass(frozen=True)
class HeatLoss:
    source: Source
    cooling: Cooling
    u_c: float
    u_v: float
    u_c_bounds: Bounds | None  # from power, they leave out the error of the assumed level
    u_v_bounds: Bounds | None
    mean_wind: float
    points: int
    outliers: int
    days: int
    on_bound: bool
    lagged: bool
    typical_error: float  # °C from a thermometer, and kW from power

    def level(self, wind_speed: float) -> float:
        return self.u_c + self.u_v * wind_speed


class _Heating:
    """Temperature from the level U and the shape Uv/U."""

    def __init__(self, weather: Weather, share: float) -> None:
        if len(weather.wind_speed) < MIN_POINTS:
            raise Undetermined(f"there are under {MIN_POINTS} points")
        if np.ptp(weather.wind_speed) < MIN_WIND_RANGE:
            raise Undetermined("the wind speed is constant or absent")
        self.weather, self.share = weather, share
        self.mean_wind = float(weather.wind_speed.mean())
        self._air = weather.lagged_air()

    @property
    def shapes(self) -> Bounds:
        """Within these, heat loss is positive from calm to the highest wind."""
        above = max(self.weather.highest_wind - self.mean_wind, 1.0)
        return -_MAX_WIND_SHARE / above, _MAX_WIND_SHARE / self.mean_wind

    def temperature(self, level: float, shape: float) -> np.ndarray:
        (rise,) = self.weather.lagged(lambda g, v: [g / (1 + shape * (v - self.mean_wind))])
        return self._air + self.share / level * rise[:, 0]


@dataclass(frozen=True)
class _Solution:
    values: np.ndarray
    resampled: np.ndarray  # a row of values for each resample of the days
    widen: float
    kept: np.ndarray
    days: int
    scatter: float
    on_bound: bool


def _solve(
    errors: Callable[[np.ndarray, np.ndarray], np.ndarray], start: list[float],
    limits: list[Bounds], kept: np.ndarray, days: Days, least_scatter: float,
) -> _Solution:  # fmt: skip
    """Least squares of errors(values, kept). Outliers, such as points under snow, are set aside."""
    values, ends = np.array(start), np.array(limits).T
    for trim in range(_TRIMS + 1):
        every = errors(values, kept)
        scatter = 1.4826 * np.median(np.abs(every[kept]))
        if trim:
            kept = kept & (np.abs(every) < _OUTLIER_SPREADS * max(scatter, least_scatter))
        solved = least_squares(
            lambda values, kept: kept * errors(values, kept), values, args=(kept,), bounds=ends,
            x_scale="jac", loss="linear" if trim else "cauchy", f_scale=max(scatter, least_scatter),
            gtol=1e-14,
        )  # fmt: skip
        values = solved.x
    # One Gauss-Newton step per resample, which is exact enough for a spread.
    days = Days.of(days.of_point[kept])
    gradient, residuals, draws = solved.jac[kept], -solved.fun[kept], days.draws()
    curvature = np.tensordot(draws, days.sums(gradient[:, :, None] * gradient[:, None, :]), 1)
    pulls = gradient * residuals[:, None]
    steps = np.einsum("rij,rj->ri", np.linalg.pinv(curvature), draws @ days.sums(pulls))
    on_bound = bool(np.isclose(values, ends, rtol=1e-3).any())
    widen = persistence_factor(pulls[:, -1], days)
    scatter = float(np.sqrt(np.pi / 2) * np.abs(errors(values, kept)).clip(max=3 * scatter).mean())
    return _Solution(values, values + steps, widen, kept, len(days), scatter, on_bound)


def _heat_loss(
    source: Source, heating: _Heating, solution: _Solution, typical_error: float,
    level_and_shape: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
) -> HeatLoss:  # fmt: skip
    level, shape = level_and_shape(np.vstack([solution.values, solution.resampled]))

    gamma_error = GAMMA_DOUBT * shape[0] if source == "power" else 0

    def estimate(
        constant: np.ndarray | float, per_shape: np.ndarray
    ) -> tuple[float, Bounds | None]:
        values = constant + per_shape * shape
        sampling = solution.widen * half_width(values[1:], solution.days)
        value, width = float(values[0]), float(np.hypot(sampling, gamma_error * per_shape[0]))
        return value, None if np.isnan(width) else (value - width, value + width)

    u_c, u_c_bounds = estimate(level, -level * heating.mean_wind)
    u_v, u_v_bounds = estimate(0, level)
    return HeatLoss(
        source=source,
        cooling=Cooling(*estimate(0, 1000 * heating.share / level)),
        u_c=u_c,
        u_v=u_v,
        u_c_bounds=u_c_bounds,
        u_v_bounds=u_v_bounds,
        mean_wind=heating.mean_wind,
        points=int(solution.kept.sum()),
        outliers=int((~solution.kept).sum()),
        days=solution.days,
        on_bound=solution.on_bound,
        lagged=heating.weather.history is not None,
        typical_error=typical_error,
    )


def from_thermometer(weather: Weather, measured: np.ndarray, days: Days, share: float) -> HeatLoss:
    """Uc, Uv and the wind's cooling, by a robust fit of PVsyst's model to module temperature.

    Args:
        weather, measured: Each point's weather in W/m², °C and m/s, and its module temperature in °C.
        days, share: The points' days, to resample, and the fraction of irradiance that becomes heat.
    """
    heating = _Heating(weather, share)
    rise = np.median((measured - weather.temp_air) / weather.poa_global)
    level = float(np.clip(share / max(rise, 1e-9), 1.1 * _LEVELS[0], 0.9 * _LEVELS[1]))
    solution = _solve(
        lambda values, _: heating.temperature(*values) - measured,
        [level, 0.1 * heating.shapes[1]], [_LEVELS, heating.shapes],
        np.ones(len(measured), dtype=bool), days, least_scatter=0.05,
    )  # fmt: skip
    return _heat_loss(
        "module_temperature", heating, solution, solution.scatter, lambda v: (v[:, 0], v[:, 1])
    )


def from_power(
    weather: Weather, power: np.ndarray, blocks: Days, days: Days, share: float, gamma_pdc: float,
    level: Callable[[float], float],
) -> HeatLoss:  # fmt: skip
    """The wind's cooling from power alone, and Uc and Uv at an assumed level. The method is our own.

    log(P/G) is the log of the temperature factor, plus a constant for each block of days and terms
    in G and log G. Those take up all that depends on irradiance alone, and any error in U with it.

    Args:
        weather, power: Each point's weather in W/m², °C and m/s, and its power in kW.
        blocks, days: The points' blocks, and their days, which are resampled.
        share, gamma_pdc: The fraction of irradiance that becomes heat, and γ as a fraction per °C.
        level: Gives the assumed U in W/m²/°C from the mean wind in m/s.
    """
    heating = _Heating(weather, share)
    if gamma_pdc >= 0:
        raise Undetermined("the reference's temperature coefficient is not negative")
    held, light = level(heating.mean_wind), weather.poa_global / 1000
    yields = np.log(np.maximum(power, 1e-9) / light)
    bends = np.column_stack([light, np.log(light)])

    def errors(values: np.ndarray, kept: np.ndarray) -> np.ndarray:
        factor = temperature_factor(heating.temperature(held, values[0]), gamma_pdc)
        columns = np.column_stack([np.log(np.maximum(factor, 0.01)) - yields, bends])
        means = blocks.sums(kept[:, None] * columns) / blocks.sums(1.0 * kept).clip(1)[:, None]
        columns -= means[blocks.of_point]
        used = columns[kept]
        return columns[:, 0] - columns[:, 1:] @ np.linalg.lstsq(used[:, 1:], used[:, 0])[0]

    usual = np.array([np.median(part) for part in np.split(yields, blocks.firsts[1:])])
    lit = yields > usual[blocks.of_point] + np.log(_DARK_SHARE)
    solution = _solve(
        errors, [0.1 * heating.shapes[1]], [heating.shapes], lit, days, least_scatter=2e-4
    )
    typical_error = solution.scatter * float(np.median(power))
    return _heat_loss(
        "power", heating, solution, typical_error, lambda v: (np.full(len(v), held), v[:, 0])
    )
