"""Fit P = G·(a0 + a1·T) by variable projection (Anderson, Kemnitz and Boyd, 2021)."""

from dataclasses import dataclass

import numpy as np

from ..temperature.formula import Values
from ..temperature.model import Model, Parameters
from ..temperature.weather import Weather
from ..undetermined import Undetermined
from . import from_start
from .from_start import Tick, lengths
from .search import is_on_bound, minimise

MAX_CONDITION = 1e9
MIN_WIND_RANGE = 1e-3  # m/s
_CHUNK_VALUES = 2_000_000
_ROUNDING = 1e-12  # of the power


@dataclass(frozen=True)
class PowerFit:
    model: Model
    coefficients: np.ndarray  # of G, G·Ta and G times each term of a projection; else of G and G·T
    searched: Parameters  # a projection's shape, if any; else the formula's fitted parameters
    covariance: np.ndarray  # of the coefficients and then of those
    residuals: np.ndarray  # measured less fitted, in kW
    on_bound: bool  # or, for a formula, the search had not settled

    @property
    def shape(self) -> float:
        return next(iter(self.searched.values()), 0.0)

    @property
    def to_power(self) -> Values:
        """What turns each residual into the plant's own power, so that all models' errors compare."""
        return 1.0

    @property
    def rmse(self) -> float:
        errors = self.to_power * self.residuals
        return float(np.sqrt(errors @ errors / len(errors)))

    @property
    def standard_error(self) -> float:
        """Of the estimate, in kW: the residuals' spread, allowing for the fitted terms."""
        freedom = len(self.residuals) - len(self.covariance)
        return float(np.sqrt(self.residuals @ self.residuals / freedom))

    def design(self, weather: Weather) -> np.ndarray:
        return _design(self.model, weather, self.searched)

    def predict(self, weather: Weather) -> np.ndarray:
        return self.design(weather) @ self.coefficients

    def tangent(self, weather: Weather) -> np.ndarray:
        """The power's slopes in the coefficients, and then in the searched parameters."""
        return _tangent(self.model, weather, self.coefficients, self.searched)


def linear_columns(model: Model, weather: Weather) -> np.ndarray:
    """The columns for a `model` with a projection, in `weather`, that do not depend on its shape."""
    poa, air, form = weather.poa_global, weather.lagged_air(), model.projection
    assert form
    terms = [] if form.shape else weather.lagged(lambda g, v: form.term_values(g, v, 0.0))
    return np.array([poa, poa * air, *(poa * term[:, 0] for term in terms)]).T


def shape_columns(model: Model, weather: Weather, shapes: Values) -> np.ndarray:
    """The column G·term of a `model` in `weather`, once for each of the `shapes`."""
    form, shapes = model.projection, np.reshape(shapes, (-1, 1))
    assert form
    (term,) = weather.lagged(lambda g, v: [form.term_values(g.T, v.T, shapes)[0].T])
    return weather.poa_global[:, None] * term


def _design(model: Model, weather: Weather, searched: Parameters) -> np.ndarray:
    """The columns that power is linear in."""
    if not model.projection:
        poa = weather.poa_global
        return np.array([poa, poa * weather.modelled(model, model.published | searched)]).T
    shaped = (shape_columns(model, weather, shape) for shape in searched.values())
    return np.hstack([linear_columns(model, weather), *shaped])


def _tangent(
    model: Model, weather: Weather, coefficients: np.ndarray, searched: Parameters
) -> np.ndarray:
    def last_column(values: np.ndarray) -> np.ndarray:
        return _design(model, weather, dict(zip(searched, values, strict=True)))[:, -1]

    columns, values = _design(model, weather, searched), np.array([*searched.values()])
    if not searched:
        return columns
    if model.projection:
        slopes = np.diff(shape_columns(model, weather, values + np.array([-1e-5, 1e-5]))) / 2e-5
    else:
        slopes = from_start.gradient(last_column, values)
    return np.hstack([columns, coefficients[-1] * slopes])


