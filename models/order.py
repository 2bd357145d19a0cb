"""numpy's median and quantile without their overhead, which outweighs sorting a few hundred values.

The values must not be empty or NaN.
"""

import numpy as np


def median(values: np.ndarray) -> float:
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def quantile(values: np.ndarray, share: float) -> float:
    ordered, position = np.sort(values), (len(values) - 1) * share
    below, part = int(position), position % 1
    low, high = float(ordered[below]), float(ordered[min(below + 1, len(values) - 1)])
    return low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part)
