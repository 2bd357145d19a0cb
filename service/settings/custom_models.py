"""The user's own temperature models."""

import re
from typing import Self

from pydantic import field_validator, model_validator

from ...data.options import ROLES, Settings, setting
from ...models.temperature.correction import CORRECTED
from ...models.temperature.formula import FUNCTIONS, MAX_LENGTH, NAME, parse
from ...models.temperature.library import MODELS
from ...models.temperature.model import LAG, Model
from .corrected import SOURCE_LABELS

MAX_MODELS = 10
MAX_PARAMETERS = 8
LEADER = "leader"  # stands for the best model, in the page and in the code to paste


class CustomModel(Settings):
    """A temperature model of your own, as [a formula](models.md#your-own-model)."""

    name: str = setting(
        ..., "Name", "It labels the model.", more="It is also the model's key.", max_length=40
    )
    formula: str = setting(
        ..., "Formula", "It gives the temperature in °C.", more=f"At most {MAX_LENGTH} characters."
    )
    parameters: dict[str, float] = setting(
        {}, "Starting values", "Write u0 = 25, u1 = 6.84.",
        more=f"Name → value, for at most {MAX_PARAMETERS} parameters. Without any, it is only scored.",
    )  # fmt: skip

    @field_validator("name")
    @classmethod
    def _free_name(cls, name: str) -> str:
        if not (name := name.strip()) or not name.isprintable():
            raise ValueError("give the model a name, in plain characters on one line")
        built_in = *MODELS.values(), CORRECTED
        taken = {
            LEADER,
            *SOURCE_LABELS,
            *(n.casefold() for m in built_in for n in (m.key, m.label)),
        }
        if name.casefold() in taken:
            raise ValueError(f'the name "{name}" is taken; choose another')
        return name

    @field_validator("formula")
    @classmethod
    def _well_formed(cls, formula: str) -> str:
        return parse(formula).text

    @model_validator(mode="after")
    def _parameters_are_in_the_formula(self) -> Self:
        if len(self.parameters) > MAX_PARAMETERS:
            raise ValueError(f"a formula may have at most {MAX_PARAMETERS} parameters")
        for name in self.parameters:
            if not re.fullmatch(NAME, name) or name in (*ROLES, *FUNCTIONS, "pi", LAG):
                raise ValueError(f'a parameter cannot be called "{name}"; choose another name')
            if name not in parse(self.formula).names:
                raise ValueError(f'"{name}" has a starting value, but is not in the formula')
        return self

    def as_model(self) -> Model:
        fixed, in_order = (
            not self.parameters,
            sorted(self.parameters, key=parse(self.formula).names.__getitem__),
        )
        return Model(
            key=self.name,
            label=self.name,
            equation=self.formula,
            published={name: self.parameters[name] for name in in_order},
            values_are="as written" if fixed else "starting values",
            source="Your own",
            uses=("power", "module", "published") if fixed else ("power", "module"),
            fixed=fixed,
        )
