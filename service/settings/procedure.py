"""Settings of the test's procedure: which points count, and how they are judged."""

from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, field_validator, model_validator

from ...data.options import Settings, setting
from .value_types import MODEL_LABELS, Moment, Names, TimeOfDay

Step = Literal["envelope", "outliers", "reporting", "band"]
STEP_LABELS = {
    "envelope": "Elliptic envelope",
    "outliers": "Outlier rule",
    "reporting": "Reporting conditions",
    "band": "Irradiance band",
}
# Each step's setting, and its default for when `filters.order` names the step but gives it no value.
COMMON_STEPS = {
    "envelope": ("envelope_share", 0.04),
    "outliers": ("outlier_sigmas", 2.0),
    "band": ("irradiance_band", 0.2),
}


class Intervals(Settings):
    days: int = setting(
        14, "Interval length", "Each interval is tested on its own.", "days", ge=1, le=3660
    )
    average_minutes: float = setting(
        15.0, "Averaging", "One point is the mean of this time.", "min", gt=0, le=180
    )
    min_minutes: float = setting(
        750.0, "Least data", "An interval with less is skipped.", "min", ge=0
    )
    min_days: int = setting(
        3, "Least days", "A test with points on fewer is incomplete.", "days", ge=1, le=3660
    )
    start: date | None = setting(None, "First day", "Write it like 2024-06-01.", unset="the data's")
    end: date | None = setting(None, "Last day", "It is included.", unset="the data's")
    single: bool = setting(False, "One test", "All dates are tested together.")

    @field_validator("end")
    @classmethod
    def _not_before_start(cls, end: date | None, info: Any) -> date | None:
        if end and (start := info.data.get("start")) and end < start:
            raise ValueError("the last day is before the first")
        return end


