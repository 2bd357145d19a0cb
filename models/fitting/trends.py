"""Theil-Sen lines, in memory that grows with the number of points and not with its square."""

from dataclasses import dataclass

import numpy as np

MAX_POINTS_FOR_ALL_PAIRS = 1500
_SAMPLED_PAIRS = 400_000


@dataclass(frozen=True)
class Line:
    slope: float
    intercept: float


def drawn_pairs(size: int, pairs: int) -> np.ndarray:
    """Random pairs of positions below `size`: two rows of length `pairs`, the same on every call."""
    return np.random.default_rng(0).integers(size, size=(2, pairs))


def pair_slopes(x: np.ndarray, y: np.ndarray, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The slopes of `y` on `x` for those `pairs` of positions whose x differ, and those pairs."""
    first, second = pairs = pairs.compress(np.abs(x[pairs[0]] - x[pairs[1]]) > 0, axis=1)
    return (y[first] - y[second]) / (x[first] - x[second]), pairs


def _median_by_bisection(x: np.ndarray, y: np.ndarray) -> float:
    """The median slope is the one whose removal leaves Kendall's tau at zero."""
    from scipy.stats import kendalltau  # slow to import, and seldom needed

    def balance(slope: float) -> float:
        rest = y - slope * x
        return float(kendalltau(x, rest).statistic) if np.ptp(rest) else 0.0

    sample, _ = pair_slopes(x, y, drawn_pairs(len(x), _SAMPLED_PAIRS))
    low, high = np.quantile(sample, [0.49, 0.51]) if len(sample) else (0.0, 0.0)
    stride = max(high - low, 1e-12)
    while balance(low) < 0:
        low, stride = low - stride, 4 * stride
    while balance(high) > 0:
        high, stride = high + stride, 4 * stride
    for _ in range(22):
        middle = (low + high) / 2
        low, high = (middle, high) if balance(middle) > 0 else (low, middle)
    return float((low + high) / 2)


def theil_sen(x: np.ndarray, y: np.ndarray) -> Line | None:
    """The line whose slope is the median over all pairs of points (Sen, 1968), in `y` per unit of `x`."""
    x, y = x[~np.isnan(x)], y[~np.isnan(x)]
    if len(x) < 2 or np.ptp(x) == 0:
        return None
    if len(x) > MAX_POINTS_FOR_ALL_PAIRS:
        slope = _median_by_bisection(x, y)
    else:
        slopes, _ = pair_slopes(x, y, np.array(np.triu_indices(len(x), 1)))
        slope = float(np.median(slopes))
    return Line(slope, float(np.median(y) - slope * np.median(x)))
