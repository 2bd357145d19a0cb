"""The temperature-corrected test's model: power is brought to one cell temperature, then regressed."""

from dataclasses import dataclass

from .formula import Values
from .model import Model


@dataclass(frozen=True)
class Correction(Model):
    """It fits no temperature: each point comes with its cell temperature, measured or modelled."""

    rear_term: bool = False  # front and rear irradiance are two terms

    @property
    def inputs(self) -> list[str]:
        """No reporting condition but irradiance moves its capacity."""
        return ["poa_global"]

    @property
    def terms(self) -> list[str]:
        return ["1", "G", "Grear"][: 2 + self.rear_term]

    @property
    def printed_equation(self) -> str:
        return f"{self.equation} = c1 + c2·G" + " + c3·Grear" * self.rear_term

    def factor(self, temp_cell: Values) -> Values:
        """Power at `temp_cell` in °C, over power at the base temperature."""
        return 1 + self.published["gamma"] * (temp_cell - self.published["base"])


CORRECTED = Correction(
    key="corrected",
    label="Temperature-corrected",
    equation="P/(1 + gamma·(Tc − base))",
    published={"gamma": -0.004, "base": 25.0},
    units={"gamma": "1/°C", "base": "°C"},
    source="pvcaptest's temperature-corrected presets, with the cell temperature Tc",
    uses=("power",),
    fixed=True,
)