class Range(Settings):
    """Bounds on any column. One sample outside them drops its point."""

    column: str = setting(
        ...,
        "Range on a column",
        "Use it for status flags or backtracking.",
        choices="from the data",
    )
    min: float | None = setting(
        None, "Lowest value kept", "If empty, there is no lower bound.", "file's unit"
    )
    max: float | None = setting(
        None, "Highest value kept", "If empty, there is no upper bound.", "file's unit"
    )

    @model_validator(mode="after")
    def _has_valid_bounds(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give a lowest or a highest value")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("the lowest value is above the highest")
        return self


class Filters(Settings):
    min_irradiance: float = setting(
        400.0, "Irradiance floor", "Points below it are left out.", "W/m²", ge=0, le=1500
    )
    min_power_kw: float | None = setting(
        None,
        "Power floor",
        "Points below it are left out.",
        "kW",
        unset="1 % of the DC capacity",
        ge=0,
    )
    clear_sky: bool = setting(True, "Clear sky only", "Cloudy samples are left out.")
    clipping: bool = setting(True, "Drop clipping", "Power from 98 % of the AC limit is left out.")
    max_irradiance: float | None = setting(
        None, "Irradiance ceiling", "Points above it are left out.", "W/m²", unset="off", gt=0
    )
    irradiance_band: float | None = setting(
        None,
        "Irradiance band",
        "It lies around the reporting value; 0 is off.",
        "%",
        unset="off",
        ge=0,
        lt=1,
    )
    outlier_sigmas: float | None = setting(
        None, "Outlier limit", "Larger residuals are left out; 0 is off.", "σ", unset="off", ge=0
    )
    envelope_share: float | None = setting(
        None, "Elliptic envelope", "It drops this share of the points; 0 is off.", "%",
        unset="off", more="On irradiance and power.", ge=0, le=0.5,
    )  # fmt: skip
    order: list[Step] | None = setting(
        None, "Order of steps", "They run in the order that you pick them.", choices=STEP_LABELS,
        unset="see [the steps](method.md#the-contracts-procedure)", max_length=8,
        more="A step that it names without a value takes 4 %, 2σ or ±20 %.",
    )  # fmt: skip
    backtracking: bool = setting(
        False, "Drop backtracking", "It is found from the tracker's geometry."
    )
    max_sensor_spread: float | None = setting(
        None,
        "Sensor disagreement",
        "A wider range across POA sensors drops the point.",
        "%",
        unset="off",
        gt=0,
        le=1,
    )
    max_instability: float | None = setting(
        None,
        "Unstable irradiance",
        "A larger standard deviation drops the point.",
        "%",
        unset="off",
        gt=0,
        le=1,
    )
    first_hour: float | None = setting(
        None, "From hour", "Use standard time; 9.5 is 09:30.", "h", unset="off", ge=0, le=24
    )
    last_hour: float | None = setting(
        None, "To hour", "Use standard time.", "h", unset="off", ge=0, le=24
    )
    min_power_factor: float | None = setting(
        None,
        "Lowest power factor",
        "It runs from 0 to 1, leading or lagging.",
        unset="off",
        ge=0,
        le=1,
    )
    power_factor_column: str | None = setting(
        None, "Power factor column", "If empty, it is found by its name.", choices="from the data"
    )
    ranges: list[Range] = setting([], "Ranges", "", max_length=50)

    @field_validator("order")
    @classmethod
    def _possible_order(cls, order: list[Step] | None) -> list[Step] | None:
        if order and order.count("reporting") > 1:
            raise ValueError("the reporting conditions are found once")
        if order and "reporting" in order and "band" in order[: order.index("reporting")]:
            raise ValueError(
                "the band lies around the reporting irradiance, so put it after reporting"
            )
        return order or None


class Exclusion(Settings):
    """A time range to leave out."""

    start: Moment = setting(
        ..., "Exclude from", "", more="A date or a time, [on this clock](files.md#time)."
    )
    end: Moment = setting(..., "Exclude to", "", more="The same. A date includes that whole day.")
    daily_from: TimeOfDay | None = setting(
        None, "Each day from", "", unset="00:00",
        more="Such as `\"08:30\"`. With it, only these hours of each day are left out, on both sides.",
    )  # fmt: skip
    daily_to: TimeOfDay | None = setting(None, "Each day to", "", unset="24:00", more="The same.")
    reason: str = setting("", "Reason", "", more="The report prints it.", max_length=500)

    @property
    def daily(self) -> str:
        """The hours of an exclusion that recurs, as text; otherwise empty."""
        recurs = self.daily_from or self.daily_to
        return f"{self.daily_from or '00:00'} to {self.daily_to or '24:00'}" if recurs else ""

    def hours(self) -> tuple[timedelta, timedelta]:
        """From midnight to the two ends of the daily hours, which may run into the next day."""
        first, last = (
            timedelta(hours=int(text[:2]), minutes=int(text[3:]))
            for text in (self.daily_from or "00:00", self.daily_to or "24:00")
        )
        return first, last + timedelta(days=last < first)

    def span(self) -> tuple[datetime, datetime]:
        whole_day = timedelta(days=len(self.end) <= 10)
        return datetime.fromisoformat(self.start), datetime.fromisoformat(self.end) + whole_day

    @model_validator(mode="after")
    def _end_after_start(self) -> Self:
        start, end = self.span()
        if end.replace(tzinfo=None) <= start.replace(tzinfo=None):
            raise ValueError("the end is not after the start")
        if len(set(self.hours())) == 1:
            raise ValueError("the daily hours end where they start")
        return self


class SunPatch(Settings):
    """Positions of the sun to leave out."""

    azimuth: tuple[float, float] = setting(..., "Azimuth", "Two ends, clockwise from north.", "°")
    elevation: Annotated[tuple[float, float], AfterValidator(lambda ends: tuple(sorted(ends)))] = (
        setting(..., "Elevation", "Two ends.", "°")
    )
    reason: str = setting("", "Reason", "The report prints it.", max_length=500)


class Accepted(Settings):
    """A finding that you let stand, so that the test gets its verdict."""

    code: str = setting(..., "Code", "As `note_details` gives it.", max_length=100)
    subject: Names | None = setting(
        None, "Subject", "The finding's column, or a list of them.", unset="every one with the code"
    )
    reason: str = setting(..., "Reason", "The report prints it.", max_length=500)

    @field_validator("reason")
    @classmethod
    def _not_blank(cls, reason: str) -> str:
        if not reason.strip():
            raise ValueError("say why the finding can stand, because the report prints it")
        return reason.strip()


class Reporting(Settings):
    method: Literal["percentile", "mean", "balanced", "even"] = setting(
        "percentile", "Reporting irradiance by", "It is taken from the points.",
        choices={
            "percentile": "Percentile", "mean": "Mean", "balanced": "Balanced 40/60",
            "even": "Even split",
        },
        more="Of the bands with 40 to 60 % of their points on either side, balanced is the fullest "
        "and even is the nearest to 50/50.",
    )  # fmt: skip
    side: Literal["measured", "expected"] = setting(
        "measured", "Reporting conditions from", "This side's points give them.",
        choices={"measured": "The measured data", "expected": "The expected data"},
    )  # fmt: skip
    percentile: float = setting(
        60.0, "Percentile", "It is of irradiance, from 0 to 100.", ge=0, le=100
    )
    poa_global: float | None = setting(
        None,
        "Reporting irradiance",
        "If empty, it is taken from the points.",
        "W/m²",
        gt=0,
        le=1500,
    )
    temp_air: float | None = setting(
        None, "Reporting temperature", "If empty, it is the points' mean.", "°C", ge=-50, le=60
    )
    wind_speed: float | None = setting(
        None, "Reporting wind", "If empty, it is the points' mean.", "m/s", ge=0, le=15
    )
    poa_rear: float | None = setting(
        None, "Reporting rear irradiance", "If empty, it is the points' mean.", "W/m²", ge=0, le=1000,
        more="Only with `corrected.rear_term`.",
    )  # fmt: skip


class Acceptance(Settings):
    """The contract's model and tolerance, and the sensors' uncertainties."""

    model: str = setting(
        "astm",
        "Contract's model",
        "The headline ratio uses it.",
        choices=MODEL_LABELS,
        more="Or the name of one of your own.",
    )
    tolerance: float | None = setting(
        None, "Tolerance", "3 % passes a ratio of 0.97 or more.", "%",
        more="Without it there is no verdict.", ge=0, le=0.5,
    )  # fmt: skip
    guaranteed_kw: float | None = setting(
        None,
        "Guaranteed capacity",
        "The tested capacity is this times the ratio.",
        "kW",
        gt=0,
        le=1e7,
    )
    sensor_spread: bool = setting(
        False, "Count the sensors' spread", "It then widens the 95 % interval."
    )
    irradiance_uncertainty: float = setting(
        0.0, "Irradiance uncertainty", "Give it at 95 % confidence.", "%", ge=0, le=0.5
    )
    power_uncertainty: float = setting(
        0.0, "Meter uncertainty", "Give it at 95 % confidence.", "%", ge=0, le=0.5
    )
    temperature_uncertainty: float = setting(
        0.0, "Temperature uncertainty", "Give it at 95 % confidence.", "°C", ge=0, le=10
    )
    wind_uncertainty: float = setting(
        0.0, "Wind uncertainty", "Give it at 95 % confidence.", "m/s", ge=0, le=5
    )


class Report(Settings):
    """What the report says besides the result."""

    owner: str | None = setting(None, "Owner", "This party signs the report.", max_length=120)
    contractor: str | None = setting(
        None, "Contractor", "This party signs the report.", max_length=120
    )
    engineer: str | None = setting(
        None, "Engineer", "The report says who ran the test.", max_length=120
    )
    clause: str | None = setting(
        None, "Contract clause", "Name the one that calls for the test.", max_length=200
    )
    sensors: str | None = setting(
        None, "Sensor list", "Give makes, serial numbers and calibration dates.", max_length=1000
    )
    remarks: str | None = setting(None, "Remarks", "The first page prints them.", max_length=800)
    appendix: bool = setting(
        True, "With the appendix", "It has the other models, the days and all notes."
    )
