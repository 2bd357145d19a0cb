"""The study: every setting of an analysis. None means "detect it" or "off"."""

from typing import Any, Literal, NoReturn

from pydantic import ValidationError, ValidationInfo, field_validator

from ...data.options import FileSettings, ReadOptions, Role, Settings, setting
from ...models.temperature.correction import CORRECTED
from ...models.temperature.library import DEFAULT_MODELS, MODELS
from .corrected import MODULE, SOURCE_LABELS, Corrected
from .custom_models import MAX_MODELS, CustomModel
from .expected import Expected
from .plant import Module, Reference, Site
from .procedure import (
    COMMON_STEPS,
    Acceptance,
    Accepted,
    Exclusion,
    Filters,
    Intervals,
    Report,
    Reporting,
    SunPatch,
)
from .reading import Input, Time
from .side_studies import Condition, DiagnosticSettings, Thermal
from .value_types import MODEL_LABELS, ModelKeys, Names, Units, Weights, power_models

STUDY_VERSION = 1
PROCEDURES: dict[str, dict[str, Any]] = {
    "paper": {},
    "e2848": {"filters": {"irradiance_band": 0.2, "outlier_sigmas": 2.0}},
    "pvcaptest": {
        "intervals": {"single": True},
        "filters": {"clear_sky": False, "order": ["envelope", "outliers", "reporting", "band"]},
    },
}


def _unknown_model(keys: list[str], built_in: dict[str, str], info: ValidationInfo) -> str:
    """What is wrong with these keys, or an empty text."""
    if "custom_models" not in info.data:  # they have a fault of their own
        return ""
    known = [*built_in, *(entry.name for entry in info.data["custom_models"])]
    if not (unknown := [key for key in keys if key not in known]):
        return ""
    unfit = "has no published values" if MODULE in built_in else "is not fitted to power"
    fault = unfit if unknown[0] in MODELS else "is not a model"
    return f'"{unknown[0]}" {fault}; choose from {", ".join(known)}'


def _refuse(section: str, name: str, fault: str) -> NoReturn:
    """In this form the fault points at the setting, and not at its whole section."""
    line: Any = {"type": "value_error", "loc": (name,), "input": "", "ctx": {"error": fault}}
    raise ValidationError.from_exception_data(section, [line])


