"""Error surfaces over Sandia's a and ΔT, which show that only one of the two can be fitted."""

from dataclasses import dataclass

import numpy as np

from ..temperature.formula import Values
from ..temperature.weather import Weather

SIDE = 61


@dataclass(frozen=True)
class Surface:
    a: np.ndarray
    delta_t: np.ndarray
    error: np.ndarray  # one row per ΔT
    valley: np.ndarray  # the best ΔT at each a
    reference: tuple[float, float]


def sandia_cell_rise(
    poa_global: Values, wind: Values, a: Values, b: float, delta_t: Values
) -> Values:
    """Sandia's cell temperature above ambient in °C: G·exp(a + b·v) + ΔT·G/1000 (King et al., 2004).

    `poa_global` is G in W/m², and `wind` is v in m/s. `a` has no unit, `b` is in s/m and `delta_t` in °C.
    """
    return poa_global * (np.exp(a + b * wind) + delta_t / 1000)


def _axes(a: float, delta_t: float) -> tuple[np.ndarray, np.ndarray]:
    return a + np.linspace(-0.6, 0.6, SIDE), delta_t + np.linspace(-15, 15, SIDE)


def at_condition(poa_global: float, wind: float, a: float, b: float, delta_t: float) -> Surface:
    """|T(a, ΔT) − T(a*, ΔT*)| in °C at one `poa_global` in W/m² and `wind` in m/s. Ambient cancels.

    `a` and `delta_t` are a* and ΔT*, and `b` is held, in the units of `sandia_cell_rise`.
    """
    a_axis, delta_axis = _axes(a, delta_t)
    rises = sandia_cell_rise(poa_global, wind, a_axis, b, delta_axis[:, None])
    error = np.abs(rises - sandia_cell_rise(poa_global, wind, a, b, delta_t))
    valley = delta_t + 1000 * (np.exp(a + b * wind) - np.exp(a_axis + b * wind))
    return Surface(a_axis, delta_axis, error, valley, (a, delta_t))


def on_data(
    weather: Weather, power: np.ndarray, a0: float, a1: float, a: float, b: float
) -> Surface:
    """The RMSE of power in kW over a and ΔT, around a Sandia fit, whose ΔT is 0.

    Args:
        weather, power: Each point's weather in W/m², °C and m/s, and its power in kW.
        a0, a1, a, b: That fit's parameters, in kW/(W/m²), kW/(W/m²)/°C, no unit and s/m.
    """
    a_axis, delta_axis = _axes(a, 0.0)
    poa = weather.poa_global
    cooled, direct = (
        a1 * poa * term[:, 0] for term in weather.lagged(lambda g, v: [g * np.exp(b * v), g / 1000])
    )
    columns = np.column_stack([power - poa * (a0 + a1 * weather.lagged_air()), -cooled, -direct])
    gram = columns.T @ columns / len(power)
    weights = np.stack(np.broadcast_arrays(1.0, np.exp(a_axis), delta_axis[:, None]), axis=-1)
    error = np.sqrt(np.maximum(np.einsum("...i,ij,...j", weights, gram, weights), 0))
    valley = -(gram[0, 2] + np.exp(a_axis) * gram[1, 2]) / gram[2, 2]
    return Surface(a_axis, delta_axis, error, valley, (a, 0.0))
