"""Fit a temperature model to measured module temperature. Error is model less measured.

Temperatures are in °C, and `weather` in W/m², °C and m/s. The objectives follow Keeratimahat et al.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.optimize import minimize_scalar

from ..temperature.library import MODELS, Model, Parameters
from ..temperature.weather import Weather
from ..undetermined import Undetermined
from .power_fit import MIN_WIND_RANGE
from .resampling import Bounds, Days, bounds
from .search import minimise

Objective = Literal["rmse", "mae", "zero_bias"]
MIN_POINTS = 10
FOLDS = 5
_SEARCH_SAMPLES = 1500  # the whole range is searched on this many samples, and then polished on all
_REWEIGHTINGS = 60


@dataclass(frozen=True)
class ModuleFit:
    scales: np.ndarray
    shape: float
    on_bound: bool

    def parameters(self, model: Model) -> Parameters:
        return model.to_parameters([float(scale) for scale in self.scales], self.shape)


def _terms(model: Model, weather: Weather, shape: float) -> np.ndarray:
    terms = weather.lagged(lambda g, v: model.terms(g, v, shape))
    return terms[0] if len(terms) == 1 else np.hstack(terms)


def predict(model: Model, weather: Weather, scales: np.ndarray, shape: float) -> np.ndarray:
    """Module temperature in °C by a `model` in `weather`, with a fit's `scales` and `shape`."""
    return weather.lagged_air() + np.dot(_terms(model, weather, shape), scales)


def _zero_bias(
    gram: np.ndarray, moments: np.ndarray, sums: np.ndarray, total: np.ndarray
) -> np.ndarray:
    """Least squares subject to the errors summing to zero. Leading axes are independent problems."""
    inverse = np.linalg.pinv(gram)
    free, lean = (np.einsum("...ij,...j->...i", inverse, vector) for vector in (moments, sums))
    excess = ((free * sums).sum(axis=-1) - total) / (lean * sums).sum(axis=-1)
    return free - lean * excess[..., None]


def _least_absolute(terms: np.ndarray, rise: np.ndarray) -> np.ndarray:
    if terms.shape[1] == 1:  # exactly the weighted median of the ratios
        ratios = rise / np.maximum(terms[:, 0], 1e-12)
        order = np.argsort(ratios)
        weights = terms[order, 0].cumsum()
        return ratios[order[[weights.searchsorted(weights[-1] / 2)]]]
    weighted = terms
    for _ in range(_REWEIGHTINGS):
        scales = np.linalg.lstsq(weighted.T @ terms, weighted.T @ rise)[0]
        weighted = terms / np.maximum(np.abs(rise - terms @ scales), 1e-6)[:, None]
    return scales


def solve_scales(
    terms: np.ndarray, rise: np.ndarray, objective: Objective
) -> tuple[np.ndarray, float]:
    """The scales that best fit `terms` @ scales to the `rise` over ambient in °C, and the fit's cost.

    The cost is the summed squared error, or the summed absolute error if `objective` is "mae".
    """
    if objective == "mae":
        scales = _least_absolute(terms, rise)
        return scales, float(np.abs(terms @ scales - rise).sum())
    gram, moments = terms.T @ terms, rise @ terms
    if objective == "zero_bias":
        scales = _zero_bias(gram, moments, terms.sum(axis=0), rise.sum())
    else:
        scales = moments / gram[0] if len(gram) == 1 else np.linalg.lstsq(gram, moments)[0]
    errors = np.dot(terms, scales) - rise
    return scales, float(errors @ errors)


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


