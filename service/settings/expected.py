"""Settings that say how to read the simulation."""

from typing import Literal

from ...data.options import FileSettings, ReadOptions, Role, Settings, setting
from .reading import Clock
from .value_types import MonthDay, Names, Units


class Expected(Settings):
    """How to read a simulation: a file given with the data, or a column in the data itself."""

    kind: Literal["typical_year", "test_period"] | None = setting(
        None, "The simulation is", "If empty, its dates decide.",
        choices={"typical_year": "A typical year", "test_period": "Of the test period"},
    )  # fmt: skip
    files: Names = setting(
        [], "Simulation among the data", "These of the measured files are the simulation.",
        choices="from the data",
    )  # fmt: skip
    column: str | None = setting(
        None, "Expected power column", "A column of the data can stand in for a file.",
        choices="from the data",
    )  # fmt: skip
    share: float | None = setting(
        None, "Block's share of the simulation", "State it if the data is of one block.", "%",
        unset="the whole", gt=0, le=1,
        more="It scales the simulated power. State the DC capacity and the AC limit for the block.",
    )  # fmt: skip
    columns: dict[Role, Names] | None = setting(
        None, "Columns", "As at the top level, for the expected file.", unset="detected"
    )
    units: Units = setting({}, "Units", "As at the top level, for the expected file.")
    stops: Names = setting(
        [], "Other stops", "Hours with a loss in these simulated columns are dropped.",
        choices="from the data",
    )  # fmt: skip
    time: Clock = setting(
        Clock(), "Time", "Any key of `[time]` but `exclusion_zone`, for the expected file."
    )
    window_days: int = setting(
        30, "Typical-year window", "A shorter interval is widened to this.", "days", ge=1, le=365
    )
    start: MonthDay | None = setting(
        None, "Window from", "Give month and day, such as 09-26.", unset="around the interval"
    )
    end: MonthDay | None = setting(None, "Window to", "It is included, and may lie past New Year.")
    max_irradiance: float | None = setting(
        None, "Expected ceiling", "Expected points above it are left out.", "W/m²", gt=0,
        unset="`filters.max_irradiance`",
    )  # fmt: skip
    rear: Literal["shaded", "unshaded", "included"] | None = setting(
        None, "Simulated rear irradiance", "Choose what the rear sensor sees.", unset="shaded",
        choices={
            "shaded": "Net of the structure's shade",
            "unshaded": "Before the structure's shade",
            "included": "Already in the simulated POA",
        },
        more="`unshaded` takes `GlobBak` + `BackShd`; never with `site.rear_shade`.",
    )  # fmt: skip

    def read_options(self) -> ReadOptions:
        layout = FileSettings(**self.time.model_dump(include=set(FileSettings.model_fields)))
        return ReadOptions(default=layout, only=tuple(self.files))
