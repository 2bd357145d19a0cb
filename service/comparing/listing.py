"""The small TOML file that lists the studies for `pvtempfit compare`."""

from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from ...data.messages import InputError, quoted
from ...data.options import Settings
from ..settings.study_files import faults_in, read_toml
from ..settings.value_types import Names


class Listed(Settings):
    name: str = Field(min_length=1)
    files: Names = Field(min_length=1)
    expected: Names = Field(default_factory=list)
    study: str | None = None
    settings: dict[str, Any] = Field(default_factory=dict)  # applied over the study


class Listing(Settings):
    """Its paths are relative to the file's own folder."""

    title: str = ""
    procedure: str | dict[str, Any] | None = None
    studies: list[Listed] = Field(min_length=1)


def read_listing(path: Path) -> Listing:
    try:
        listing = Listing.model_validate(read_toml(path, "list of studies"))
    except ValidationError as invalid:
        details = " ".join(f"{fault.path}: {fault.text}." for fault in faults_in(invalid))
        raise InputError(
            f"{path.name} is not a list of studies. {details} Give each study as a [[studies]] table, "
            "with its name and files."
        ) from None
    names = [entry.name for entry in listing.studies]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(
            f"{path.name} lists {quoted(twice)} more than once. Give each its own name."
        )
    return listing
