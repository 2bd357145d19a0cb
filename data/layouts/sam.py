"""The results and the weather files of NREL's System Advisor Model."""

import re

from ..formats.catalog import Family
from ..formats.headers import key
from ..time.zones import offset_text
from .preset import Preset, has_column


def sam_results(family: Family, row: int | None) -> Preset | None:
    return (
        Preset("SAM results", "start") if has_column(family, "system power generated.*") else None
    )


def sam_weather(family: Family, row: int | None) -> Preset | None:
    preamble = family.sheets[0].layout.preamble
    if len(preamble) < 2:
        return None
    facts = {key(name): value for name, value in zip(*preamble[-2:], strict=False)}

    def number(name: str, low: float, high: float) -> float | None:
        text = facts.get(name, "").replace(",", ".")
        valid = re.fullmatch(r"[-+]?\d+\.?\d*", text) and low <= float(text) <= high
        return float(text) if valid else None

    site = {
        "latitude": number("latitude", -90, 90),
        "longitude": number("longitude", -180, 180),
        "altitude": number("elevation", -500, 6000) or 0.0,
    }
    if None in site.values():
        return None
    hours = number("time zone", -14, 14)
    zone = None if hours is None else offset_text(round(hours * 3600))
    return Preset("SAM weather file", "start", zone, {"site": site})
