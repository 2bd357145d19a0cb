"""Settings of the temperature-corrected test."""

from ...data.options import Settings, setting
from ...models.temperature.library import ASTM, MODELS

MODULE, REFERENCE = "module", "reference"
# The other models of the library have no published values to calculate with.
_PUBLISHED = {key: model.label for key, model in MODELS.items() if model.values_are}
SOURCE_LABELS = {
    MODULE: "Measured module temperature",
    **_PUBLISHED,
    ASTM.key: "ASTM, tangent to Sandia",
    REFERENCE: "PVsyst, at the stated Uc and Uv",
}


class Corrected(Settings):
    """The [temperature-corrected test](corrected.md), which `test.model = "corrected"` chooses."""

    source: str = setting(
        MODULE, "Cell temperature from", "A model takes its published values.", choices=SOURCE_LABELS,
        more="Or the name of a model of your own, at its starting values.",
    )  # fmt: skip
    expected_source: str | None = setting(
        None, "Expected cell temperature from", "If empty, the simulation's own is used.",
        choices=SOURCE_LABELS, unset="the simulation's own",
        more="`module` needs a simulation of the test period.",
    )  # fmt: skip
    rear_term: bool = setting(
        False, "Rear irradiance as a term", "Front and rear are regressed apart.",
        more="G is then the front alone, for every filter and model.",
    )  # fmt: skip
    base_temperature: float = setting(
        25.0,
        "Base temperature",
        "Power is corrected to this cell temperature.",
        "°C",
        ge=-20,
        le=80,
    )
