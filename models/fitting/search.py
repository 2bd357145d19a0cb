"""A global minimum over one parameter, with no starting value."""

from collections.abc import Callable

import numpy as np

MAX_BASINS = 3
_ZOOM_POINTS = 9
_ZOOM = np.linspace(0, 1, _ZOOM_POINTS)
_ZOOMS = 4


def _polish(cost: Callable[[np.ndarray], np.ndarray], low: float, high: float) -> float:
    """Zoom in on a bracket, then take the vertex of the parabola through the best three."""
    for _ in range(_ZOOMS):
        trials = low + (high - low) * _ZOOM
        trials[-1] = high
        costs = cost(trials)
        best = int(costs.argmin())
        low, high = trials[max(best - 1, 0)], trials[min(best + 1, _ZOOM_POINTS - 1)]
    if 0 < best < _ZOOM_POINTS - 1:
        before, at, after = costs[best - 1 : best + 2]
        if (bend := before - 2 * at + after) > 0:
            return float(trials[best] + (high - low) / 4 * (before - after) / bend)
    return float(trials[best])


def minimise(cost: Callable[[np.ndarray], np.ndarray], grid: np.ndarray) -> float:
    """The value with the least `cost` in the range of a sorted `grid`: scan it, then refine its dips.

    `cost` takes an array of values, which makes zooming in quicker than Brent's one value at a time.
    """
    costs = cost(grid)
    padded = np.concatenate([[np.inf], costs, [np.inf]])
    basins = np.flatnonzero((costs <= padded[:-2]) & (costs <= padded[2:]))
    # Between grid points, a basin cannot sink by more than it rises to its higher neighbour.
    walls = np.maximum(
        costs[np.maximum(basins - 1, 0)], costs[np.minimum(basins + 1, len(grid) - 1)]
    )
    basins = basins[2 * costs[basins] - walls <= costs.min()]
    lowest: list[int] = sorted(basins.tolist(), key=lambda n: costs[n])[:MAX_BASINS]
    found = [_polish(cost, grid[max(n - 1, 0)], grid[min(n + 1, len(grid) - 1)]) for n in lowest]
    finalists = np.array([grid[lowest[0]], *found])
    return float(finalists[cost(finalists).argmin()])


def is_on_bound(value: float, grid: np.ndarray) -> bool:
    """Whether a search found its `value` at an end of its `grid`, so that the best may lie beyond."""
    return bool(np.abs(grid[[0, -1]] - value).min() < 1e-6)
