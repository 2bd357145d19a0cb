"""Faiman with sky loss and a lag of its own: T = m(Ta) + (m(G) − q) / (U0 + U1·m(v)).

m is `exponential_mean`, and q in W/m² is a constant or a share of the measured net long-wave loss.
As in `module_fit`, the scales 1/U0 and q/U0 are solved exactly. The shape, which is U1/U0 and the
logarithm of the time constant, is found by Gauss-Newton steps.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.interpolate import CubicSpline

from ..temperature.library import MODELS, Parameters
from ..temperature.transient import ZERO_CELSIUS, exponential_mean
from ..undetermined import Undetermined
from .module_fit import MIN_POINTS, Objective, resampled_steps, solve_scales
from .power_fit import MIN_WIND_RANGE
from .resampling import Bounds, Days, bounds

EMISSIVITY = 0.88  # as in pvlib's faiman_rad
LONGEST_LAG = 3 * 3600.0  # s
_MOST_FITTED = 10_000  # more samples are thinned evenly: neighbours share their errors
_NODE_SPACING = 0.6  # between the logarithms of the tabulated time constants
_STEPS = 30


@dataclass(frozen=True)
class Variant:
    label: str
    sky: Literal["sky_loss", "sky_view"] | None  # the coefficient that gives q
    lag: bool


VARIANTS = {
    "faiman_sky": Variant("Faiman with sky loss", "sky_loss", False),
    "faiman_lag": Variant("Faiman with fitted lag", None, True),
    "faiman_sky_lag": Variant("Faiman with sky loss and fitted lag", "sky_loss", True),
    "faiman_ir": Variant("Faiman with measured sky", "sky_view", False),
    "faiman_ir_lag": Variant("Faiman with measured sky and fitted lag", "sky_view", True),
}


def net_long_wave(temp_air: np.ndarray, ir_down: np.ndarray) -> np.ndarray:
    """A level module's heat loss to the sky in W/m², as in pvlib's `faiman_rad` (Driesse et al., 2022).

    `temp_air` is in °C, and `ir_down` is the downwelling infrared in W/m².
    """
    return EMISSIVITY * (5.670374419e-8 * (temp_air + ZERO_CELSIUS) ** 4 - ir_down)


@dataclass(frozen=True)
class SkyFit:
    variant: Variant
    scales: np.ndarray
    shape: np.ndarray
    on_bound: bool = False

    @property
    def parameters(self) -> Parameters:
        found = MODELS["faiman"].to_parameters([float(self.scales[0])], float(self.shape[0]))
        if self.variant.sky:
            found[self.variant.sky] = float(self.scales[1]) * found["u0"]
        if self.variant.lag:
            found["lag_minutes"] = math.exp(min(self.shape[1], 20)) / 60
        return found


def _terms(variant: Variant, weather: np.ndarray, k: float) -> np.ndarray:
    heat = [weather[:, 0]]
    if variant.sky:
        heat.append(-weather[:, 3] if variant.sky == "sky_view" else -np.ones(len(weather)))
    return (np.array(heat) / (1 + k * weather[:, 2])).T


def _temperature(fit: SkyFit, weather: np.ndarray) -> np.ndarray:
    return weather[:, 1] + _terms(fit.variant, weather, fit.shape[0]) @ fit.scales


class SkyLagFitter:
    """Fits the variants to one site. `weather` has the columns G, Ta, v and any `net_long_wave`.

    `seconds` are its times, at a `step` in seconds. `rows` are the samples to model; the rest are their past.
    """

    def __init__(self, seconds: np.ndarray, weather: np.ndarray, rows: np.ndarray, step: int):
        weather = np.asfortranarray(weather)
        self._seconds, self._weather, self._rows = seconds, weather, rows
        self._fitted = slice(None, None, -(-len(rows) // _MOST_FITTED))
        self._steady = weather[rows[self._fitted]]
        shapes = MODELS["faiman"].shapes
        assert shapes
        # An eighth of the step is no lag at all.
        lags = np.log([max(step / 8, 15), LONGEST_LAG])
        self._limits = np.column_stack([shapes(float(weather[:, 2].max()))[[0, -1]], lags])
        # Each time constant takes a pass over the whole record, so a search reads between a few.
        self._nodes = np.linspace(lags[0], lags[1], int(np.ptp(lags) / _NODE_SPACING) + 2)
        table = [
            exponential_mean(seconds, weather, np.exp(n), rows[self._fitted]) for n in self._nodes
        ]
        self._lagged = CubicSpline(self._nodes, table)

    def _lagged_weather(self, shape: np.ndarray) -> np.ndarray:
        return self._lagged(shape[1]) if len(shape) > 1 else self._steady

    def predict(self, fit: SkyFit) -> np.ndarray:
        if not fit.variant.lag:
            return _temperature(fit, self._weather[self._rows])
        weather = exponential_mean(self._seconds, self._weather, np.exp(fit.shape[1]), self._rows)
        return _temperature(fit, weather)

    def _linearised(self, fit: SkyFit, measured: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The temperature's gradient in the scales and the shape, and the residuals."""

        def modelled(shape: np.ndarray) -> np.ndarray:
            return _temperature(SkyFit(fit.variant, fit.scales, shape), self._lagged_weather(shape))

        now, nudged = modelled(fit.shape), fit.shape + 1e-6 * np.eye(len(fit.shape))
        slopes = [(modelled(shape) - now) / 1e-6 for shape in nudged]
        terms = _terms(fit.variant, self._lagged_weather(fit.shape), fit.shape[0])
        return np.column_stack([terms, *slopes]), measured - now

    def fit(
        self,
        variant: Variant,
        measured: np.ndarray,
        objective: Objective = "rmse",
        near: SkyFit | None = None,
    ) -> SkyFit:
        """Samples whose measured value is NaN are left out. `near` is a like fit to start from."""
        measured = measured[self._fitted]
        known = np.flatnonzero(~np.isnan(measured))
        if len(known) < MIN_POINTS:
            raise Undetermined(f"too few samples: {len(known)} of the {MIN_POINTS} needed")
        if np.ptp(self._steady[known, 2]) < MIN_WIND_RANGE:
            raise Undetermined(
                "the wind speed is constant or absent, so its effect cannot be fitted"
            )
        low, high = self._limits[:, : 1 + variant.lag]

        def solved(shape: np.ndarray, aim: Objective = objective) -> tuple[float, SkyFit]:
            weather = self._lagged_weather(shape).take(known, axis=0)
            terms = _terms(variant, weather, shape[0])
            scales, cost = solve_scales(terms, measured[known] - weather[:, 1], aim)
            return cost, SkyFit(variant, scales, shape, shape[0] == low[0] or any(shape == high))

        if near is None:
            starts = [np.array([0.15, lag])[: len(low)] for lag in self._nodes]
            tried = (solved(start, "rmse") for start in (starts if variant.lag else starts[:1]))
            near = min(tried, key=lambda found: found[0])[1]
        cost, fit = solved(near.shape)
        for _ in range(_STEPS):
            gradient, residuals = (a[known] for a in self._linearised(fit, measured))
            move = _shape_step(gradient, residuals, objective, fit.shape <= low, fit.shape >= high)
            trials = (solved((fit.shape + move / 3**n).clip(low, high)) for n in range(6))
            before = cost
            cost, fit = next((trial for trial in trials if trial[0] < before), (cost, fit))
            if before - cost <= 1e-6 * before:
                break
        return fit

    def bounds(
        self, fit: SkyFit, measured: np.ndarray, objective: Objective, days: Days
    ) -> dict[str, Bounds | None]:
        """95 % intervals from resampling days. A time constant too short to see has none."""
        gradient, residuals = self._linearised(fit, measured[self._fitted])
        size, unseen = len(fit.scales), fit.variant.lag and fit.shape[1] <= self._nodes[1]
        if unseen:
            gradient[:, -1] = 0
        steps, measured_days = resampled_steps(
            gradient, residuals, objective, Days.of(days.of_point[self._fitted])
        )
        resampled = [
            SkyFit(fit.variant, fit.scales + step[:size], fit.shape + step[size:]).parameters
            for step in steps
        ]
        found = {
            name: bounds(value, np.array([each[name] for each in resampled]), measured_days)
            for name, value in fit.parameters.items()
        }
        if lag := found.get("lag_minutes"):
            found["lag_minutes"] = None if unseen else (max(lag[0], 0), lag[1])
        return found


def _shape_step(
    gradient: np.ndarray,
    residuals: np.ndarray,
    objective: Objective,
    at_low: np.ndarray,
    at_high: np.ndarray,
) -> np.ndarray:
    """A Gauss-Newton step, in which a parameter that presses against its bound stays there."""
    gradient, size = gradient.copy(), len(at_low)
    norms = np.linalg.norm(gradient, axis=0) + 1e-12
    move = (solve_scales(gradient / norms, residuals, objective)[0] / norms)[-size:]
    if (held := at_low & (move < 0) | at_high & (move > 0)).any():
        gradient[:, -size:] *= ~held
        move = (solve_scales(gradient / norms, residuals, objective)[0] / norms)[-size:]
    return move / max(1, np.abs(move).max())
