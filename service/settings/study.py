"""The study: every setting of an analysis. None means "detect it" or "off"."""

from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from ...data.options import FileSettings, ReadOptions, Role, Settings
from ...data.units import ROLE_RANGES, parse_unit, units_of
from ...models.temperature import MODELS, MOUNTINGS

STUDY_VERSION = 1
PROCEDURES: dict[str, dict[str, Any]] = {
    "paper": {},
    "e2848": {"filters": {"irradiance_band": 0.2, "outlier_sigmas": 2.0}},
}


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _distinct(names: list[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _known_model(key: str) -> str:
    if key not in MODELS:
        raise ValueError(f'"{key}" is not a model; choose from {", ".join(MODELS)}')
    return key


def _unit_name(role: str, text: str) -> str:
    unit = parse_unit(text)
    if unit is None or unit.quantity != ROLE_RANGES[role][0]:
        raise ValueError(f'"{text}" is not a unit of {role}; use {", ".join(units_of(role))}')
    return unit.name


def _moment(value: Any) -> Any:
    text = value.isoformat() if isinstance(value, date) else value
    try:
        datetime.fromisoformat(text)
    except (TypeError, ValueError):
        raise ValueError("write a date or a time, such as 2024-06-30 or 2024-06-30 14:05") from None
    return text


Names = Annotated[list[str], BeforeValidator(_listed), AfterValidator(_distinct)]
Units = Annotated[
    dict[Role, str], AfterValidator(lambda units: {r: _unit_name(r, u) for r, u in units.items()})
]
ModelKey = Annotated[str, AfterValidator(_known_model)]
Moment = Annotated[str, BeforeValidator(_moment)]


class Site(Settings):
    name: str | None = Field(default=None, max_length=200)
    dc_capacity_kw: float | None = Field(default=None, gt=0, le=1e7)
    ac_limit_kw: float | None = Field(default=None, gt=0, le=1e7)
    bifaciality: float | None = Field(default=None, ge=0, le=1)
    latitude: float | None = Field(default=None, ge=-90, le=90)
    longitude: float | None = Field(default=None, ge=-180, le=180)
    altitude: float = Field(default=0.0, ge=-500, le=6000)
    tilt: float | None = Field(default=None, ge=0, le=90)
    azimuth: float | None = Field(default=None, ge=0, le=360)
    tracking: bool = False
    max_angle: float = Field(default=60.0, gt=0, le=90)
    gcr: float = Field(default=0.35, gt=0, lt=1)
    backtrack: bool = True
    mounting: str = "open_rack_glass_polymer"
    row: int | None = Field(default=None, ge=1)
    wind_height_m: float | None = Field(default=None, gt=0, le=200)

    @field_validator("mounting")
    @classmethod
    def _known_mounting(cls, mounting: str) -> str:
        if mounting not in MOUNTINGS:
            raise ValueError(f"choose from {', '.join(MOUNTINGS)}")
        return mounting


class Time(FileSettings):
    shift_minutes: dict[Role, Annotated[float, Field(ge=-1440, le=1440)]] = Field(
        default_factory=dict
    )


class Input(Settings):
    decimal: Literal[".", ","] | None = None
    select: dict[str, Annotated[str, BeforeValidator(str)]] = Field(default_factory=dict)


class Intervals(Settings):
    days: int = Field(default=14, ge=1, le=3660)
    average_minutes: float = Field(default=15.0, gt=0, le=180)
    min_minutes: float = Field(default=750.0, ge=0)
    start: date | None = None
    end: date | None = None
    single: bool = False

    @field_validator("end")
    @classmethod
    def _not_before_start(cls, end: date | None, known: Any) -> date | None:
        if end and (start := known.data.get("start")) and end < start:
            raise ValueError("the last day is before the first")
        return end


class Range(Settings):
    column: str
    min: float | None = None
    max: float | None = None

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give a lowest or a highest value")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("the lowest value is above the highest")
        return self


class Filters(Settings):
    min_irradiance: float = Field(default=400.0, ge=0, le=1500)
    min_power_kw: float | None = Field(default=None, ge=0)
    clear_sky: bool = True
    clipping: bool = True
    max_irradiance: float | None = Field(default=None, gt=0)
    irradiance_band: float | None = Field(default=None, ge=0, lt=1)
    outlier_sigmas: float | None = Field(default=None, ge=0)
    max_sensor_spread: float | None = Field(default=None, gt=0, le=1)
    max_instability: float | None = Field(default=None, gt=0, le=1)
    first_hour: float | None = Field(default=None, ge=0, le=24)
    last_hour: float | None = Field(default=None, ge=0, le=24)
    min_power_factor: float | None = Field(default=None, ge=0, le=1)
    power_factor_column: str | None = None
    ranges: list[Range] = Field(default_factory=list, max_length=50)


class Exclusion(Settings):
    """A time range to leave out. An end given as a date includes that whole day."""

    start: Moment
    end: Moment
    reason: str = Field(default="", max_length=500)

    def span(self) -> tuple[datetime, datetime]:
        whole_day = timedelta(days=len(self.end) <= 10)
        return datetime.fromisoformat(self.start), datetime.fromisoformat(self.end) + whole_day

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        start, end = self.span()
        if end.replace(tzinfo=None) <= start.replace(tzinfo=None):
            raise ValueError("the end is not after the start")
        return self


class Reference(Settings):
    gamma_pdc: float = Field(default=-0.004, ge=-0.02, le=0)
    losses: float = Field(default=0.10, ge=0, lt=1)
    degradation: float = Field(default=0.0, ge=0, lt=1)
    u_c: float = Field(default=29.0, ge=3, le=300)
    u_v: float = Field(default=0.0, ge=0, le=100)


class Reporting(Settings):
    method: Literal["percentile", "mean", "balanced"] = "percentile"
    percentile: float = Field(default=60.0, ge=0, le=100)
    poa_global: float | None = Field(default=None, gt=0, le=1500)
    temp_air: float | None = Field(default=None, ge=-50, le=60)
    wind_speed: float | None = Field(default=None, ge=0, le=15)


class Expected(Settings):
    """How to read a simulation: a file given with the data, or `column` in the data itself."""

    kind: Literal["typical_year", "test_period"] | None = None
    column: str | None = None
    columns: dict[Role, Names] | None = None
    units: Units = Field(default_factory=dict)
    time: FileSettings = FileSettings()


class Acceptance(Settings):
    """The contract's model and tolerance, and the sensors' 95 % uncertainties."""

    model: ModelKey = "astm"
    tolerance: float | None = Field(default=None, ge=0, le=0.5)
    irradiance_uncertainty: float = Field(default=0.0, ge=0, le=0.5)
    power_uncertainty: float = Field(default=0.0, ge=0, le=0.5)
    temperature_uncertainty: float = Field(default=0.0, ge=0, le=10)
    wind_uncertainty: float = Field(default=0.0, ge=0, le=5)


class Condition(Settings):
    """Where the error surface is drawn; the defaults are the paper's."""

    poa_global: float = Field(default=1000.0, gt=0, le=1500)
    temp_air: float = Field(default=20.0, ge=-50, le=60)
    wind_speed: float = Field(default=1.0, ge=0, le=30)
    a: float = Field(default=-3.56, ge=-6, le=-1)
    b: float = Field(default=-0.075, ge=-1, le=0.2)
    delta_t: float = Field(default=3.0, ge=-20, le=20)


class Thermal(Settings):
    """Fits to measured module temperature, and the thermal lag that power fits may use too."""

    objective: Literal["rmse", "mae", "zero_bias"] = "rmse"
    min_irradiance: float = Field(default=200.0, ge=1, le=1500)
    transient: bool = False
    in_power_fits: bool = False
    module_mass_kg: float | None = Field(default=None, gt=0, le=100)
    module_area_m2: float | None = Field(default=None, gt=0, le=10)
    fit_mass: bool = False
    interpolate: bool = False
    wind_height_m: float | None = Field(default=None, gt=0, le=200)
    roughness_m: float = Field(default=0.25, gt=0, lt=2)
    noct: float = Field(default=45.0, ge=25, le=80)
    efficiency: float = Field(default=0.19, gt=0, lt=0.5)


class Module(Settings):
    """The module's values at STC, in A and V."""

    i_sc: float | None = Field(default=None, gt=0)
    i_mp: float | None = Field(default=None, gt=0)
    v_mp: float | None = Field(default=None, gt=0)
    v_oc: float | None = Field(default=None, gt=0)


class SunPatch(Settings):
    """Positions of the sun to leave out, in degrees. Azimuth runs clockwise from north."""

    azimuth: tuple[float, float]
    elevation: Annotated[tuple[float, float], AfterValidator(lambda ends: tuple(sorted(ends)))]
    reason: str = Field(default="", max_length=500)


class DiagnosticSettings(Settings):
    sky_model: Literal["isotropic", "haydavies", "reindl", "klucher", "king", "perez"] | None = None
    albedo: float = Field(default=0.25, ge=0, le=1)
    angular_a_r: float | None = Field(default=None, ge=0.01, le=1)
    blue_coefficients: tuple[float, float, float] | None = None
    min_irradiance: float = Field(default=20.0, gt=0, le=1500)


class Study(Settings):
    version: int = STUDY_VERSION
    procedure: Literal["paper", "e2848"] = "paper"
    models: Annotated[list[ModelKey], AfterValidator(_distinct)] = Field(
        default=list(MODELS), min_length=1
    )
    site: Site = Site()
    columns: dict[Role, Names] | None = None
    units: Units = Field(default_factory=dict)
    time: Time = Time()
    input: Input = Input()
    files: dict[str, FileSettings] = Field(default_factory=dict)
    intervals: Intervals = Intervals()
    filters: Filters = Filters()
    exclusions: list[Exclusion] = Field(default_factory=list, max_length=2000)
    reference: Reference = Reference()
    reporting: Reporting = Reporting()
    expected: Expected = Expected()
    test: Acceptance = Acceptance()
    surface: Condition = Condition()
    temperature: Thermal = Thermal()
    module: Module = Module()
    sun_patches: list[SunPatch] = Field(default_factory=list, max_length=200)
    diagnostics: DiagnosticSettings = DiagnosticSettings()

    @field_validator("version")
    @classmethod
    def _readable(cls, version: int) -> int:
        if version > STUDY_VERSION:
            raise ValueError("this study is from a newer pvtempfit; upgrade to open it")
        return version

    def read_options(self) -> ReadOptions:
        shared = self.time.model_dump(exclude={"shift_minutes"})
        shared["decimal"] = self.input.decimal or self.time.decimal
        return ReadOptions(
            default=FileSettings(**shared), files=self.files, select=self.input.select
        )

    def over(self, detected: dict[str, Any]) -> "Study":
        """This study, with detected settings and its procedure's wherever it states none."""
        stated = self.model_dump(exclude_unset=True, exclude_none=True)
        return Study.model_validate(merged(merged(detected, PROCEDURES[self.procedure]), stated))


def merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for name, value in over.items():
        both = isinstance(value, dict) and isinstance(base.get(name), dict)
        result[name] = merged(base[name], value) if both else value
    return result
