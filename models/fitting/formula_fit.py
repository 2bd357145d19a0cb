"""Fit any formula to module temperature, from its starting values."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..temperature.model import Model
from ..temperature.weather import Weather
from . import from_start
from .from_start import Tick, gradient, lengths, named
from .module_fit import ModuleFit, Objective, Resampled, require_samples, resampled_steps
from .resampling import Days

_MAE_KNEE = 0.01  # °C; smaller errors count by their square, which keeps the cost smooth
_BIAS_WEIGHT = 100  # a bias counts as much as errors this many times its size


@dataclass(frozen=True)
class FormulaFitter:
    """A `Fitter`. Samples that lack one of the formula's inputs are left out too."""

    model: Model
    weather: Weather
    objective: Objective = "rmse"
    tick: Tick = lambda share: None

    def _modelled(self, values: np.ndarray) -> np.ndarray:
        return self.weather.modelled(self.model, named(self.model, values))

    def predict(self, fit: ModuleFit) -> np.ndarray:
        return self._modelled(fit.values)

    def fit(self, measured: np.ndarray, near: ModuleFit | None = None) -> ModuleFit:
        model, rows = (
            self.model,
            np.flatnonzero(~(np.isnan(measured) | self.weather.lacks(self.model))),
        )
        require_samples(model, self.weather.wind_speed[rows])
        from_start.require_values(
            model.with_published(**near.parameters) if near else model, self.weather, rows
        )
        start = near.values if near else np.array([*model.published.values()])
        if model.fixed:
            return ModuleFit(model.published, start)

        def errors(values: np.ndarray) -> np.ndarray:
            return (self._modelled(values) - measured)[rows]

        def with_bias(values: np.ndarray) -> np.ndarray:
            found = errors(values)
            return np.append(found, _BIAS_WEIGHT * found.sum() / np.sqrt(len(found)))

        found = from_start.solve(errors, start, self.tick)
        if self.objective == "mae":
            found = from_start.solve(errors, found.values, self.tick, _MAE_KNEE)
        elif self.objective == "zero_bias":
            found = from_start.solve(with_bias, found.values, self.tick)
        idle, doubt = from_start.without_effect(gradient(errors, found.values)), ""
        if idle.any():
            names = ", ".join(
                name for name, is_idle in zip(model.published, idle, strict=True) if is_idle
            )
            doubt = f'is not determined: other values of "{names}" fit just as well'
        elif not found.settled:
            doubt = f"did not settle in {from_start.MAX_STEPS} steps"
        return ModuleFit(named(model, found.values), found.values, doubt)

    def resampled(self, fit: ModuleFit, measured: np.ndarray, days: Days) -> Resampled:
        if self.model.fixed or fit.doubt:
            return Resampled({}, len(days))
        slopes = gradient(self._modelled, fit.values)
        norms, residuals = lengths(slopes), measured - self.predict(fit)
        steps, measured_days = resampled_steps(slopes / norms, residuals, self.objective, days)
        drawn = (fit.values + steps / norms).T
        return Resampled(dict(zip(fit.parameters, drawn, strict=True)), measured_days)


@dataclass(frozen=True)
class Simulated:
    """A `Fitter` for a heat balance that has nothing to fit."""

    model: Model
    simulate: Callable[[], np.ndarray]

    def predict(self, fit: ModuleFit) -> np.ndarray:
        return self.simulate()

    def fit(self, measured: np.ndarray, near: ModuleFit | None = None) -> ModuleFit:
        require_samples(self.model, measured[~np.isnan(measured)])
        return ModuleFit(self.model.published, np.array([*self.model.published.values()]))

    def resampled(self, fit: ModuleFit, measured: np.ndarray, days: Days) -> Resampled:
        return Resampled({}, len(days))
