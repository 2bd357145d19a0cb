"""The cell-temperature models that are fitted to power and to measured module temperature.

Each is T = Ta + Σ scale·term(G, v, shape), with T and Ta in °C, G in W/m² and v in m/s. It is linear
in its scales, and has at most one other parameter, its shape.

astm    T = Ta + b·G + c·v               ASTM E2848's regression (Anderson, Kemnitz and Boyd, 2021)
faiman  T = Ta + G/(U0 + U1·v)           Faiman (2008); the shape is k = U1/U0
sandia  T = Ta + G·exp(a + b·v)          King et al. (2004); the shape is b
ross    T = Ta + G·(NOCT − 20)/800       Ross (1981)
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

Values = Any  # floats, or arrays that broadcast together
Parameters = dict[str, float]
ABSORPTION = 0.9
DEFAULT_EFFICIENCY = 0.1  # pvlib's, where the module's own is not stated
GRID_POINTS = 61
# Sandia's a and b under pvlib's names for the mountings. A test holds them equal to pvlib's.
MOUNTINGS = {
    "open_rack_glass_polymer": {"a": -3.56, "b": -0.075},
    "open_rack_glass_glass": {"a": -3.47, "b": -0.0594},
    "close_mount_glass_glass": {"a": -2.98, "b": -0.0471},
    "insulated_back_glass_polymer": {"a": -2.81, "b": -0.0455},
}
PARAMETER_UNITS = {
    "a0": "kW/(W/m²)", "a1": "kW/(W/m²)/°C", "gamma": "1/°C", "u0": "W/m²/°C", "u1": "W·s/m³/°C",
    "u_c": "W/m²/°C", "u_v": "W·s/m³/°C", "noct": "°C", "sky_loss": "W/m²",
}  # fmt: skip


@dataclass(frozen=True)
class Model:
    key: str
    label: str
    terms: Callable[[Values, Values, Values], list[Values]]  # of irradiance, wind and shape
    to_parameters: Callable[[Sequence[float], float], Parameters]  # of scales and shape
    from_parameters: Callable[[Parameters], tuple[list[float], float]]
    published: Parameters
    shapes: Callable[[float], np.ndarray] | None = None  # the search grid, from the highest wind
    fixed: bool = False  # its parameters stay at the published values
    uses_wind: bool = True

    @property
    def fits_wind(self) -> bool:
        return self.uses_wind and not self.fixed

    def rise(self, parameters: Parameters, poa_global: Values, wind_speed: Values) -> Values:
        """Module temperature above ambient in °C, at `poa_global` in W/m² and `wind_speed` in m/s."""
        scales, shape = self.from_parameters(parameters)
        terms = self.terms(poa_global, wind_speed, shape)
        return sum(scale * term for scale, term in zip(scales, terms, strict=True))


_SANDIA_SHAPES = np.linspace(-1, 0.2, GRID_POINTS).round(12)
_COOLING_SHAPES = np.geomspace(0.004, 10, GRID_POINTS - 9)


@lru_cache(maxsize=256)
def _faiman_shapes(highest_wind: float) -> np.ndarray:
    """U1/U0 in [−0.5/max(10, v_max), 10], densest near 0, where the fit changes fastest."""
    lowest = -0.5 / max(10.0, highest_wind)
    return np.r_[np.linspace(lowest, 0, 9), _COOLING_SHAPES]


def _reciprocal(value: float) -> float:
    return 1 / value if value else np.nan


_SANDIA = Model(
    "sandia",
    "Sandia",
    lambda g, v, b: [g * np.exp(b * v)],
    lambda scales, b: {"a": float(np.log(scales[0])) if scales[0] > 0 else np.nan, "b": b},
    lambda p: ([float(np.exp(p["a"]))], p["b"]),
    {"a": -3.56, "b": -0.075},
    lambda highest_wind: _SANDIA_SHAPES,
)
MODELS = {
    model.key: model
    for model in (
        Model(
            "astm",
            "ASTM",
            lambda g, v, _: [g, v],
            lambda scales, _: {"b": scales[0], "c": scales[1]},
            lambda p: ([p["b"], p["c"]], 0.0),
            {"b": 1.0, "c": 1.0},  # only starting values: the model has no published ones
        ),
        Model(
            "faiman",
            "Faiman",
            lambda g, v, k: [g / (1 + k * v)],
            lambda scales, k: {"u0": _reciprocal(scales[0]), "u1": k * _reciprocal(scales[0])},
            lambda p: ([1 / p["u0"]], p["u1"] / p["u0"]),
            {"u0": 25.0, "u1": 6.84},
            _faiman_shapes,
        ),
        _SANDIA,
        replace(_SANDIA, key="sandia_default", label="Sandia (Default)", shapes=None, fixed=True),
        Model(
            "ross",
            "Ross",
            lambda g, v, _: [g],
            lambda scales, _: {"noct": 20 + 800 * scales[0]},
            lambda p: ([(p["noct"] - 20) / 800], 0.0),
            {"noct": 45.0},
            uses_wind=False,
        ),
    )
}


def for_mounting(key: str, mounting: str) -> Model:
    """The model named `key`, with Sandia's published a and b for a `mounting` in MOUNTINGS."""
    model = MODELS[key]
    if model.terms is not _SANDIA.terms:
        return model
    return replace(model, published=MOUNTINGS[mounting])


def heat_share(efficiency: float | None) -> float:
    """The share of irradiance that becomes heat in PVsyst's model. `efficiency` is a fraction."""
    return ABSORPTION * (1 - (efficiency or DEFAULT_EFFICIENCY))


def pvsyst_temperature(
    poa_global: Values, temp_air: Values, wind_speed: Values, u_c: float, u_v: float,
    efficiency: float | None = None,
) -> Values:  # fmt: skip
    """PVsyst's cell temperature in °C: Ta + absorption·(1 − efficiency)·G / (Uc + Uv·v).

    Args:
        poa_global, temp_air, wind_speed: G in W/m², Ta in °C and v in m/s.
        u_c, u_v: The constant heat loss in W/m²/°C, and that by wind in W·s/m³/°C.
        efficiency: The module's, as a fraction; 0.1 if None.
    """
    return temp_air + heat_share(efficiency) * poa_global / (u_c + u_v * wind_speed)


def temperature_factor(temperature: Values, gamma_pdc: float) -> Values:
    """PVWatts's 1 + γ·(T − 25), for a cell `temperature` in °C and `gamma_pdc` as a fraction per °C."""
    return 1 + gamma_pdc * (temperature - 25)
