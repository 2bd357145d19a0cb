"""The days whose light is brightest and smoothest. Times are seconds on the local clock."""

import numpy as np

from ..spans import DAY


def sunshine_scores(starts: np.ndarray, light: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each day's number since 1970, and its summed `light` in W/m² at `starts`, marked down for clouds.

    A clear day rises once and falls once, so its path is twice its peak. Clouds and gaps lengthen it.
    """
    light = np.nan_to_num(light).clip(0)
    firsts = np.flatnonzero(np.r_[True, np.diff(starts // DAY) != 0])
    path = np.add.reduceat(np.abs(np.diff(light, prepend=0)), firsts)
    peak = np.maximum.reduceat(light, firsts)
    smoothness = 2 * peak / np.maximum(path, 2 * peak).clip(1e-9)
    return starts[firsts] // DAY, np.add.reduceat(light, firsts) * smoothness


def sunniest_days(starts: np.ndarray, light: np.ndarray, most: int) -> np.ndarray:
    """The sunniest day, by `light` in W/m² at `starts`, in each of `most` equal parts of the record."""
    days, scores = sunshine_scores(starts, light)
    parts = np.array_split(np.arange(len(days)), min(most, len(days)))
    return days[[part[scores[part].argmax()] for part in parts]]
