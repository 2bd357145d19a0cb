"""The settings that decide how files are read."""

from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, field_validator

from .time.zones import parse_zone

Role = Literal[
    "poa_global", "poa_rear", "temp_air", "wind_speed", "power", "temp_module", "ghi", "dni", "dhi",
    "poa_refcell", "beam_fraction", "blue_fraction", "spectrum",
    "solar_zenith", "solar_elevation", "solar_azimuth",
    "i_sc", "r_sc", "i_mp", "v_mp", "r_oc", "v_oc",
]  # fmt: skip
ROLES: tuple[Role, ...] = get_args(Role)


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class FileSettings(Settings):
    """How one file spells its stamps and numbers. None means: detect it."""

    column: str | None = None
    stamp: Literal["start", "end"] | None = None
    zone: str | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    decimal: Literal[".", ","] | None = None

    @field_validator("zone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        if zone is not None:
            parse_zone(zone)
        return zone


class ReadOptions(Settings):
    """Settings for all files, overrides by file name, and which rows to keep."""

    default: FileSettings = FileSettings()
    files: dict[str, FileSettings] = Field(default_factory=dict)
    select: dict[str, str] = Field(default_factory=dict)

    def for_file(self, name: str) -> FileSettings:
        """An override may name the file, or an archive or folder that holds it."""
        if not self.files:
            return self.default
        stated = self.default.model_dump(exclude_none=True)
        for key in (*name.split("/"), name):
            if key in self.files:
                stated |= self.files[key].model_dump(exclude_none=True)
        return FileSettings.model_construct(**stated)
