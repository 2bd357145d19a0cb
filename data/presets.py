"""Facts about known layouts that their files do not state: site, clock, floors, sensor roles."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from .catalog import Catalog, Family
from .layout import Column, key
from .messages import InputError, Note, listing
from .zones import offset_text

NIST_CAMPUS = {"latitude": 39.1319, "longitude": -77.2141, "altitude": 138.0}
NIST_GROUND = NIST_CAMPUS | {
    "name": "NIST Ground array",
    "tilt": 20.0,
    "azimuth": 180.0,
    "dc_capacity_kw": 271.0,
    "ac_limit_kw": 260.0,
    "mounting": "open_rack_glass_polymer",
}
BEST_FIELD = {
    "name": "NREL BEST field",
    "latitude": 39.7398,
    "longitude": -105.1727,
    "altitude": 1829.0,
    "tracking": True,
    "max_angle": 50.0,
    "gcr": 0.35,
}
BEST_ROW_9 = {"dc_capacity_kw": 7.701, "bifaciality": 0.87, "mounting": "open_rack_glass_glass"}
NIST_GAMMA = -0.00485
BEST_GAMMA = -0.00253


@dataclass(frozen=True)
class Preset:
    name: str | None = None
    stamp: str | None = None
    zone: str | None = None
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)  # sections of a study
    # For each role, name patterns in order of preference. None leaves roles to detection.
    roles: dict[str, tuple[str, ...]] | None = None
    units: dict[str, str] = field(default_factory=dict)
    rows: tuple[int, ...] = ()  # the rows of a field to choose from
    notes: tuple[Note, ...] = ()


def is_named(column: Column, pattern: str) -> bool:
    """Whether a column has a layout's name, however its words are cased and separated."""
    return re.fullmatch(pattern.replace(" ", ""), key(column.name).replace(" ", "")) is not None


def _has(family: Family, pattern: str) -> bool:
    return any(is_named(column, pattern) for column in family.columns.values())


def _nist_array(family: Family, row: int | None) -> Preset | None:
    logger = _has(family, r"(pwrmtrp|invpac) kw avg") and _has(family, r"ambtemp c avg")
    if not logger:
        return None
    roles: dict[str, tuple[str, ...]] = {
        "temp_air": ("ambtemp c avg", "sewsambienttemp c avg"),
        "wind_speed": ("windspeedave ms",),
        "power": ("pwrmtrp kw avg", "invpac kw avg"),
        "temp_module": ("rtd c avg [1-9]", "sewsmoduletemp c avg"),
    }
    named = {
        array
        for sheet in family.sheets
        for array in re.findall("ground|canopy|roof", sheet.name.rsplit("/", 1)[-1].lower())
    }
    if len(named) > 1:
        raise InputError(
            f"These files are from different NIST arrays ({listing(sorted(named))}). "
            "Analyse one array at a time."
        )
    array = named.pop() if named else "other" if _has(family, "(pyra3|refcell2) .*") else "ground"
    if array != "ground":
        if array == "canopy":
            roles |= {"ghi": ("pyra2 wm2 avg",), "poa_global": (r"refcell\d wm2 avg",)}
        if array == "roof":
            roles["poa_global"] = "pyra3 wm2 avg", r"refcell\d wm2 avg"
        site = NIST_CAMPUS | {"name": f"NIST {array.title()} array"}
        return Preset(f"NIST {array.title()} array", "end", "UTC-5", {"site": site}, roles)
    roles |= {"poa_global": ("pyra2 wm2 avg", "refcell1 wm2 avg"), "ghi": ("pyra1 wm2 avg",)}
    roles["poa_refcell"] = ("refcell1 wm2 avg",)
    notes: tuple[Note, ...] = ()
    if not _has(family, "pyra2 wm2 avg"):
        text = (
            "This NIST copy has no POA pyranometer in W/m² (some give it in mV), so the reference "
            "cell is proposed. It reads about 3 % lower, which raises the ratio."
        )
        notes = (Note("nist_reference_cell", text, "warning"),)
    settings: dict[str, dict[str, Any]] = {
        "site": NIST_GROUND,
        "filters": {"min_power_kw": 50.0},
        "reference": {"gamma_pdc": NIST_GAMMA},
    }
    return Preset("NIST Ground array", "end", "UTC-5", settings, roles, notes=notes)


