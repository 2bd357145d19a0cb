"""Uncertainty from resampling whole days, because points within a day share their errors."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from ..temperature.weather import Weather
from .from_start import lengths
from .power_fit import PowerFit, linear_columns, shape_columns
from .trends import drawn_pairs, pair_slopes

RESAMPLES = 400
MIN_DAYS = 4
SEED = 2848
_SLOPE_PAIRS = 4000
_SPREAD_SHARE = 0.85  # the central share of resamples that measures their spread
_CORRELATIONS = np.linspace(0, 0.8, 9)  # correlations between one day's error and the next's
_PRIOR_PER_DAY = 0.05  # set by benchmarks/coverage.py
_NOISE = 1e-9  # of slopes from differences
Bounds = tuple[float, float]


@dataclass(frozen=True)
class Days:
    """Which day each point is on. Points are in time order, so a day's points are adjacent."""

    firsts: np.ndarray
    of_point: np.ndarray
    labels: np.ndarray

    @classmethod
    def of(cls, labels: np.ndarray) -> "Days":
        new = np.ones(len(labels), dtype=bool)
        new[1:] = labels[1:] != labels[:-1]
        return cls(np.flatnonzero(new), np.cumsum(new) - 1, labels[new])

    def __len__(self) -> int:
        return len(self.firsts)

    def sums(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.firsts, axis=0)

    def draws(self, stream: int = 0) -> np.ndarray:
        """A row for each resample, with how often it draws each day. Another `stream` is independent."""
        return _draws(len(self), stream)


@lru_cache(maxsize=64)
def _draws(days: int, stream: int) -> np.ndarray:
    random = np.random.default_rng([SEED, stream])
    return random.multinomial(days, np.full(days, 1 / days), RESAMPLES).astype(float)


def persistence_factor(residuals: np.ndarray, days: Days) -> float:
    """How much wider an interval on a level must be, because one day's error carries into the next.

    `residuals` are the points', in any unit. A few `days` cannot pin that correlation down, so each value
    is weighed by its restricted likelihood, and by a prior that favours small values in short tests.

    The n daily means m are taken as AR(1), with correlation R[i, j] = r^|i − j|. Then:
    - the variance of their mean is F = 1ᵀR1 / n times that of independent days, and their sample
      variance is (n − F) / (n − 1) of the true one (Bayley and Hammersley, 1946);
    - the restricted likelihood is (|R| · 1ᵀR⁻¹1)^(−1/2) · (eᵀR⁻¹e)^(−(n − 1)/2), where e is m less
      its generalised mean (Patterson and Thompson, 1971). Prais-Winsten whitening stands in for R⁻¹;
    - the prior is exp(−r / 0.05n), and the factor is the root of the mean of F(n − 1) / (n − F).
    """
    size, correlation = len(days), _CORRELATIONS[:, None]
    means = days.sums(residuals) / np.bincount(days.of_point)
    if size < MIN_DAYS or (means == means[0]).all():
        return 1.0

    def whitened(values: np.ndarray) -> np.ndarray:
        return np.hstack(
            [np.sqrt(1 - correlation**2) * values[:1], values[1:] - correlation * values[:-1]]
        )

    # Centred, so that days which hardly differ keep their scatter through the subtraction.
    errors, ones = whitened(means - means.mean()), whitened(np.ones(size))
    norm = (ones**2).sum(axis=1)
    scatter = (errors**2).sum(axis=1) - (errors * ones).sum(axis=1) ** 2 / norm
    evidence = 0.5 * np.log((1 - _CORRELATIONS**2) / norm) - (size - 1) / 2 * np.log(scatter)
    weights = np.exp(evidence - evidence.max() - _CORRELATIONS / (_PRIOR_PER_DAY * size))
    lags = np.arange(1, size)
    inflation = 1 + 2 * ((1 - lags / size) * correlation**lags).sum(axis=1)
    understated = inflation * (size - 1) / (size - inflation)
    return float(np.sqrt(weights @ understated / weights.sum()))


def half_width(resampled: np.ndarray, days: int) -> float:
    """Half the width of a 95 % interval, in the unit of the `resampled` values.

    `days` is how many days were resampled. A plain percentile interval is too narrow with few days,
    so the resamples give only the spread, and Student's t gives the width.
    """
    resampled = np.sort(resampled[np.isfinite(resampled)])
    if days < MIN_DAYS or len(resampled) < RESAMPLES / 2:
        return np.nan
    tail = (1 - _SPREAD_SHARE) / 2
    outside = round(tail * (len(resampled) - 1))
    sigma = (resampled[-1 - outside] - resampled[outside]) / (2 * special.ndtri(1 - tail))
    return float(special.stdtrit(days - 1, 0.975) * np.sqrt(days / (days - 1)) * sigma)


def bounds(value: float, resampled: np.ndarray, days: int, widen: float = 1) -> Bounds | None:
    """The 95 % interval around `value`, in its unit; None with too few days.

    `resampled` and `days` are as for `half_width`, and `widen` is any `persistence_factor`.
    """
    width = widen * half_width(resampled, days)
    return None if np.isnan(width) else (value - width, value + width)


