"""Fit P = G·(a0 + a1·T) by variable projection (Anderson, Kemnitz and Boyd, 2021)."""

from dataclasses import dataclass, replace

import numpy as np

from ..temperature.library import MODELS, Model, Parameters, Values
from ..temperature.weather import Weather
from ..undetermined import Undetermined
from .search import minimise

MAX_CONDITION = 1e9
MIN_WIND_RANGE = 1e-3  # m/s
_CHUNK_VALUES = 2_000_000
_ROUNDING = 1e-12  # of the power


@dataclass(frozen=True)
class PowerFit:
    key: str
    published: Parameters
    coefficients: np.ndarray  # of G, G·Ta and G times each term; of G and G·T if the model is fixed
    shape: float
    covariance: np.ndarray  # of the coefficients and then the shape, if it was searched
    residuals: np.ndarray  # measured less fitted, in kW
    on_bound: bool

    @property
    def model(self) -> Model:
        model = MODELS[self.key]
        return (
            model if model.published == self.published else replace(model, published=self.published)
        )

    @property
    def rmse(self) -> float:
        return float(np.sqrt(self.residuals @ self.residuals / len(self.residuals)))

    @property
    def standard_error(self) -> float:
        """Of the estimate, in kW: the residuals' spread, allowing for the fitted terms."""
        freedom = len(self.residuals) - len(self.covariance)
        return float(np.sqrt(self.residuals @ self.residuals / freedom))

    def predict(self, weather: Weather) -> np.ndarray:
        return design(self.model, weather, self.shape) @ self.coefficients


def linear_columns(model: Model, weather: Weather) -> np.ndarray:
    """The regression's columns for a `model` in `weather` that do not depend on the searched shape."""
    poa, air = weather.poa_global, weather.lagged_air()
    if model.fixed:
        (rise,) = weather.lagged(lambda g, v: [model.rise(model.published, g, v)])
        return np.array([poa, poa * (air + rise[:, 0])]).T
    terms = [] if model.shapes else weather.lagged(lambda g, v: model.terms(g, v, 0.0))
    return np.array([poa, poa * air, *(poa * term[:, 0] for term in terms)]).T


def shape_columns(model: Model, weather: Weather, shapes: Values) -> np.ndarray:
    """The column G·term of a `model` in `weather`, once for each of the `shapes`."""
    (term,) = weather.lagged(lambda g, v: [model.terms(g.T, v.T, np.reshape(shapes, (-1, 1)))[0].T])
    return weather.poa_global[:, None] * term


def design(model: Model, weather: Weather, shape: float) -> np.ndarray:
    """The columns that power is linear in, for a `model` in `weather` at one `shape`."""
    columns = linear_columns(model, weather)
    return np.hstack([columns, shape_columns(model, weather, shape)]) if model.shapes else columns


def _check(model: Model, weather: Weather) -> None:
    needed = 3 if model.fixed else 3 + len(model.published)  # one more than it has parameters
    if len(weather.poa_global) < needed:
        raise Undetermined(f"too few points: it needs {needed}")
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


def _search(model: Model, weather: Weather, power: np.ndarray, grid: np.ndarray) -> float:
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


def _lengths(columns: np.ndarray) -> np.ndarray:
    return np.maximum(np.sqrt(np.vecdot(columns.T, columns.T)), 1e-150)


def _covariance(jacobian: np.ndarray, residuals: np.ndarray, power: np.ndarray) -> np.ndarray:
    """The residuals count as no smaller than rounding, or an exact fit's noise would look significant."""
    squares = max(residuals @ residuals, _ROUNDING**2 * (power @ power))
    norms = _lengths(jacobian)
    _, singular, axes = np.linalg.svd(jacobian / norms, full_matrices=False)
    inverse = (axes.T / np.maximum(singular, 1e-14) ** 2) @ axes / np.outer(norms, norms)
    return inverse * squares / (len(residuals) - len(norms))


def fit_power(model: Model, weather: Weather, power: np.ndarray) -> PowerFit:
    """Fit P = G·(a0 + a1·T) by least squares (Anderson, Kemnitz and Boyd, 2021).

    The shape is searched over its whole range, and at each value the rest is solved exactly. That
    needs no starting values. Raises Undetermined if the points cannot give a fit.

    Args:
        model: The model of T.
        weather, power: Each point's weather in W/m², °C and m/s, and its power in kW.
    """
    _check(model, weather)
    shape, on_bound = 0.0, False
    if model.shapes:
        grid = model.shapes(weather.highest_wind)
        shape = _search(model, weather, power, grid)
        on_bound = bool(np.abs(grid[[0, -1]] - shape).min() < 1e-6)
    columns = design(model, weather, shape)
    norms = _lengths(columns)
    scaled, _, _, singular = np.linalg.lstsq(columns / norms, power)
    if singular[-1] * MAX_CONDITION < singular[0]:
        raise Undetermined("irradiance, temperature and wind do not vary apart from each other")
    coefficients = scaled / norms
    residuals = power - columns @ coefficients
    if model.shapes:
        nearby = shape_columns(model, weather, shape + np.array([-1e-5, 1e-5]))
        columns = np.hstack([columns, coefficients[-1] * np.diff(nearby) / 2e-5])
    covariance = _covariance(columns, residuals, power)
    return PowerFit(
        model.key, model.published, coefficients, shape, covariance, residuals, on_bound
    )
