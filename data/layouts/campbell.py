"""Campbell Scientific's TOA5 logger files."""

from ..formats.catalog import Family
from .preset import Preset, title_of


def toa5(family: Family, row: int | None) -> Preset | None:
    return Preset("Campbell TOA5", "end") if "toa5" in title_of(family) else None
