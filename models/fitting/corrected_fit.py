"""Regress temperature-corrected power on irradiance, with an intercept, as pvcaptest does."""

from dataclasses import dataclass

import numpy as np

from ..temperature.correction import Correction
from ..temperature.formula import Values
from ..temperature.weather import Weather
from ..undetermined import Undetermined
from .from_start import lengths
from .power_fit import PowerFit, covariance_of

MIN_OWN_REAR = (
    0.01  # of the mean rear irradiance; rounding and a sensor's noise give nearly as much
)


class RearUndetermined(Undetermined):
    def __init__(self, cause: str) -> None:
        super().__init__(f"the rear term is not determined: {cause}")
        self.cause = cause


@dataclass(frozen=True)
class CorrectedFit(PowerFit):
    """Its predictions and residuals are of power at the base temperature."""

    model: Correction
    factors: np.ndarray  # each point's power over its corrected power

    @property
    def to_power(self) -> Values:
        return self.factors

    def design(self, weather: Weather) -> np.ndarray:
        return _design(self.model, weather)

    def tangent(self, weather: Weather) -> np.ndarray:
        return self.design(weather)


def _design(model: Correction, weather: Weather) -> np.ndarray:
    rear = [weather.poa_rear] if model.rear_term else []
    return np.array([np.ones(len(weather.poa_global)), weather.poa_global, *rear]).T


def least_squares(model: Correction, weather: Weather, power: np.ndarray) -> CorrectedFit:
    """The `model`'s regression of `power` in kW. Its residuals hold even if its terms are not determined.

    `weather` has each point's irradiance in W/m² and its cell temperature in °C.
    """
    if len(power) <= len(model.terms):
        raise Undetermined(f"too few points: it needs {len(model.terms) + 1}")
    if not np.ptp(weather.poa_global):
        raise Undetermined("the irradiance is constant")
    assert weather.temp_cell is not None
    factors = np.asarray(model.factor(weather.temp_cell))
    if not (factors > 0).all():
        raise Undetermined("a cell temperature is absent, or so high that no power would be left")
    columns, corrected = _design(model, weather), power / factors
    norms = lengths(columns)
    coefficients = np.linalg.lstsq(columns / norms, corrected)[0] / norms
    residuals = corrected - columns @ coefficients
    covariance = covariance_of(columns, residuals, corrected)
    return CorrectedFit(model, coefficients, {}, covariance, residuals, False, factors)


def _require_rear_term(fit: CorrectedFit, front: np.ndarray, rear: np.ndarray) -> None:
    """Only the part of the rear irradiance that does not follow the front can show its worth."""
    own = (rear - np.polyval(np.polyfit(front, rear, 1), front)).std()
    if own <= MIN_OWN_REAR * abs(rear.mean()):
        raise RearUndetermined(
            f"the rear irradiance follows the front to within {100 * MIN_OWN_REAR:g} %"
        )
    # A W/m² at the rear is worth between nothing and one at the front.
    at_front = fit.coefficients @ [1, front.mean(), rear.mean()] / front.mean()
    if 2 * np.sqrt(fit.covariance[2, 2]) > at_front:
        raise RearUndetermined(
            "the rear irradiance varies so little apart from the front that a bifaciality of 0 "
            "cannot be told from 100 %"
        )


def fit_corrected(model: Correction, weather: Weather, power: np.ndarray) -> CorrectedFit:
    """As `least_squares`, with `model`, `weather` and `power` in kW, but every term must be determined."""
    fit = least_squares(model, weather, power)
    if model.rear_term:
        assert weather.poa_rear is not None
        _require_rear_term(fit, weather.poa_global, weather.poa_rear)
    return fit