def _nist_weather(family: Family, row: int | None) -> Preset | None:
    if not (_has(family, "pyrh1 wm2 avg") and _has(family, "pyrad1 wm2 avg")):
        return None
    roles: dict[str, tuple[str, ...]] = {
        "poa_global": ("refcell5 wm2 avg",),
        "ghi": ("pyra1 wm2 avg",),
        "dni": ("pyrh1 wm2 avg",),
        "dhi": ("pyrad1 wm2 avg",),
        "temp_air": ("airtemp c avg",),
        "solar_zenith": ("solarzenith deg avg",),
        "solar_azimuth": ("solarazfromsouth deg avg",),
        "wind_speed": ("windspeedave ms",),
    }
    site = NIST_CAMPUS | {"name": "NIST weather station", "tilt": 20.0, "azimuth": 180.0}
    return Preset("NIST weather station", "end", "UTC-5", {"site": site}, roles)


def _best_rows(family: Family, row: int | None) -> Preset | None:
    found = (
        re.fullmatch(r"row ?(\d+) ?dcp", key(column.name)) for column in family.columns.values()
    )
    rows = tuple(sorted(int(match[1]) for match in found if match))
    if not rows:
        return None
    row = row or (9 if 9 in rows else rows[0])
    if row not in rows:
        raise InputError(
            f"The data has no power column for row {row}. "
            f"Set site.row to one of {listing([str(number) for number in rows], 10)}."
        )
    sides = {
        side: (f"row{row}g(poa )?{side}", f"row9g(poa )?{side}", f"poa irradiance {side} imt")
        for side in ("front", "rear")
    }
    roles: dict[str, tuple[str, ...]] = {
        "poa_global": sides["front"],
        "poa_rear": sides["rear"],
        "power": (f"row{row}dcp",),
        "temp_air": ("temp ambient fieldaverage", "temp ambient", "srrl tower dry bulb.*"),
        "wind_speed": ("row7wind speed", "wind speed", "srrl avg wind speed.*"),
        "temp_module": (rf"row{row}tmod( \d)?",),
    }
    settings: dict[str, dict[str, Any]] = {
        "site": BEST_FIELD | {"name": f"NREL BEST row {row}", "row": row},
        "filters": {"min_power_kw": 0.1},
    }
    notes: tuple[Note, ...] = ()
    if row == 9:
        settings["site"] |= BEST_ROW_9
        settings["reference"] = {"gamma_pdc": BEST_GAMMA}
    else:
        text = (
            f"Only row 9's modules are known. For row {row}, state the DC capacity, the "
            "bifaciality, the mounting and the temperature coefficient."
        )
        notes = (Note("best_row", text, "warning"),)
    return Preset("NREL BEST field", "end", "UTC-7", settings, roles, rows=rows, notes=notes)


def _best_per_area(family: Family, row: int | None) -> Preset | None:
    if not (_has(family, "e wm2") and _has(family, "q abs front")):
        return None
    roles: dict[str, tuple[str, ...]] = {
        "power": ("e wm2",),
        "poa_global": ("q abs front",),
        "poa_rear": ("q abs rear",),
    }
    text = "E_Wm2 is power per m² of module, so give the DC capacity in kW per m² (about 0.2)."
    notes = (Note("per_area", text),)
    settings: dict[str, dict[str, Any]] = {"site": BEST_FIELD}
    return Preset("NREL BEST per m²", "end", "UTC-7", settings, roles, {"power": "W"}, notes=notes)


def _sam_weather(preamble: tuple[tuple[str, ...], ...]) -> Preset | None:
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


def _by_preamble(family: Family, row: int | None) -> Preset | None:
    preamble = family.sheets[0].layout.preamble
    title = " ".join(cell for line in preamble[:3] for cell in line).lower()
    if "pvsyst" in title or _has(family, "globinc"):
        return Preset("PVsyst hourly output", "start")
    if "toa5" in title:
        return Preset("Campbell TOA5", "end")
    if _has(family, "system power generated.*"):
        return Preset("SAM results", "start")
    return _sam_weather(preamble)


_LAYOUTS: tuple[Callable[[Family, int | None], Preset | None], ...] = (
    _nist_array,
    _best_rows,
    _best_per_area,
    _nist_weather,
    _by_preamble,
)


def preset_for(family: Family, row: int | None = None) -> Preset:
    return next(filter(None, (layout(family, row) for layout in _LAYOUTS)), Preset())


def main_preset(catalog: Catalog, row: int | None) -> Preset:
    """The preset that describes the plant: one that knows its power, else one with a site."""
    presets = [preset_for(family, row) for family in catalog.families]
    best = max(presets, key=lambda p: ("power" in (p.roles or {}), bool(p.settings), bool(p.name)))
    if is_simulated(catalog) and "site" in best.settings:
        site = best.settings["site"]
        site = site | {"name": f"Simulated, laid out as the {site.get('name', best.name)}"}
        return replace(best, settings=best.settings | {"site": site})
    return best


def is_simulated(catalog: Catalog) -> bool:
    return catalog.find("SIMULATED") is not None
