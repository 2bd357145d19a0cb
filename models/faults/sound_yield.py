"""A plant's power per irradiance without its faults, estimated from points that include them.

The capacity regression bends to a fault and hides it. Here the log of power per irradiance is
fitted with Tukey's biweight, which ignores points far from the rest, and with priors that keep its
shape to what modules, optics and wiring can do. A knee is tried at several levels of power.
The method is this project's own.
"""

from dataclasses import dataclass

import numpy as np

from ..spans import DAY, runs

# Each column's prior mean and standard deviation: the level, ln(G/800) and its square, ambient per
# 10 °C, the wind's cooling, the time of day per 4 hours, and the change of slope at a knee.
_PRIORS = np.array([[0, 1e3], [0, 0.04], [-0.03, 0.03], [0, 0.01], [0, 0.08], [0, 0.015], [0, 1]])
# The same standard deviations, with no prior on the shape in light.
_ANY_CURVE = np.r_[_PRIORS[0, 1], 1, 1, _PRIORS[3:, 1]]
_INDEPENDENT_POINTS = 30  # errors are shared, so more points do not outweigh the priors further
_MOST_POINTS = 500
_ITERATIONS = 12
_STARTS = (0.5, 0.8, 0.93)  # quantiles of the yield
_KNEES = np.linspace(0.15, 0.87, 10)  # quantiles of the light
SMALLEST_FAULT = 0.025
_SMALLEST_POPULATION = 0.15
_KNEE_SLOPE = -0.1  # heat and wiring losses that the priors miss cutoff about half of this
_KNEE_LOSS = 0.012
_KNEE_GAIN = 0.8  # a knee must leave less than this share of a smooth curve's misfit
_STEADY = 0.015
_CLEAR_CURVE = 45.0  # W/m² by which a clear hour may lie off the line between its neighbours
_LONGEST_CLOUD = 3 * 3600
_DEEPEST_CLOUD = 0.15  # the most by which array and sensor differ for an hour on end
MIN_POINTS = 20


@dataclass(frozen=True)
class SoundYield:
    residuals: np.ndarray  # ln of power over what the sound plant would give
    noise: float  # their spread among sound points
    past_knee: np.ndarray  # points at which power has stopped following the light in full
    tilt_by_hour: float  # the change in yield over four hours


def robust_std(values: np.ndarray) -> float:
    """The standard deviation of `values` from their median absolute deviation, which ignores outliers."""
    return 1.48 * float(np.median(np.abs(values - np.median(values)))) if len(values) else 0.0


def _columns(starts: np.ndarray, poa: np.ndarray, air: np.ndarray, wind: np.ndarray) -> np.ndarray:
    sun, cooling = np.log(poa / 800), poa / 1000 * (0.6 - 1 / (1 + 0.25 * wind))
    hours = starts % DAY / 3600
    columns = sun, sun**2, (air - air.mean()) / 10, cooling, (hours - np.median(hours)) / 4
    return np.column_stack([np.ones(len(poa)), *columns])


