"""PVsyst's hourly output."""

from ..formats.catalog import Family
from .preset import Preset, has_column, title_of


def pvsyst_output(family: Family, row: int | None) -> Preset | None:
    known = "pvsyst" in title_of(family) or has_column(family, "globinc")
    return Preset("PVsyst hourly output", "start") if known else None