def fit_module(
    model: Model,
    weather: Weather,
    measured: np.ndarray,
    objective: Objective = "rmse",
    near: float | None = None,
) -> ModuleFit:
    """Fit a `model` to module temperature: its shape is searched, and its scales are solved exactly.

    Args:
        weather, measured: Each sample's weather, and its module temperature in °C. NaN is left out.
        objective: The least RMSE, the least MAE, or the least RMSE that has no bias.
        near: A similar fit's shape, around which to search.
    """
    known = ~np.isnan(measured)
    rows = slice(None) if known.all() else np.flatnonzero(known)
    rise = (measured - weather.lagged_air())[rows]
    if len(rise) < MIN_POINTS:
        raise Undetermined(f"too few samples: {len(rise)} of the {MIN_POINTS} needed")
    if model.fits_wind and np.ptp(weather.wind_speed[rows]) < MIN_WIND_RANGE:
        raise Undetermined("the wind speed is constant or absent, so its effect cannot be fitted")

    def solve(shape: float) -> tuple[np.ndarray, float]:
        return solve_scales(_terms(model, weather, shape)[rows], rise, objective)

    if not model.shapes:
        return ModuleFit(solve(0.0)[0], 0.0, False)
    grid = model.shapes(weather.highest_wind)
    if near is None and len(rise) <= _SEARCH_SAMPLES:
        shape = minimise(lambda shapes: np.array([solve(shape)[1] for shape in shapes]), grid)
    else:
        if near is None:
            some = np.flatnonzero(known)[:: -(-len(rise) // _SEARCH_SAMPLES)]
            (terms,) = model.terms(
                weather.poa_global[some, None], weather.wind_speed[some, None], grid
            )
            steady = measured[some] - weather.temp_air[some]
            near = float(grid[((steady @ terms) ** 2 / (terms**2).sum(axis=0)).argmax()])
        shape = _polish(lambda shape: solve(shape)[1], grid, near)
    return ModuleFit(solve(shape)[0], shape, bool(np.abs(grid[[0, -1]] - shape).min() < 1e-6))


def held_out(
    model: Model,
    weather: Weather,
    measured: np.ndarray,
    objective: Objective,
    fit: ModuleFit,
    days: Days,
) -> np.ndarray | None:
    """Each sample's temperature in °C, predicted by a fit that did not see its day (see `in_folds`).

    `model`, `weather`, `measured` and `objective` gave `fit`; `days` says which day each sample is on.
    """

    def refitted(kept: np.ndarray) -> np.ndarray:
        refit = fit_module(model, weather, kept, objective, fit.shape)
        return predict(model, weather, refit.scales, refit.shape)

    return in_folds(refitted, measured, days)


def in_folds(
    refitted: Callable[[np.ndarray], np.ndarray], measured: np.ndarray, days: Days
) -> np.ndarray | None:
    """Five-fold cross-validation by whole `days`: every fifth day is held out in turn, and predicted.

    `refitted` takes `measured` in °C with NaN on the held-out days, and predicts every sample.
    """
    predicted = np.empty(len(measured))
    folds = days.of_point % FOLDS
    try:
        for fold in range(min(FOLDS, len(days))):
            held_out = folds == fold
            predicted[held_out] = refitted(np.where(held_out, np.nan, measured))[held_out]
    except Undetermined:
        return None
    return predicted


def resampled_steps(
    gradient: np.ndarray, residuals: np.ndarray, objective: Objective, days: Days
) -> tuple[np.ndarray, int]:
    """How far the parameters move in each resample of `days`, and the number of days that have data.

    Each move is one Gauss-Newton step on the `objective`, from the fit's `gradient` in its parameters
    and its `residuals` in °C. That stands in for fitting again.
    """
    known = ~np.isnan(residuals)
    gradient, residuals = gradient * known[:, None], np.nan_to_num(residuals)
    if objective == "mae":  # only signs pull, against the density of errors near zero
        near_zero = np.quantile(np.abs(residuals[known]), 0.2)
        residuals = np.sign(residuals) * near_zero / 0.2
    draws = days.draws()
    gram = np.tensordot(draws, [day.T @ day for day in np.split(gradient, days.firsts[1:])], 1)
    moments = draws @ days.sums(gradient * residuals[:, None])
    with np.errstate(all="ignore"):  # a resample may hold none of a sensor's days
        if objective == "zero_bias":
            steps = _zero_bias(
                gram, moments, draws @ days.sums(gradient), draws @ days.sums(residuals)
            )
        else:
            steps = np.einsum("rij,rj->ri", np.linalg.pinv(gram), moments)
    return steps, int((days.sums(1 * known) > 0).sum())


def parameter_bounds(
    model: Model,
    weather: Weather,
    measured: np.ndarray,
    objective: Objective,
    fit: ModuleFit,
    days: Days,
) -> dict[str, Bounds | None]:
    """95 % bounds on each parameter of a `fit`, in its unit, from resampling `days`.

    `model`, `weather`, `measured` and `objective` are those that `fit_module` was given.
    """
    gradient = _terms(model, weather, fit.shape)
    residuals = measured - weather.lagged_air() - np.dot(gradient, fit.scales)
    if model.shapes:
        moved = _terms(model, weather, fit.shape + 1e-6)
        gradient = np.hstack([gradient, fit.scales * (moved - gradient) / 1e-6])
    steps, measured_days = resampled_steps(gradient, residuals, objective, days)
    size = len(fit.scales)
    resampled = [
        replace(
            fit, scales=fit.scales + step[:size], shape=fit.shape + step[size:].sum()
        ).parameters(model)
        for step in steps
    ]
    return {
        name: bounds(value, np.array([found[name] for found in resampled]), measured_days)
        for name, value in fit.parameters(model).items()
    }


def rmse_surface(
    weather: Weather, measured: np.ndarray, a: np.ndarray, b: np.ndarray
) -> np.ndarray:
    """The Sandia model's RMSE in °C, with a row for each `b` in s/m and a column for each `a`.

    `measured` is the module temperature in °C, and `weather` the same samples' weather.
    """
    rise, rows = measured - weather.lagged_air(), []
    for slope in b:
        term = _terms(MODELS["sandia"], weather, slope)[:, 0]
        squares = np.exp(2 * a) * (term @ term) - 2 * np.exp(a) * (rise @ term)
        rows.append(np.sqrt(np.maximum(squares + rise @ rise, 0) / len(rise)))
    return np.array(rows)
