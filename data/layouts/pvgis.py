"""The hourly series of the European Commission's PVGIS, whose stamps are in UTC but do not say so."""

import re

from ..formats.catalog import Family
from .preset import Preset, has_column


def pvgis_series(family: Family, row: int | None) -> Preset | None:
    first = family.sheets[0]
    pvgis_stamps = any(re.fullmatch(r"\d{8}:\d{4}", cell.strip()) for cell in first.preview[0])
    if not (pvgis_stamps and has_column(family, "t2m") and has_column(family, "ws10m")):
        return None
    return Preset("PVGIS", zone="UTC")
