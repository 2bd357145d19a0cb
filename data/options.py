"""How a setting is declared, and the settings that decide how files are read."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from .time.zones import parse_zone

Role = Literal[
    "poa_global", "poa_rear", "temp_air", "wind_speed", "power", "temp_module", "ghi", "dni", "dhi",
    "poa_refcell", "beam_fraction", "blue_fraction", "spectrum", "ir_down", "wind_direction",
    "solar_zenith", "solar_elevation", "solar_azimuth",
    "i_sc", "r_sc", "i_mp", "v_mp", "r_oc", "v_oc",
]  # fmt: skip
ROLES: tuple[Role, ...] = get_args(Role)
ROLE_LABELS = {
    "poa_global": "Plane-of-array irradiance",
    "poa_rear": "Rear irradiance",
    "temp_air": "Ambient temperature",
    "wind_speed": "Wind speed",
    "power": "Power",
    "temp_module": "Module temperature",
    "ghi": "Global horizontal irradiance",
    "dni": "Direct normal irradiance",
    "dhi": "Diffuse horizontal irradiance",
    "poa_refcell": "Reference cell",
    "beam_fraction": "Beam fraction",
    "blue_fraction": "Blue fraction",
    "spectrum": "Spectral irradiance",
    "ir_down": "Downwelling infrared",
    "wind_direction": "Wind direction",
    "solar_zenith": "Sun's zenith",
    "solar_elevation": "Sun's elevation",
    "solar_azimuth": "Sun's azimuth",
    "i_sc": "Isc",
    "r_sc": "Rsc",
    "i_mp": "Imp",
    "v_mp": "Vmp",
    "r_oc": "Roc",
    "v_oc": "Voc",
}
Combination = Literal["sum", "mean", "apart"]
Repeats = Literal["mean", "first", "last"]
REPEATS = {"mean": "Average them", "last": "The last holds", "first": "The first holds"}
FILE = "file"  # in place of a column name in select and combine, if each device has its own files
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "spaces": " "}
DECIMAL_MARKS = {".": "Point", ",": "Comma"}


def _known_zone(zone: str) -> str:
    parse_zone(zone)
    return zone


def _known_format(text: str) -> str:
    try:
        datetime.strptime(datetime.now(UTC).strftime(text), text)
    except (ValueError, re.error):
        text = ""
    if "%" not in text:
        raise ValueError("write each code at most once: %Y %y %m %b %d %j %H %I %p %M %S %f %z")
    return text


def _known_moment(value: Any) -> str:
    try:
        return datetime.fromisoformat(str(value)).isoformat(" ")
    except ValueError:
        raise ValueError("write a time such as 2024-06-30 14:05") from None


Zone = Annotated[str, AfterValidator(_known_zone)]


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def setting(
    default: Any,
    label: str,
    help: str,
    unit: str = "",
    *,
    unset: str = "",
    choices: Mapping[str, str] | Literal["from the data"] | None = None,
    more: str = "",
    **limits: Any,
) -> Any:
    """Declare a setting. Its validation, its control in the page and its row in the manual follow.

    A unit that starts with % is stored as a fraction. `unset` is what None stands for, `choices`
    labels the values on offer, and `more` continues the help in the manual alone.
    """
    extra: Any = {"unit": unit, "unset": unset, "choices": choices, "more": more}
    return Field(default, title=label, description=help, json_schema_extra=extra, **limits)


class TableSettings(Settings):
    """How one file lays out its table and spells its numbers."""

    header_row: int | None = setting(
        None, "Header row", "Give the row of names, from 0 to 250; 0 is none.", unset="detected",
        more="Counted from 1, as the first rows are shown.", ge=0, le=250,
    )  # fmt: skip
    separator: Literal["comma", "semicolon", "tab", "bar", "spaces"] | None = setting(
        None, "Separator", "It stands between the cells.", unset="detected",
        choices={name: name.capitalize() for name in SEPARATORS},
    )  # fmt: skip
    decimal: Literal[".", ","] | None = setting(
        None,
        "Decimal mark",
        "It settles numbers such as 1,234.",
        unset="detected",
        choices=DECIMAL_MARKS,
    )


class StampSettings(Settings):
    """How one file spells its stamps."""

    column: str | None = setting(
        None, "Time column", "Name it if the wrong one was taken.", unset="detected"
    )
    more_columns: list[str] = setting(
        [], "More time columns", "If the stamp is split: the rest, from days down to seconds.",
        max_length=5,
    )  # fmt: skip
    format: Annotated[str, AfterValidator(_known_format)] | None = setting(
        None, "Time format", "Write it like %d.%m.%Y %H:%M.", unset="detected",
        more="Python's `strptime` codes, for the time columns joined by spaces.",
    )  # fmt: skip
    first_stamp: Annotated[str, BeforeValidator(_known_moment)] | None = setting(
        None, "First row's time", "Rows without stamps need it, as 2024-06-30 00:00.",
        unset="from the time column",
    )  # fmt: skip
    step_minutes: float | None = setting(
        None, "Step of the rows", "Rows without stamps need it.", "min", gt=0, le=180
    )
    stamp: Literal["start", "middle", "end"] | None = setting(
        None, "A stamp marks", "It may be the sample's start, middle or end.", unset="detected",
        choices={
            "start": "The start of the sample",
            "middle": "The middle of the sample",
            "end": "The end of the sample",
        },
    )  # fmt: skip
    zone: Zone | None = setting(
        None,
        "Time zone",
        "Write UTC-7, or America/Denver if it follows daylight saving.",
        unset="detected",
    )
    date_order: Literal["day_first", "month_first", "partly_swapped"] | None = setting(
        None, "Date order", "It settles dates such as 01/02/2024.", unset="detected",
        choices={
            "day_first": "Day first",
            "month_first": "Month first",
            "partly_swapped": "Swapped on days 1 to 12",
        },
    )  # fmt: skip

    @property
    def time_columns(self) -> list[str]:
        return [self.column, *self.more_columns] if self.column else []


class FileSettings(TableSettings, StampSettings):
    """How one file is laid out, and spells its stamps and numbers."""


def holds(outer: str, inner: str) -> bool:
    """A folder, an archive or a workbook holds its contents, and anything holds itself."""
    return f"{inner}/".startswith(f"{outer}/")


def nested(path: Sequence[str], settings: dict[str, Any]) -> dict[str, Any]:
    """Settings under the study's tables that `path` names."""
    return {path[0]: nested(path[1:], settings)} if path else settings


