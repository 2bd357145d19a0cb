"""What a power fit says about the physics, and how far that can be trusted."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..temperature.formula import parse
from ..temperature.model import Parameters, in_symbols
from .corrected_fit import CorrectedFit
from .power_fit import PowerFit

ON_BOUND = "search ended on a bound"
UNSETTLED = "search did not settle"
UNPHYSICAL = "unphysical signs"
UNDETERMINED = "parameters not determined by the data"
_SHAPE_SPREAD = 0.1  # s/m: an error this large spans every published wind coefficient
POWER_UNITS = {"a0": "kW/(W/m²)", "a1": "kW/(W/m²)/°C", "gamma": "1/°C"}


@dataclass(frozen=True)
class Coefficient:
    term: str
    value: float
    standard_error: float
    p_value: float


def physical_parameters(fit: PowerFit) -> Parameters:
    """A `fit`'s a0, a1 and implied γ in POWER_UNITS, then the model's own; NaN where none is real."""
    if isinstance(fit, CorrectedFit):  # it finds no physics: γ and the base temperature are given
        return fit.model.published
    a0, a1, *products = map(float, fit.coefficients)
    own = fit.model.published | fit.searched
    if form := fit.model.projection:
        own = form.to_parameters([each / a1 if a1 else np.nan for each in products], fit.shape)
    rating = a0 + 25 * a1
    of_power = {"a0": a0, "a1": a1, "gamma": a1 / rating if rating else np.nan}
    # A formula may have a parameter of the same name.
    return {"power_" * (name in own) + name: value for name, value in of_power.items()} | own


def _rises(fit: PowerFit) -> tuple[float, ...]:
    """At 800 W/m² and at 1 and 2 m/s, in proportion to the rise above the air if a1 < 0."""
    model, winds = fit.model, (1.0, 2.0)
    if form := model.projection:
        terms = (form.term_values(800.0, wind, fit.shape) for wind in winds)
        return tuple(-float(np.dot(fit.coefficients[2:], each)) for each in terms)
    return tuple(float(model.rise(fit.searched, 800.0, wind)) for wind in winds)


def flags(fit: PowerFit) -> list[str]:
    """Reasons not to trust a `fit`'s parameters. Its fitted power stands regardless."""
    if isinstance(fit, CorrectedFit):  # light on either face must not lower the power
        return [UNPHYSICAL] * bool(
            (fit.coefficients[1:] < -np.sqrt(fit.covariance.diagonal()[1:])).any()
        )
    form, errors = fit.model.projection, np.sqrt(np.diag(fit.covariance))
    a0, a1, *products = fit.coefficients
    unphysical = a0 <= 0 or a1 >= 0
    if not fit.model.fixed:  # sun must warm the module, and wind must not
        rise, windier = _rises(fit)
        unphysical |= (products[0] >= 0 if form else rise <= 0) or windier > rise + 1e-7 * abs(rise)
    # With a projection, only the terms for ambient and for the sun must differ from 0.
    values = fit.coefficients[1:3] if form else np.array([a1, *fit.searched.values()])
    vague = bool((2 * errors[1 : 1 + len(values)] > np.abs(values)).any())
    if form and form.shape:
        vague |= errors[-1] > max(_SHAPE_SPREAD, abs(fit.shape))
    found = {ON_BOUND if form else UNSETTLED: fit.on_bound, UNPHYSICAL: unphysical}
    return [flag for flag, raised in (found | {UNDETERMINED: vague}).items() if raised]


def significance(fit: PowerFit) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A `fit`'s coefficients, standard errors and t-test p-values, taking its points as independent."""
    values = np.array([*fit.coefficients, *fit.searched.values()])
    errors, freedom = np.sqrt(fit.covariance.diagonal()), len(fit.residuals) - len(values)
    tails = special.stdtr(freedom, -np.abs(values) / np.maximum(errors, 1e-300))
    return values, errors, 2 * tails


def regression_table(fit: PowerFit) -> list[Coefficient]:
    """The `significance` of a `fit`, as one named row for each term."""
    form, (values, errors, p_values) = fit.model.projection, significance(fit)
    heat = ["G·T"]
    if form:
        heat = ["G·Ta", *(in_symbols(parse(f"poa_global * {term}")) for term in form.terms)]
    terms = fit.model.terms if isinstance(fit, CorrectedFit) else ["G", *heat, *fit.searched]
    return [
        Coefficient(term, float(value), float(error), float(p_value))
        for term, value, error, p_value in zip(terms, values, errors, p_values, strict=True)
    ]
