"""Settings that say how to read the measured files."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ...data.options import (
    DECIMAL_MARKS,
    REPEATS,
    Combination,
    FileSettings,
    Repeats,
    Role,
    Settings,
    StampSettings,
    TableSettings,
    Zone,
    setting,
)
from .value_types import Names


class _Shifts(Settings):
    shift_minutes: dict[Role, Annotated[float, Field(ge=-1440, le=1440)]] = setting(
        {}, "Shift", "A positive shift moves it later.", "min", more="By role."
    )


class Clock(_Shifts, FileSettings):
    """How a simulation's file is laid out and spells its stamps, and how far its clock is off."""


class Time(_Shifts, StampSettings):
    """How the measured files spell their stamps."""

    decimal: Literal[".", ","] | None = setting(
        None, "Decimal mark", "It settles numbers such as 1,234.", unset="detected", choices=DECIMAL_MARKS,
        more="The one in `[input]` outranks it.",
    )  # fmt: skip
    exclusion_zone: Zone | None = setting(
        None, "Clock of exclusions", "It holds for times without an offset.",
        unset="the data's standard time",
    )  # fmt: skip


class Input(TableSettings):
    skip: Names = setting(
        [], "Sheets to leave out", "They may be sheets, or files of a folder or an archive.",
        choices="from the data", more="As the messages name them, such as `plant.xlsx/Notes`.",
    )  # fmt: skip
    device_column: str | None = setting(
        None, "Device column", "It tells plants or devices apart.", unset="detected",
        more="You are then asked which to use.",
    )  # fmt: skip
    repeats: Repeats | None = setting(
        None, "Rows with one stamp", "This holds where their values differ.", unset="missing",
        choices=REPEATS,
    )  # fmt: skip
    prefer: Names = setting(
        [], "Files that hold", "Where files overlap, the earliest in this list holds.",
        choices="from the data",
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
        more="A fix keeps a role here while its columns are in question.",
    )  # fmt: skip
    counters: Names = setting(
        [], "Running totals", "These energy columns count up, for ever or each day.",
        choices="from the data", more="Power is taken from their rise.",
    )  # fmt: skip
    negated: Names = setting(
        [], "Reversed sign", "In these power columns, generation is negative.",
        choices="from the data",
    )  # fmt: skip