class ReadOptions(Settings):
    """Settings for all files, overrides by file name, and what to do with stacked devices."""

    default: FileSettings = FileSettings()
    files: dict[str, FileSettings] = Field(default_factory=dict)
    select: dict[str, str] = Field(default_factory=dict)
    combine: dict[str, Combination] = Field(default_factory=dict)
    device_column: str | None = None
    repeats: Repeats | None = None
    prefer: tuple[str, ...] = ()  # files whose rows hold where files overlap
    skip: tuple[str, ...] = ()  # files or sheets to leave out
    only: tuple[str, ...] = ()  # if given, all others are left out
    first_rows: int | None = None  # rows to read of each family, to detect columns by their values

    def reads(self, name: str) -> bool:
        """Whether to open a file or a sheet. A folder or an archive stands for all that it holds."""
        wanted = not self.only or any(holds(n, name) or holds(name, n) for n in self.only)
        return wanted and not any(holds(skipped, name) for skipped in self.skip)

    def for_file(self, name: str) -> FileSettings:
        """The defaults, overridden by the settings for this file or for its archive or folder."""
        if not self.files:
            return self.default
        stated = self.default.model_dump(exclude_none=True)
        for key in (*name.split("/"), name):
            if key in self.files:
                own = self.files[key].model_dump(exclude_defaults=True)
                stated |= {"more_columns": []} | own if "column" in own else own
        return FileSettings.model_construct(**stated)