def _check(model: Model, weather: Weather) -> None:
    needed = 3 if model.fixed else 3 + len(model.published)  # one more than it has parameters
    if len(weather.poa_global) < needed:
        raise Undetermined(f"too few points: it needs {needed}")
    if np.isnan(weather.temp_air).any() or (model.uses_wind and np.isnan(weather.wind_speed).any()):
        raise Undetermined("some points lack its weather, which the chosen models do not need")
    if model.fits_wind and np.ptp(weather.wind_speed) < MIN_WIND_RANGE:
        raise Undetermined(
            f"the wind speed is constant at {weather.wind_speed[0]:g} m/s, so its effect cannot "
            "be fitted; check the anemometer or choose another wind column"
        )
    if not model.fixed and np.ptp(weather.temp_air) < 1e-3:
        raise Undetermined(
            f"the ambient temperature is constant at {weather.temp_air[0]:g} °C, so its effect "
            "cannot be fitted; check the sensor or choose another column"
        )
    if not model.projection:
        from_start.require_values(model, weather, slice(None))


def _search_shape(model: Model, weather: Weather, power: np.ndarray, grid: np.ndarray) -> float:
    basis, _ = np.linalg.qr(linear_columns(model, weather))
    rest = power - basis @ (basis.T @ power)
    chunk = max(1, _CHUNK_VALUES // len((weather.history or weather).poa_global))

    def squared_error(shapes: np.ndarray) -> np.ndarray:
        if len(shapes) > chunk:
            return np.r_[squared_error(shapes[:chunk]), squared_error(shapes[chunk:])]
        terms = shape_columns(model, weather, shapes).T
        terms -= terms @ basis @ basis.T
        terms *= (terms @ rest / np.maximum(np.vecdot(terms, terms), 1e-300))[:, None]
        # Formed from the residuals, because a difference of sums loses a perfect fit to rounding.
        terms -= rest
        return np.vecdot(terms, terms)

    return minimise(squared_error, grid)


def _search_formula(
    model: Model, weather: Weather, power: np.ndarray, tick: Tick
) -> from_start.Solution:
    """At each value of the parameters, a0 and a1 are solved exactly."""
    poa = weather.poa_global
    scale = np.linalg.norm(power) or 1.0
    rest = (power - poa * (poa @ power) / (poa @ poa)) / scale

    def errors(values: np.ndarray) -> np.ndarray:
        heated = poa * weather.modelled(model, from_start.named(model, values))
        heated = heated - poa * (poa @ heated) / (poa @ poa)
        return np.asarray(rest - heated * (heated @ rest) / max(heated @ heated, 1e-300))

    return from_start.solve(errors, np.array([*model.published.values()]), tick)


def covariance_of(jacobian: np.ndarray, residuals: np.ndarray, power: np.ndarray) -> np.ndarray:
    """Of a least-squares fit's parameters, from its `jacobian`, and its `residuals` and `power` in kW.

    The residuals count as no smaller than rounding, or an exact fit's noise would look significant.
    """
    squares = max(residuals @ residuals, _ROUNDING**2 * (power @ power))
    norms = lengths(jacobian)
    _, singular, axes = np.linalg.svd(jacobian / norms, full_matrices=False)
    inverse = (axes.T / np.maximum(singular, 1e-14) ** 2) @ axes / np.outer(norms, norms)
    return inverse * squares / (len(residuals) - len(norms))


def fit_power(
    model: Model, weather: Weather, power: np.ndarray, tick: Tick = lambda share: None
) -> PowerFit:
    """Fit P = G·(a0 + a1·T) by least squares (Anderson, Kemnitz and Boyd, 2021).

    A projection's shape is searched over its whole range, and a formula's parameters from their
    starting values. The rest is solved exactly. Raises Undetermined if the points cannot give a fit.

    Args:
        model: The model of T.
        weather, power: Each point's weather in W/m², °C and m/s, and its power in kW.
        tick: Called at each step of a formula's search.
    """
    _check(model, weather)
    form, searched, on_bound = model.projection, dict[str, float](), False
    if form and form.grid:
        grid = form.grid(weather.highest_wind)
        searched = {form.shape: (shape := _search_shape(model, weather, power, grid))}
        on_bound = is_on_bound(shape, grid)
    elif not (form or model.fixed):
        found = _search_formula(model, weather, power, tick)
        searched, on_bound = from_start.named(model, found.values), not found.settled
    columns = _design(model, weather, searched)
    norms = lengths(columns)
    scaled, _, _, singular = np.linalg.lstsq(columns / norms, power)
    if singular[-1] * MAX_CONDITION < singular[0]:
        raise Undetermined("irradiance, temperature and wind do not vary apart from each other")
    coefficients = scaled / norms
    residuals = power - columns @ coefficients
    covariance = covariance_of(_tangent(model, weather, coefficients, searched), residuals, power)
    return PowerFit(model, coefficients, searched, covariance, residuals, on_bound)
