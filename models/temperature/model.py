"""What a temperature model is. Its fits, charts, tables, workbook and pasted code follow from this."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from .formula import Formula, Values, parse

Parameters = dict[str, float]
WEATHER = ("poa_global", "temp_air", "wind_speed")  # in W/m², °C and m/s
SYMBOLS = dict(zip(WEATHER, ("G", "Ta", "v"), strict=True))
LAG = "lag_minutes"  # a model with this parameter sees each input as its mean over past time
# It can be chosen for the power fits; it is fitted to module temperature and ranked; or it is
# scored at its published values.
Use = Literal["power", "module", "published"]
_ABSURD = 1e9  # °C; the squares of larger values could overflow


def in_symbols(formula: Formula, values: Mapping[str, float] | None = None) -> str:
    """A `formula` as papers print it, such as Ta + G·exp(a + b·v), with any `values` written in."""
    numbers = {name: f"{value:g}" for name, value in (values or {}).items()}
    # A parameter may itself be called G or v.
    symbols = {role: symbol for role, symbol in SYMBOLS.items() if symbol not in formula.names}
    text = formula.with_names(symbols | numbers)
    for plain, printed in ((" * ", "·"), (" / ", "/"), ("+ -", "- "), (" - ", " − ")):
        text = text.replace(plain, printed)
    return re.sub(r"\bG·G\b", "G²", text)


@dataclass(frozen=True)
class Projection:
    """A model's equation as Ta + c1·term + c2·term + …, whose terms have at most one parameter.

    The scales c1, c2, … are then solved exactly, and that one, the shape, is searched over its whole
    range. No starting value is needed. A model without this is fitted from its published values.
    """

    terms: tuple[str, ...]  # formulas of irradiance, wind and the shape
    parameters: dict[str, str]  # formulas of the scales and the shape
    shape: str = ""
    grid: Callable[[float], np.ndarray] | None = None  # the shapes to try, from the highest wind

    def term_values(self, poa_global: Values, wind_speed: Values, shape: Values) -> list[Values]:
        values = {"poa_global": poa_global, "wind_speed": wind_speed, self.shape: shape}
        return [parse(term)(values) for term in self.terms]

    def to_parameters(self, scales: Sequence[Values], shape: Values) -> dict[str, Values]:
        """NaN for a parameter that has no real value."""
        values = {f"c{n}": scale for n, scale in enumerate(scales, 1)} | {self.shape: shape}
        found = {name: parse(text)(values) for name, text in self.parameters.items()}
        return {name: np.where(np.isfinite(v), v, np.nan)[()] for name, v in found.items()}


@dataclass(frozen=True)
class Model:
    key: str
    label: str
    equation: str  # a formula for the temperature in °C; only a description if `simulate` is given
    published: Parameters  # or the starting values, where none are published
    source: str
    values_are: str = "published"
    units: dict[str, str] = field(default_factory=dict)
    uses: tuple[Use, ...] = ("power", "module", "published")
    fixed: bool = False  # its parameters stay at the published values
    of_cells: bool = False  # at its published values it gives the cells, not the module's back
    # Its call in pvlib.temperature, with names in braces. Without one, the equation is pasted.
    pvlib: str = ""
    projection: Projection | None = None
    sky: bool = False  # Faiman's with sky loss or a lag, which has a quick fit of its own
    # For a heat balance that steps through time: a function of seconds, weather and the parameters.
    simulate: Callable[..., np.ndarray] | None = None
    held: Parameters = field(default_factory=dict)  # values for inputs that a weather lacks

    @property
    def formula(self) -> Formula:
        return parse(self.equation)

    @property
    def inputs(self) -> list[str]:
        """The roles and columns that it needs."""
        names = WEATHER if self.simulate else self.formula.names
        return [name for name in names if name not in self.published]

    @property
    def other_inputs(self) -> list[str]:
        return [name for name in self.inputs if name not in WEATHER]

    @property
    def uses_wind(self) -> bool:
        return "wind_speed" in self.inputs

    @property
    def fits_wind(self) -> bool:
        return self.uses_wind and not self.fixed

    @property
    def takes_transient(self) -> bool:
        """Whether Prilliman's lag may be added to it."""
        return not (self.sky or self.simulate)

    @property
    def printed_equation(self) -> str:
        if self.simulate:
            return self.equation
        lagged = ", each input a mean over past time" * (LAG in self.published)
        return f"T = {in_symbols(self.formula)}{lagged}"

    def parameter_label(self, name: str) -> str:
        return f"{name} ({self.units[name]})" if name in self.units else name

    def with_published(self, **values: float) -> "Model":
        return replace(self, published=self.published | values)

    def temperature(self, parameters: Mapping[str, Values], inputs: Mapping[str, Values]) -> Values:
        """The steady temperature in °C. It is NaN where the formula has no value."""
        found = self.formula({**self.held, **inputs, **parameters})
        shape = np.broadcast_shapes(np.shape(found), np.shape(inputs["poa_global"]))
        return np.broadcast_to(np.where(np.abs(found) < _ABSURD, found, np.nan), shape)

    def rise(self, parameters: Parameters, poa_global: Values, wind_speed: Values) -> Values:
        """°C above air at 20 °C, at `poa_global` in W/m² and `wind_speed` in m/s."""
        weather = dict(zip(WEATHER, (poa_global, 20.0, wind_speed), strict=True))
        return self.temperature(parameters, weather) - 20