class Study(Settings):
    version: int = setting(STUDY_VERSION, "Version", "Of this format.")
    procedure: Literal["paper", "e2848", "pvcaptest"] = setting(
        "paper", "Preset", "Common practice adds a ±20 % band and a 2σ rule.",
        choices={
            "paper": "The paper's", "e2848": "Common E2848 practice",
            "pvcaptest": "pvcaptest's usual sequence",
        },
        more="pvcaptest's is one test without a clear-sky filter: envelope, outliers, reporting, band.",
    )  # fmt: skip
    custom_models: list[CustomModel] = setting([], "Your own models", "")
    models: ModelKeys = setting(
        DEFAULT_MODELS, "Models", "All are fitted to the same points.", choices=MODEL_LABELS, min_length=1,
        more="These are fitted to power. It may name your own, which are all fitted if it is not set.",
    )  # fmt: skip
    site: Site = Site()
    columns: dict[Role, Names] | None = setting(
        None, "Columns", "[Role](files.md#roles-and-units) → a name or a list.", unset="detected",
        more="A study that has it uses only the roles it names.",
    )  # fmt: skip
    units: Units = setting({}, "Units", "Role → the unit in the file, if not the detected one.")
    weights: Weights = setting(
        {}, "Weights", "Role → one weight for each of its columns, in their order.",
        more="For sensors in several planes, give each plane's DC capacity or its share.",
    )  # fmt: skip
    time: Time = Time()
    input: Input = Input()
    files: dict[str, FileSettings] = setting(
        {},
        "Files",
        "A file's, folder's or archive's name → the keys of `[time]` and `[input]` on how it is written.",
    )
    intervals: Intervals = Intervals()
    filters: Filters = Filters()
    exclusions: list[Exclusion] = setting([], "Exclusions", "")
    reference: Reference = Reference()
    reporting: Reporting = Reporting()
    expected: Expected = Expected()
    test: Acceptance = Acceptance()
    corrected: Corrected = Corrected()
    accepted: list[Accepted] = setting([], "Accepted findings", "", max_length=100)
    report: Report = Report()
    surface: Condition = Condition()
    temperature: Thermal = Thermal()
    module: Module = Module()
    sun_patches: list[SunPatch] = setting([], "Patches of the sky", "", max_length=200)
    diagnostics: DiagnosticSettings = DiagnosticSettings()

    @field_validator("version")
    @classmethod
    def _supported_version(cls, version: int) -> int:
        if version > STUDY_VERSION:
            raise ValueError("this study is from a newer pvtempfit; upgrade to open it")
        return version

    @field_validator("custom_models")
    @classmethod
    def _few_and_distinct(cls, entries: list[CustomModel]) -> list[CustomModel]:
        if len(entries) > MAX_MODELS:
            raise ValueError(f"a study may have at most {MAX_MODELS} models of your own")
        names = [entry.name for entry in entries]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f'there is a model called "{twice[0]}" already; choose another name')
        return entries

    @field_validator("models")
    @classmethod
    def _known_models(cls, keys: list[str], info: ValidationInfo) -> list[str]:
        if fault := _unknown_model(keys, power_models(), info):
            raise ValueError(fault)
        return keys

    @field_validator("test")
    @classmethod
    def _known_test_model(cls, test: Acceptance, info: ValidationInfo) -> Acceptance:
        if fault := _unknown_model([test.model], power_models(), info):
            _refuse("test", "model", fault)
        return test

    @field_validator("corrected")
    @classmethod
    def _known_sources(cls, corrected: Corrected, info: ValidationInfo) -> Corrected:
        for name in ("source", "expected_source"):
            key = getattr(corrected, name)
            if fault := key is not None and _unknown_model([key], SOURCE_LABELS, info):
                _refuse("corrected", name, fault)
        return corrected

    @property
    def is_corrected(self) -> bool:
        """Whether the verdict rests on the temperature-corrected regression."""
        return self.test.model == CORRECTED.key or self.models == [CORRECTED.key]

    @property
    def has_rear_term(self) -> bool:
        """A model that is only compared must not change the irradiance of the contract's own."""
        return self.is_corrected and self.corrected.rear_term

    def read_options(self) -> ReadOptions:
        keys = set(FileSettings.model_fields)
        shared = self.time.model_dump(include=keys) | self.input.model_dump(
            include=keys, exclude_none=True
        )
        return ReadOptions(
            default=FileSettings(**shared),
            files=self.files,
            select=self.input.select,
            combine=self.input.combine,
            device_column=self.input.device_column,
            repeats=self.input.repeats,
            prefer=tuple(self.input.prefer),
            skip=(*self.input.skip, *self.expected.files),
        )

    def over(self, detected: dict[str, Any]) -> "Study":
        """This study, with what it leaves unstated filled in from its preset and then from `detected`."""
        stated = self.model_dump(exclude_unset=True, exclude_none=True)
        settings = merged(merged(detected, PROCEDURES[self.procedure]), stated)
        if self.custom_models:
            settings.setdefault("models", DEFAULT_MODELS + [m.name for m in self.custom_models])
        if self.test.model == CORRECTED.key:
            settings["models"] = [*settings.get("models", DEFAULT_MODELS), CORRECTED.key]
        order = settings.get("filters", {}).get("order", ())
        common = dict(values for step, values in COMMON_STEPS.items() if step in order)
        return Study.model_validate(merged({"filters": common} if common else {}, settings))


def merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    """A recursive merge, in which the values of `over` win."""
    result = dict(base)
    for name, value in over.items():
        both = isinstance(value, dict) and isinstance(base.get(name), dict)
        result[name] = merged(base[name], value) if both else value
    return result
