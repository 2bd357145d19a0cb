"""Faiman with sky loss and a lag of its own: T = m(Ta) + (m(G) − q) / (U0 + U1·m(v)).

m is `exponential_mean`, and q in W/m² is a constant or a share of the measured net long-wave loss.
As in a projection, the scales 1/U0 and q/U0 are solved exactly. The shape, which is U1/U0 and the
logarithm of the time constant, is found by Gauss-Newton steps.
"""

import numpy as np
from scipy.interpolate import CubicSpline

from ..temperature.formula import Values
from ..temperature.model import LAG, Model
from ..temperature.transient import ZERO_CELSIUS, exponential_mean
from .module_fit import (
    ON_BOUND,
    ModuleFit,
    Objective,
    Resampled,
    require_samples,
    resampled_steps,
    solve_scales,
)
from .resampling import Days

EMISSIVITY = 0.88  # as in pvlib's faiman_rad
LONGEST_LAG = 3 * 3600.0  # s
_MOST_FITTED = 10_000  # more samples are thinned evenly: neighbours share their errors
_NODE_SPACING = 0.6  # between the logarithms of the tabulated time constants
_STEPS = 30


def net_long_wave(temp_air: np.ndarray, ir_down: np.ndarray) -> np.ndarray:
    """A level module's heat loss to the sky in W/m², as in pvlib's `faiman_rad` (Driesse et al., 2022).

    `temp_air` is in °C, and `ir_down` is the downwelling infrared in W/m².
    """
    return EMISSIVITY * (5.670374419e-8 * (temp_air + ZERO_CELSIUS) ** 4 - ir_down)


class PastWeather:
    """One site's weather under any time constant. `weather` has G, Ta, v and any `net_long_wave`.

    `seconds` are its times, at a `step` in seconds. `rows` are the samples to model; the rest are their past.
    """

    def __init__(self, seconds: np.ndarray, weather: np.ndarray, rows: np.ndarray, step: int):
        weather = np.asfortranarray(weather)
        self._seconds, self._weather, self._rows = seconds, weather, rows
        self.fitted = slice(None, None, -(-len(rows) // _MOST_FITTED))
        self.steady, self.highest_wind = weather[rows[self.fitted]], float(weather[:, 2].max())
        # An eighth of the step is no lag at all.
        lags = np.log([max(step / 8, 15), LONGEST_LAG])
        # Each time constant takes a pass over the whole record, so a search reads between a few.
        self.nodes = np.linspace(lags[0], lags[1], int(np.ptp(lags) / _NODE_SPACING) + 2)
        table = [
            exponential_mean(seconds, weather, np.exp(n), rows[self.fitted]) for n in self.nodes
        ]
        self._lagged = CubicSpline(self.nodes, table)

    def to_fit(self, shape: np.ndarray) -> np.ndarray:
        return self._lagged(shape[1]) if len(shape) > 1 else self.steady

    def in_full(self, shape: np.ndarray) -> np.ndarray:
        if len(shape) == 1:
            return self._weather[self._rows]
        return exponential_mean(self._seconds, self._weather, np.exp(shape[1]), self._rows)


class SkyLagFitter:
    """A `Fitter`. Its fits' values are the scales, and then the shape."""

    def __init__(self, model: Model, past: PastWeather, objective: Objective = "rmse") -> None:
        assert model.projection and model.projection.grid
        self._model, self._faiman, self._past, self._objective = (
            model,
            model.projection,
            past,
            objective,
        )
        self._sky = next((name for name in ("sky_loss", "sky_view") if name in model.published), "")
        self._lag, self._scales = LAG in model.published, 1 + bool(self._sky)
        limits = model.projection.grid(past.highest_wind)[[0, -1]], past.nodes[[0, -1]]
        self._low, self._high = np.column_stack(limits[: 1 + self._lag])

    def _parameters(self, values: np.ndarray) -> dict[str, Values]:
        found = self._faiman.to_parameters([values[0]], values[self._scales])
        if self._sky:
            found[self._sky] = values[1] * found["u0"]
        if self._lag:
            found[LAG] = np.exp(np.minimum(values[-1], 20)) / 60
        return found

    def _terms(self, weather: np.ndarray, k: float) -> np.ndarray:
        heat = [weather[:, 0]]
        if self._sky:
            heat.append(-weather[:, 3] if self._sky == "sky_view" else -np.ones(len(weather)))
        return (np.array(heat) / (1 + k * weather[:, 2])).T

    def _temperature(self, scales: np.ndarray, k: float, weather: np.ndarray) -> np.ndarray:
        return weather[:, 1] + self._terms(weather, k) @ scales

    def predict(self, fit: ModuleFit) -> np.ndarray:
        scales, shape = np.split(fit.values, [self._scales])
        return self._temperature(scales, shape[0], self._past.in_full(shape))

    def _linearised(
        self, values: np.ndarray, measured: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The temperature's gradient in the scales and the shape, and the residuals."""
        scales, shape = np.split(values, [self._scales])

        def modelled(shape: np.ndarray) -> np.ndarray:
            return self._temperature(scales, shape[0], self._past.to_fit(shape))

        now, nudged = modelled(shape), shape + 1e-6 * np.eye(len(shape))
        slopes = [(modelled(each) - now) / 1e-6 for each in nudged]
        terms = self._terms(self._past.to_fit(shape), shape[0])
        return np.column_stack([terms, *slopes]), measured - now

    def fit(self, measured: np.ndarray, near: ModuleFit | None = None) -> ModuleFit:
        past, low, high, size = self._past, self._low, self._high, self._scales
        measured = measured[past.fitted]
        known = np.flatnonzero(~np.isnan(measured))
        require_samples(self._model, past.steady[known, 2])

        def solved(shape: np.ndarray, aim: Objective = self._objective) -> tuple[float, np.ndarray]:
            weather = past.to_fit(shape).take(known, axis=0)
            terms = self._terms(weather, shape[0])
            scales, cost = solve_scales(terms, measured[known] - weather[:, 1], aim)
            return cost, np.r_[scales, shape]

        starts = [np.array([0.15, lag]) for lag in past.nodes] if self._lag else [np.array([0.15])]
        tried = (solved(start, "rmse") for start in starts)
        cost, values = solved((near.values if near else min(tried, key=lambda t: t[0])[1])[size:])
        for _ in range(_STEPS):
            shape, before = values[size:], cost
            gradient, residuals = (a[known] for a in self._linearised(values, measured))
            move = _shape_step(gradient, residuals, self._objective, shape <= low, shape >= high)
            trials = (solved((shape + move / 3**n).clip(low, high)) for n in range(6))
            cost, values = next((trial for trial in trials if trial[0] < before), (cost, values))
            if before - cost <= 1e-6 * before:
                break
        unusable = values[0] <= 0 or values[size] == low[0] or any(values[size:] == high)
        return ModuleFit(self._parameters(values), values, ON_BOUND if unusable else "")

    def resampled(self, fit: ModuleFit, measured: np.ndarray, days: Days) -> Resampled:
        """A time constant that is too short to see is left out."""
        past = self._past
        gradient, residuals = self._linearised(fit.values, measured[past.fitted])
        if unseen := self._lag and fit.values[-1] <= past.nodes[1]:
            gradient[:, -1] = 0
        steps, measured_days = resampled_steps(
            gradient, residuals, self._objective, Days.of(days.of_point[past.fitted])
        )
        drawn = self._parameters((fit.values + steps).T)
        if unseen:
            del drawn[LAG]
        return Resampled(drawn, measured_days)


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
