"""Fit a model with a projection to module temperature. Its shape is searched; its scales are solved."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from ..temperature.library import SANDIA
from ..temperature.model import Model, Projection
from ..temperature.weather import Weather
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
from .search import is_on_bound, minimise

_SEARCH_SAMPLES = 1500  # the whole range is searched on this many samples, and then polished on all


def _polish(cost: Callable[[float], float], grid: np.ndarray, near: float) -> float:
    """Brent's method around a good guess, moving on while the best lies at the bracket's end."""
    for _ in grid:
        centre = int(np.abs(grid - near).argmin())
        low, high = grid[max(centre - 2, 0)], grid[min(centre + 2, len(grid) - 1)]
        precision = {"xatol": 1e-5 * (high - low)}
        near = float(
            minimize_scalar(cost, bounds=(low, high), method="bounded", options=precision).x
        )
        ends = [end for end in (low, high) if abs(near - end) < 1e-3 * (high - low)]
        if not ends:
            break
        if ends[0] in grid[[0, -1]]:
            return float(ends[0])
    return near


@dataclass(frozen=True)
class ProjectedFitter:
    """A `Fitter`. Its fits' values are the scales, and then the shape."""

    model: Model
    weather: Weather
    objective: Objective = "rmse"

    @property
    def _form(self) -> Projection:
        assert self.model.projection
        return self.model.projection

    def terms(self, shape: float) -> np.ndarray:
        terms = self.weather.lagged(lambda g, v: self._form.term_values(g, v, shape))
        return terms[0] if len(terms) == 1 else np.hstack(terms)

    def predict(self, fit: ModuleFit) -> np.ndarray:
        return self.weather.lagged_air() + np.dot(self.terms(fit.values[-1]), fit.values[:-1])

    def _rough_shape(self, measured: np.ndarray, grid: np.ndarray) -> float:
        known, weather = np.flatnonzero(~np.isnan(measured)), self.weather
        some = known[:: -(-len(known) // _SEARCH_SAMPLES)]
        poa, wind = weather.poa_global[some, None], weather.wind_speed[some, None]
        (terms,) = self._form.term_values(poa, wind, grid)
        rise = measured[some] - weather.temp_air[some]
        return float(grid[((rise @ terms) ** 2 / (terms**2).sum(axis=0)).argmax()])

    def fit(self, measured: np.ndarray, near: ModuleFit | None = None) -> ModuleFit:
        known = ~np.isnan(measured)
        rows = slice(None) if known.all() else np.flatnonzero(known)
        require_samples(self.model, self.weather.wind_speed[rows])
        rise = (measured - self.weather.lagged_air())[rows]

        def cost(shape: float) -> float:
            return solve_scales(self.terms(shape)[rows], rise, self.objective)[1]

        shape, on_bound = 0.0, False
        if self._form.grid:
            grid = self._form.grid(self.weather.highest_wind)
            if near is None and len(rise) <= _SEARCH_SAMPLES:
                shape = minimise(lambda shapes: np.array(list(map(cost, shapes))), grid)
            else:
                guess = near.values[-1] if near else self._rough_shape(measured, grid)
                shape = _polish(cost, grid, guess)
            on_bound = is_on_bound(shape, grid)
        scales = solve_scales(self.terms(shape)[rows], rise, self.objective)[0]
        parameters = self._form.to_parameters(list(scales), shape)
        return ModuleFit(
            parameters, np.r_[scales, shape], ON_BOUND if on_bound or scales[0] <= 0 else ""
        )

    def resampled(self, fit: ModuleFit, measured: np.ndarray, days: Days) -> Resampled:
        scales, shape = fit.values[:-1], fit.values[-1]
        gradient = self.terms(shape)
        if self._form.shape:
            gradient = np.hstack([gradient, scales * (self.terms(shape + 1e-6) - gradient) / 1e-6])
        residuals = measured - self.predict(fit)
        steps, measured_days = resampled_steps(gradient, residuals, self.objective, days)
        drawn = (fit.values[: steps.shape[1]] + steps).T
        return Resampled(self._form.to_parameters(drawn[: len(scales)], drawn[-1]), measured_days)


def rmse_surface(
    weather: Weather, measured: np.ndarray, a: np.ndarray, b: np.ndarray
) -> np.ndarray:
    """The Sandia model's RMSE in °C, with a row for each `b` in s/m and a column for each `a`.

    `measured` is the module temperature in °C, and `weather` the same samples' weather.
    """
    rise, rows = measured - weather.lagged_air(), []
    for slope in b:
        term = ProjectedFitter(SANDIA, weather).terms(slope)[:, 0]
        squares = np.exp(2 * a) * (term @ term) - 2 * np.exp(a) * (rise @ term)
        rows.append(np.sqrt(np.maximum(squares + rise @ rise, 0) / len(rise)))
    return np.array(rows)
