"""What a power fit says about the physics, and how far that can be trusted."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..temperature.library import Parameters
from .power_fit import PowerFit

ON_BOUND = "search ended on a bound"
UNPHYSICAL = "unphysical signs"
UNDETERMINED = "parameters not determined by the data"
_SHAPE_SPREAD = 0.1  # s/m: an error this large spans every published wind coefficient
_TERM_NAMES = {
    "astm": ["G²", "G·v"],
    "faiman": ["G²/(1 + k·v)", "k"],
    "sandia": ["G²·exp(b·v)", "b"],
    "ross": ["G²"],
}


@dataclass(frozen=True)
class Coefficient:
    term: str
    value: float
    standard_error: float
    p_value: float


def physical_parameters(fit: PowerFit) -> Parameters:
    """A `fit`'s a0, a1, implied γ and model parameters, in PARAMETER_UNITS; NaN where none is real."""
    a0, a1, *products = map(float, fit.coefficients)
    model = fit.model
    scales = [product / a1 if a1 else np.nan for product in products]
    own = model.published if model.fixed else model.to_parameters(scales, fit.shape)
    rating = a0 + 25 * a1
    return {"a0": a0, "a1": a1, "gamma": a1 / rating if rating else np.nan, **own}


def flags(fit: PowerFit) -> list[str]:
    """Reasons not to trust a `fit`'s parameters. Its fitted power stands regardless."""
    model = fit.model
    a0, a1, *products = fit.coefficients
    errors = np.sqrt(np.diag(fit.covariance))
    unphysical = a0 <= 0 or a1 >= 0
    if not model.fixed:
        # With a1 < 0, sun must warm the module and wind must not.
        sun, windier = (
            float(np.dot(products, model.terms(800.0, wind, fit.shape))) for wind in (1.0, 2.0)
        )
        unphysical |= products[0] >= 0 or windier < sun - 1e-7 * abs(sun)
    vague = bool((2 * errors[1:3] > np.abs(fit.coefficients[1:3])).any())
    if model.shapes:
        vague |= errors[-1] > max(_SHAPE_SPREAD, abs(fit.shape))
    found = {ON_BOUND: fit.on_bound, UNPHYSICAL: unphysical, UNDETERMINED: vague}
    return [flag for flag, raised in found.items() if raised]


def significance(fit: PowerFit) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A `fit`'s coefficients, standard errors and t-test p-values, taking its points as independent."""
    values = np.array([*fit.coefficients, fit.shape][: len(fit.covariance)])
    errors, freedom = np.sqrt(fit.covariance.diagonal()), len(fit.residuals) - len(values)
    tails = special.stdtr(freedom, -np.abs(values) / np.maximum(errors, 1e-300))
    return values, errors, 2 * tails


def regression_table(fit: PowerFit) -> list[Coefficient]:
    """The `significance` of a `fit`, as one named row for each term."""
    model, (values, errors, p_values) = fit.model, significance(fit)
    extra = _TERM_NAMES.get(fit.key) or [f"term {n}" for n in range(1, len(values) - 1)]
    terms = ["G", "G·T"] if model.fixed else ["G", "G·Ta", *extra]
    return [
        Coefficient(term, float(value), float(error), float(p_value))
        for term, value, error, p_value in zip(terms, values, errors, p_values, strict=True)
    ]
