"""Sampling steps, and moving samples onto a regular grid. Times are seconds since 1970."""

import numpy as np
import pandas as pd

from .stamps import DAY

MIN_COVERAGE = 0.8
_ROUND_STEPS = np.array(
    [1, 2, 3, 5, 10, 15, 20, 30, 60, 120, 180, 240, 300, 360, 600, 900, 1200, 1800, 3600, 7200, DAY]
)
_COMMON_STEPS = np.array([1, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, DAY])


def _nearest(seconds: float, steps: np.ndarray) -> int:
    return int(steps[np.abs(np.log(steps / seconds)).argmin()])


def _typical_step(gaps: np.ndarray) -> int:
    low, middle, high = np.percentile(gaps, [25, 50, 75], method="nearest")
    if (gaps == middle).mean() > 0.5:
        usual = _nearest(middle, _ROUND_STEPS)
        return usual if abs(usual / middle - 1) < 0.05 else int(middle)
    if high < 1.7 * low:  # stamps that jitter
        return _nearest(middle, _COMMON_STEPS)
    return _nearest(float(np.percentile(gaps, 0.5)), _COMMON_STEPS)  # scattered samples


def find_steps(stamps: np.ndarray) -> tuple[int, np.ndarray | None]:
    """The step to analyse at, and each row's step if the logger used another on some days (else None)."""
    gaps = np.diff(stamps)
    distinct = stamps if (gaps > 0).all() else np.unique(stamps)
    gaps = np.diff(distinct)
    if not len(gaps):
        return 60, None
    step = _typical_step(gaps)
    _, odd_by_day = np.unique(distinct[1:][gaps != step] // DAY, return_counts=True)
    if odd_by_day.sum() < 8 or odd_by_day.max() < 7:  # too few to be a day at another step
        return step, None
    frame = pd.DataFrame({"day": distinct[1:] // DAY, "gap": gaps})
    usual = frame.groupby("day")["gap"].transform("median")
    days = frame.assign(regular=frame["gap"] == usual, usual=usual).groupby("day")
    summary = days.agg(share=("regular", "mean"), rows=("gap", "size"), step=("usual", "first"))
    regular = summary[(summary["share"] > 0.8) & (summary["rows"] >= 8)]["step"].astype(int)
    regular = regular.where((regular / step - 1).abs() > 0.1, step)
    if (regular == step).all():
        return step, None
    row_steps = regular.reindex(stamps // DAY).fillna(step).to_numpy(dtype=np.int64)
    shares = regular.value_counts(normalize=True)
    return int(shares[shares >= min(0.1, shares.max())].index.max()), row_steps


def find_phase(starts: np.ndarray, step: int) -> int:
    """Seconds from a multiple of the step to the samples' start; 0 if that is small or not steady."""
    angles = starts[:: max(1, len(starts) // 5000)] % step * (2 * np.pi / step)
    mean = np.exp(1j * angles).mean()
    phase = round(float(np.angle(mean)) * step / (2 * np.pi))
    return phase % step if abs(mean) > 0.99 and abs(phase) > 0.1 * step else 0


def grid_starts(starts: np.ndarray, lengths: np.ndarray | int, step: int, phase: int) -> np.ndarray:
    """The start of the period that holds the middle of each sample."""
    return (starts + np.minimum(lengths, step) // 2 - phase) // step * step + phase


def average_into(
    values: np.ndarray, slots: np.ndarray, size: int, lengths: np.ndarray | int, step: int
) -> np.ndarray:
    """The mean in each slot, missing where its samples cover too little of the period."""
    valid = ~np.isnan(values)
    seconds = np.where(valid, lengths, 0)
    covered = np.bincount(slots, seconds, size)
    total = np.bincount(slots, np.where(valid, values, 0) * seconds, size)
    return np.where(covered >= MIN_COVERAGE * step, total / np.maximum(covered, 1), np.nan)


def window_means(
    starts: np.ndarray, values: np.ndarray, step: int, begins: np.ndarray, length: int
) -> np.ndarray:
    """The mean over each window of `length` seconds from `begins`; NaN where samples cover too little."""
    valid = ~np.isnan(values)
    edges = np.column_stack([starts, starts + step]).ravel()

    def integral(heights: np.ndarray) -> np.ndarray:
        after = np.cumsum(heights * step)
        sums = np.column_stack([after - heights * step, after]).ravel()
        return np.interp(begins + length, edges, sums) - np.interp(begins, edges, sums)

    covered, total = integral(1.0 * valid), integral(np.where(valid, values, 0))
    return np.where(covered >= MIN_COVERAGE * length, total / np.maximum(covered, 1), np.nan)


def step_text(seconds: int) -> str:
    return f"{seconds // 60} min" if seconds % 60 == 0 else f"{seconds} s"
