"""numpy's median and quantile without their overhead, which outweighs sorting a few hundred values.

The values must not be empty or NaN.
"""

import numpy as np

_SAMPLE = 2000


def _near_middle(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Few values that hold the middle ones, bounded by a sample's; and how many lie below them."""
    sample = np.sort(values[:: len(values) // _SAMPLE | 1])
    middle, reach = len(sample) // 2, 2 * int(len(sample) ** 0.5)  # four standard deviations
    below = values < sample[middle - reach]
    near = values.take(np.flatnonzero((values <= sample[middle + reach]) ^ below))
    lower = int(np.count_nonzero(below))
    holds = lower <= (len(values) - 1) // 2 and len(values) // 2 < lower + len(near)
    return (near, lower) if holds else (values, 0)


def median(values: np.ndarray) -> float:
    near, lower = _near_middle(values) if len(values) > 4 * _SAMPLE else (values, 0)
    ordered = np.sort(near)
    return float(ordered[(len(values) - 1) // 2 - lower] + ordered[len(values) // 2 - lower]) / 2


def quantile(values: np.ndarray, share: float) -> float:
    ordered, position = np.sort(values), (len(values) - 1) * share
    below, part = int(position), position % 1
    low, high = float(ordered[below]), float(ordered[min(below + 1, len(values) - 1)])
    return low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part)
