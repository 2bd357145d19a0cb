"""Settings that say how to read the measured and the expected files."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ...data.options import DECIMAL_MARKS, Combination, FileSettings, Role, Settings, Zone, setting
from .value_types import MonthDay, Names, Units


class Clock(FileSettings):
    """How files spell their stamps, and how far their clock is off."""

    shift_minutes: dict[Role, Annotated[float, Field(ge=-1440, le=1440)]] = setting(
        {}, "Shift", "Moves it later in time.", "min", more="By role."
    )


class Time(Clock):
    """How the measured files spell their stamps."""

    exclusion_zone: Zone | None = setting(
        None, "Clock of exclusions", "For times written without an offset.",
        unset="the data's standard time",
    )  # fmt: skip


class Input(Settings):
    decimal: Literal[".", ","] | None = setting(
        None, "Decimal mark", "For 1,234 and the like.", unset="detected", choices=DECIMAL_MARKS,
        more="It outranks the one in `[time]`.",
    )  # fmt: skip
    select: dict[str, Annotated[str, BeforeValidator(str)]] = setting(
        {}, "Rows to keep", "Column → value, to choose one of several stacked plants.",
        more="`file` stands for the column where each has its own files.",
    )  # fmt: skip
    combine: dict[str, Combination] = setting(
        {}, "Devices to combine", "Column → `sum` or `mean`, for [stacked devices](files.md#devices).",
        more="`file` may also be `apart`.",
    )  # fmt: skip
    detect: list[Role] = setting(
        [], "Roles to detect", "Those still detected when `columns` names only others.",
        more="A mend keeps a role here while its columns are in question.",
    )  # fmt: skip
    counters: Names = setting(
        [], "Running totals", "Energy columns that count up, for ever or each day.",
        choices="from the data", more="Power is taken from their rise.",
    )  # fmt: skip
    negated: Names = setting(
        [], "Reversed sign", "Power columns in which generation is negative.",
        choices="from the data",
    )  # fmt: skip


class Expected(Settings):
    """How to read a simulation: a file given with the data, or a column in the data itself."""

    kind: Literal["typical_year", "test_period"] | None = setting(
        None, "The simulation is", "Detected from its dates if empty.",
        choices={"typical_year": "A typical year", "test_period": "Of the test period"},
    )  # fmt: skip
    column: str | None = setting(
        None, "Expected power column", "One in the measured data, in place of a file.",
        choices="from the data",
    )  # fmt: skip
    columns: dict[Role, Names] | None = setting(
        None, "Columns", "As at the top level, for the expected file.", unset="detected"
    )
    units: Units = setting({}, "Units", "As at the top level, for the expected file.")
    time: Clock = setting(
        Clock(), "Time", "Any key of `[time]` but `exclusion_zone`, for the expected file."
    )
    window_days: int = setting(
        30, "Typical-year window", "A shorter interval is widened to this.", "days", ge=1, le=365
    )
    start: MonthDay | None = setting(
        None, "Window from", "Month and day, such as 09-26.", unset="around the interval"
    )
    end: MonthDay | None = setting(None, "Window to", "It is included, and may lie past New Year.")
    max_irradiance: float | None = setting(
        None, "Expected ceiling", "Brighter expected points go.", "W/m²", gt=0,
        unset="`filters.max_irradiance`",
    )  # fmt: skip
    rear: Literal["shaded", "unshaded", "included"] | None = setting(
        None, "Simulated rear irradiance", "As the rear sensor sees it.", unset="shaded",
        choices={
            "shaded": "Net of the structure's shade",
            "unshaded": "Before the structure's shade",
            "included": "Already in the simulated POA",
        },
        more="`unshaded` takes `GlobBak` + `BackShd`; never with `site.rear_shade`.",
    )  # fmt: skip
