"""One estimate from those of several intervals."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from .resampling import MIN_DAYS, Bounds

_Z = 1.96


def pooled(values: Sequence[float], each: Sequence[Bounds | None]) -> tuple[float, Bounds | None]:
    """The random-effects mean (DerSimonian and Laird, 1986) of `values`, and its 95 % interval.

    `each` holds their own 95 % bounds, in their unit; None counts as the widest of the others. A value's
    weight is the inverse of its variance plus the variance between the values.
    """
    found = np.array(values)
    variances = np.array([((b[1] - b[0]) / 2 / _Z) ** 2 if b else np.nan for b in each])
    if np.isnan(variances).all():  # then only their scatter can tell
        mean, size = float(found.mean()), len(found)
        if size < MIN_DAYS:
            return mean, None
        width = float(special.stdtrit(size - 1, 0.975) * found.std(ddof=1) / np.sqrt(size))
        return mean, (mean - width, mean + width)
    variances = np.nan_to_num(variances, nan=np.nanmax(variances)).clip(1e-18)
    # A few days can give a narrow interval by chance, which must not outweigh all the others.
    weights = 1 / np.maximum(variances, np.median(variances) / 4)
    if len(found) > 1:
        excess = weights @ (found - np.average(found, weights=weights)) ** 2 - (len(found) - 1)
        between = max(excess, 0) / (weights.sum() - weights @ weights / weights.sum())
        weights = 1 / (1 / weights + between)
    mean, width = float(np.average(found, weights=weights)), float(_Z / np.sqrt(weights.sum()))
    return mean, (mean - width, mean + width)


def median_of(
    values: Sequence[float], each: Sequence[Bounds | None]
) -> tuple[float, Bounds | None]:
    """The median of `values`, and a 95 % interval that assumes nothing of their distribution.

    `each` holds their own 95 % bounds, in their unit. It is the sign test's interval, from the kth lowest
    to the kth highest, taken on those bounds so that it holds what the values' errors share. Under nine
    values it spans them all. It is None if no value has bounds.
    """
    median, size = float(np.median(values)), len(values)
    if not any(each):
        return median, None
    lows, highs = np.sort([b or (v, v) for v, b in zip(values, each, strict=True)], axis=0).T
    unlikely = np.count_nonzero(special.bdtr(np.arange(size), size, 0.5) <= 0.025)
    outside = max(int(unlikely) - 1, 0)
    return median, (float(lows[outside]), float(highs[-1 - outside]))
