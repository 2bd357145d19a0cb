"""Least squares from starting values, for a model that is known only by its formula."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..temperature.model import Model, Parameters
from ..temperature.weather import Weather
from ..undetermined import Undetermined

MAX_STEPS = 200
MAX_SECONDS = 30  # for one fit
_TOLERANCE = 1e-12
_NUDGE = 6e-6  # the cube root of the machine's precision, which suits central differences
# A mix of parameters that moves the result this little, against the others, has no effect at all.
_NO_EFFECT = 1e-6
Function = Callable[[np.ndarray], np.ndarray]  # of the parameters' values, in the model's order
Tick = Callable[[float], None]  # hears the share of a fit's limits that is used up


@dataclass(frozen=True)
class Solution:
    values: np.ndarray
    cost: float
    settled: bool  # False if the steps ran out


def named(model: Model, values: np.ndarray) -> Parameters:
    """A `model`'s parameters by name, from their `values` in its order."""
    return dict(zip(model.published, map(float, values), strict=True))


def gradient(function: Function, values: np.ndarray) -> np.ndarray:
    """A column for the slope of `function` in each of the `values`; 0 where it has none."""
    steps = _NUDGE * np.maximum(np.abs(values), 1e-3)
    slopes = [
        (function(values + nudge) - function(values - nudge)) / (2 * step)
        for step, nudge in zip(steps, np.diag(steps), strict=True)
    ]
    return np.nan_to_num(np.array(slopes).T)


def lengths(columns: np.ndarray) -> np.ndarray:
    """The length of each of the `columns`, by which to scale them alike; 1 for a column of zeros."""
    found = np.sqrt(np.vecdot(columns.T, columns.T))
    return np.where(found > 1e-100, found, 1)


def without_effect(slopes: np.ndarray) -> np.ndarray:
    """A mask of the parameters that can move, alone or together, and change nothing.

    `slopes` is the result's `gradient` in the parameters.
    """
    _, singular, axes = np.linalg.svd(slopes / lengths(slopes), full_matrices=False)
    return np.asarray(np.linalg.norm(axes[singular < _NO_EFFECT], axis=0) > 0.1)


def require_values(model: Model, weather: Weather, rows: np.ndarray | slice) -> None:
    """Raise Undetermined, with an example, if a `model` has no value at some `rows` of the `weather`."""
    failing = np.isnan(weather.modelled(model, model.published))[rows]
    if failing.any():
        first, inputs = failing.argmax(), {**weather.others, **vars(weather)}
        example = ", ".join(f"{name} = {inputs[name][rows][first]:.4g}" for name in model.inputs)
        start = "" if model.fixed else " at its starting values"
        raise Undetermined(
            f"its formula has no value{start} for {failing.sum():,} of {len(failing):,} rows, such "
            f'as "{example}"; look for a division by 0, or a root or logarithm of too low a number'
        )


def solve(errors: Function, start: np.ndarray, tick: Tick, knee: float | None = None) -> Solution:
    """The values with the least sum of squared `errors`, by SciPy's trust-region method.

    Args:
        start: Values at which every error is a number. A step to where one is not is taken back.
        tick: Called at every step.
        knee: If given, errors beyond it count by their size and not by its square.
    """
    began, steps = time.monotonic(), 0

    def slopes(values: np.ndarray) -> np.ndarray:
        nonlocal steps
        steps, seconds = steps + 1, time.monotonic() - began
        if seconds > MAX_SECONDS:
            raise Undetermined(
                f"the fit took over {MAX_SECONDS} s; give better starting values, or fewer parameters"
            )
        tick(max(steps / MAX_STEPS, seconds / MAX_SECONDS))
        return gradient(errors, values)

    with np.errstate(all="ignore"):
        found = least_squares(
            errors, start, slopes, x_scale="jac", max_nfev=MAX_STEPS, ftol=_TOLERANCE,
            xtol=_TOLERANCE, gtol=_TOLERANCE, loss="soft_l1" if knee else "linear", f_scale=knee or 1,
        )  # fmt: skip
    return Solution(found.x, float(found.cost), found.status > 0)
