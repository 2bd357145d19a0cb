"""Days and spans of time. Times are seconds since 1970 on the local clock."""

import numpy as np

DAY = 86400
Span = tuple[int, int]


def runs(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each run of True in `mask`: its first position, and the position after its last."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], mask, [False]])))
    return edges[::2], edges[1::2]


def overlap(one: tuple[float, float], other: tuple[float, float]) -> float:
    """The seconds that `one` span shares with the `other`; 0 or less if they share none."""
    return min(one[1], other[1]) - max(one[0], other[0])