def _orthonormal(fit: PowerFit, weather: Weather, at: Weather) -> tuple[np.ndarray, np.ndarray]:
    """A basis of the fit's linear columns, and the same mixes of those columns in the weather `at`."""
    if fit.model.projection:
        columns, target = linear_columns(fit.model, weather), linear_columns(fit.model, at)
    else:
        columns, target = fit.tangent(weather), fit.tangent(at)
    norms = lengths(columns)
    basis, singular, axes = np.linalg.svd(columns / norms, full_matrices=False)
    used = singular > _NOISE * singular[0]  # a formula may have parameters that do the same thing
    return basis[:, used], target / norms @ axes[used].T / singular[used]


def refit(
    fit: PowerFit, weather: Weather, days: Days, weights: np.ndarray, at: Weather
) -> np.ndarray:
    """Power in kW in the weather `at`, with the `fit` to `weather` redone for each row of `weights`.

    A row weighs each of the `days`. Sums per day stand in for the points, so a refit costs the same
    however many there are. A projection's shape is searched again, on every other point of its grid.
    A formula's parameters take one Gauss-Newton step: its slopes in them count as linear columns.

    It is weighted least squares, with W the weight of each point's day, Q an orthonormal basis of
    the linear columns and r the first fit's residuals. Their coefficients move by (QᵀWQ)⁻¹QᵀWr.
    A shape adds a column c, and r then also holds the first fit's own shape term. By the
    Frisch-Waugh-Lovell theorem c has the coefficient p / q and takes p² / q off the squared error:
        p = cᵀWr − cᵀWQ(QᵀWQ)⁻¹QᵀWr        q = cᵀWc − cᵀWQ(QᵀWQ)⁻¹QᵀWc
    The shape that takes off most wins. Every product is a sum over days, formed once.
    """
    model, prediction = fit.model, fit.predict(at)
    if fit.rmse < 1e-9 * np.abs(prediction).max():  # a perfect fit is the same on any days
        return np.tile(prediction, (len(weights), 1))
    basis, target = _orthonormal(fit, weather, at)
    width = basis.shape[1]
    gram = np.tensordot(weights, days.sums(basis[:, :, None] * basis[:, None, :]), 1)
    inverse = np.linalg.inv(gram + 1e-10 * np.eye(width))  # a resample of one day may be singular
    rest = fit.residuals
    if not (model.projection and model.projection.grid):
        moments = weights @ days.sums(basis * rest[:, None])
        return prediction + np.einsum("rij,rj->ri", inverse, moments) @ target.T

    shapes = np.append(fit.shape, model.projection.grid(weather.highest_wind)[::2])
    columns, columns_at = shape_columns(model, weather, shapes), shape_columns(model, at, shapes)
    overlap = basis.T @ columns
    columns -= basis @ overlap
    columns_at -= target @ overlap
    rest = rest + fit.coefficients[-1] * columns[:, 0]
    prediction = prediction - fit.coefficients[-1] * columns_at[:, 0]

    moments = weights @ days.sums(basis * rest[:, None])
    cross = np.stack([weights @ days.sums(basis[:, [n]] * columns) for n in range(width)], axis=1)
    explained = inverse @ cross
    norms = weights @ days.sums(columns**2) - (cross * explained).sum(axis=1)
    norms = np.maximum(norms, 1e-12 * (columns**2).sum(axis=0))
    products = weights @ days.sums(columns * rest[:, None])
    products -= np.einsum("ri,ris->rs", moments, explained)
    rows, best = np.arange(len(weights)), (products**2 / norms).argmax(axis=1)
    scale = (products / norms)[rows, best][:, None]
    linear = np.einsum("rij,rj->ri", inverse, moments) - scale * explained[rows, :, best]
    return prediction + linear @ target.T + scale * columns_at.T[best]


def held_out_residuals(fit: PowerFit, weather: Weather, days: Days) -> np.ndarray:
    """Each point's residual in kW, under a fit that left the point's whole day out.

    `fit` is the fit to all the points, `weather` their weather, and `days` the day that each is on.
    """
    residuals = fit.residuals + fit.predict(weather)
    for first in range(0, len(days), 64):  # bounds the memory of a long test
        held_out = np.arange(first, min(first + 64, len(days)))
        predicted = refit(fit, weather, days, 1 - np.eye(len(days))[held_out], weather)
        points = np.flatnonzero((days.of_point >= first) & (days.of_point <= held_out[-1]))
        residuals[points] -= predicted[days.of_point[points] - first, points]
    return residuals


def resampled_theil_sen(
    x: np.ndarray, y: np.ndarray, days: Days, weights: np.ndarray
) -> np.ndarray:
    """The Theil-Sen slope of `y` on `x` for each row of `weights` on the `days`, from some of the pairs.

    A resample counts the pair (i, j) wᵢ·wⱼ times. If a share s of its pairs lies above the first
    median, its own median is to first order the s quantile of all slopes: the linearisation behind
    Sen's (1968) interval. That needs one sort in all, not one for each resample.
    """
    slopes, (first, second) = pair_slopes(x, y, drawn_pairs(len(x), _SLOPE_PAIRS))
    if not len(slopes):
        return np.full(len(weights), np.nan)
    cells, size = days.of_point[first] * len(days) + days.of_point[second], len(days)
    pairs = np.bincount(cells, minlength=size**2).reshape(size, size)
    above = np.bincount(cells, slopes > np.median(slopes), size**2).reshape(size, size)
    drawn_above, drawn = (((weights @ counts) * weights).sum(axis=1) for counts in (above, pairs))
    return np.sort(slopes)[(drawn_above / np.maximum(drawn, 1) * (len(slopes) - 1)).astype(int)]