def _biweight_fits(
    designs: np.ndarray,
    yields: np.ndarray,
    starts: np.ndarray,
    cutoff: float,
    noise: float,
    spreads: np.ndarray = _PRIORS[:, 1],
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The coefficients, loss and share of points explained, for each design and its start.

    A design has a row for each term, because numpy is slow along a short axis. `spreads` are the
    priors' standard deviations.
    """
    stiffness = (noise / spreads) ** 2 * max(1, len(yields) / _INDEPENDENT_POINTS)
    found, pull, ridge = starts, stiffness * _PRIORS[:, 0], np.diag(stiffness + 1e-9)
    for _ in range(_ITERATIONS):
        closeness = np.maximum(1 - ((yields - (found[:, None] @ designs)[:, 0]) / cutoff) ** 2, 0)
        weighted = designs * closeness[:, None] ** 2
        target = weighted @ yields + pull + 1e-9 * found
        gram = weighted @ designs.mT + ridge
        found = np.linalg.solve(gram, target[..., None])[..., 0]
    misfits = len(yields) - np.vecdot(closeness**2, closeness)
    losses = cutoff**2 / 3 * misfits + (found - _PRIORS[:, 0]) ** 2 @ stiffness
    return found, losses, (closeness > 0.3).mean(axis=1)


def fit_sound_yield(
    starts: np.ndarray,
    poa: np.ndarray,
    air: np.ndarray,
    wind: np.ndarray,
    light: np.ndarray,
    power: np.ndarray,
) -> SoundYield:
    """Each point's departure from the sound yield. The points must be in time order, and positive.

    Args:
        starts, poa, air, wind: Seconds on the local clock, and the weather in W/m², °C and m/s.
        light, power: Irradiance corrected for temperature in W/m², and power in kW.
    """
    yields, sun, smooth = np.log(power / light), np.log(light), _columns(starts, poa, air, wind)
    jitter = robust_std(np.diff(yields)[np.diff(starts // DAY) == 0]) / np.sqrt(2)
    cutoff = max(1.2 * SMALLEST_FAULT, 4.7 * jitter)
    knees = np.r_[np.full(len(_STARTS), np.inf), np.quantile(sun, _KNEES)]
    rows = slice(None, None, len(yields) // _MOST_POINTS + 1 | 1)
    hinges = np.maximum(sun[rows] - knees[:, None], 0)
    designs = np.empty((len(knees), len(_PRIORS), hinges.shape[1]))
    designs[:, :-1], designs[:, -1] = smooth[rows].T, hinges

    plain = (yields - smooth @ _PRIORS[:-1, 0])[rows]
    first = np.tile(_PRIORS[:, 0], (len(knees), 1))
    first[: len(_STARTS), 0] = np.quantile(plain, _STARTS)
    for n, hinge in enumerate(hinges[len(_STARTS) :], len(_STARTS)):
        if hinge.any() and not hinge.all():
            first[n, 0] = np.quantile(plain[hinge == 0], 0.6)
            first[n, -1] = np.median((plain - first[n, 0])[hinge > 0] / hinge[hinge > 0])
    noise = max(0.008, jitter)
    found, losses, shares = _biweight_fits(designs, yields[rows], first, cutoff, noise)

    # Departures are told from the upper of two populations. That does not make it the sound one.
    levels = found[: len(_STARTS), :-1] @ smooth[rows].mean(axis=0)
    best = int(losses[: len(_STARTS)].argmin())
    upper = (levels > levels[best] + SMALLEST_FAULT) & (
        shares[: len(_STARTS)] > _SMALLEST_POPULATION
    )
    best = int(np.where(upper, shares[: len(_STARTS)], 0).argmax()) if upper.any() else best

    bend = found[:, -1]
    slope_above = found[:, 1] + 2 * found[:, 2] * np.quantile(smooth[:, 1], 0.9) + bend
    bent = (bend < _KNEE_SLOPE) & (slope_above < _KNEE_SLOPE)
    bent &= -bend * np.quantile(hinges, 0.97, axis=1) > max(_KNEE_LOSS, 2 * jitter)
    bent &= losses < _KNEE_GAIN * losses[: len(_STARTS)].min()
    if bent.any():
        # A yield that falls smoothly, but faster than the priors allow, is also fitted by a knee.
        knee = int(np.where(bent, losses, np.inf).argmin())
        curve = np.linalg.lstsq(designs[0].T, found[knee] @ designs[knee])[0]
        rivals = designs[[0, knee]], yields[rows], np.array([curve, found[knee]])
        free, misfits, _ = _biweight_fits(*rivals, cutoff, noise, _ANY_CURVE)
        found[0] = free[0]
        best = knee if misfits[1] < _KNEE_GAIN * misfits[0] else 0
    residuals, past_knee = yields - smooth @ found[best, :-1], sun > knees[best]
    sound = residuals[~past_knee & (np.abs(residuals) < cutoff)]
    return SoundYield(residuals, max(robust_std(sound), jitter), past_knee, float(found[best, 5]))


def steady_light(starts: np.ndarray, period: int, poa: np.ndarray) -> np.ndarray:
    """A mask of points whose `poa` in W/m² runs as smoothly between its neighbours as on a clear day.

    `starts` and the averaging `period` are in seconds.
    """
    regular = (np.diff(starts)[1:] == period) & (np.diff(starts)[:-1] == period)
    curve = _CLEAR_CURVE * (period / 3600) ** 2
    smooth = np.abs(np.diff(poa, 2)) / 2 < _STEADY * poa[1:-1] + curve
    return np.r_[False, regular & smooth, False][: len(poa)]


def episodes(
    starts: np.ndarray,
    period: int,
    departures: np.ndarray,
    noise: float,
    steady: np.ndarray,
    smallest: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Two masks of points that depart from the sound yield: faults, and what may be passing clouds.

    A run counts if it departs for an hour, or by far at one point, and its faint edges count with it.
    A short run in unsteady light may be a cloud that covered the array and not the sensor.

    Args:
        starts, period, steady: The points' times and length in seconds, and their `steady_light`.
        departures, noise: Log ratios to the sound yield, and their standard deviation when sound.
        smallest: The least departure that counts, however small the noise.
    """
    days = starts // DAY
    faults, strays = np.zeros((2, len(starts)), dtype=bool)
    # A gap between days, so that no run crosses a night.
    slots = np.arange(len(starts)) + np.cumsum(np.diff(days, prepend=days[0]) > 0)
    faint = np.zeros(slots[-1] + 1, dtype=bool)
    faint[slots] = departures > max(0.01, 1.5 * noise)
    clear, far = max(smallest, 3 * noise), max(2 * smallest, 6 * noise)
    for first, end in zip(*map(slots.searchsorted, runs(faint)), strict=True):
        run = departures[first:end]
        lasts = np.count_nonzero(run > clear) * period
        if lasts >= max(2 * period, 3600) or run.max() > far:
            sure = steady[first:end].mean() > 0.6 or lasts >= max(4 * period, _LONGEST_CLOUD)
            sure |= lasts >= max(2 * period, 3600) and np.median(run) > _DEEPEST_CLOUD
            (faults if sure else strays)[first:end] = True
    return faults, strays
