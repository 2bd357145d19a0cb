"""What all fits to measured module temperature share. Error is model less measured.

Temperatures are in °C. The objectives follow Keeratimahat et al.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from ..temperature.model import LAG, Model, Parameters
from ..undetermined import Undetermined
from .power_fit import MIN_WIND_RANGE
from .resampling import Bounds, Days, bounds

Objective = Literal["rmse", "mae", "zero_bias"]
MIN_POINTS = 10
FOLDS = 5
_REWEIGHTINGS = 60
ON_BOUND = "ended on a bound or has the sun cooling the module"


@dataclass(frozen=True)
class ModuleFit:
    parameters: Parameters
    values: np.ndarray  # the same, in the form in which its fitter searches them
    doubt: str = ""  # why it is not to be used


@dataclass(frozen=True)
class Resampled:
    """Each parameter's value in each resample of the days; absent where that cannot be told."""

    parameters: dict[str, np.ndarray]
    days: int

    def bounds(self, fit: ModuleFit) -> dict[str, Bounds | None]:
        drawn = self.parameters
        found = {
            name: bounds(value, drawn[name], self.days) if name in drawn else None
            for name, value in fit.parameters.items()
        }
        if lag := found.get(LAG):
            found[LAG] = max(lag[0], 0), lag[1]
        return found


class Fitter(Protocol):
    """Fits one model to one site's samples. Those whose `measured` is NaN are left out."""

    def fit(self, measured: np.ndarray, near: ModuleFit | None = None) -> ModuleFit:
        """`near` is a like fit to start from. Raises Undetermined if the samples give no fit."""

    def predict(self, fit: ModuleFit) -> np.ndarray:
        """The temperature at every sample."""

    def resampled(self, fit: ModuleFit, measured: np.ndarray, days: Days) -> Resampled: ...


def require_samples(model: Model, wind_speed: np.ndarray) -> None:
    """Raise Undetermined unless the samples with this `wind_speed` in m/s can give a `model`'s fit."""
    if len(wind_speed) < (needed := max(MIN_POINTS, len(model.published) + 1)):
        raise Undetermined(f"too few samples: {len(wind_speed)} of the {needed} needed")
    if model.fits_wind and np.ptp(wind_speed) < MIN_WIND_RANGE:
        raise Undetermined("the wind speed is constant or absent, so its effect cannot be fitted")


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


def held_out(fitter: Fitter, fit: ModuleFit, measured: np.ndarray, days: Days) -> np.ndarray | None:
    """Each sample's temperature, by a fit that did not see its day; None if one cannot be made.

    `fit` is the `fitter`'s to all that was `measured`, and `days` says which day each sample is on.
    """
    return in_folds(lambda kept: fitter.predict(fitter.fit(kept, fit)), measured, days)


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
