"""The arrays and the weather station at NIST in Gaithersburg."""

import re
from typing import Any

from ..formats.catalog import Family
from ..messages import InputError, Note, listing
from .preset import Preset, has_column

NIST_CAMPUS = {"latitude": 39.1319, "longitude": -77.2141, "altitude": 138.0}
NIST_GROUND = NIST_CAMPUS | {
    "name": "NIST Ground array",
    "tilt": 20.0,
    "azimuth": 180.0,
    "dc_capacity_kw": 271.0,
    "ac_limit_kw": 260.0,
    "mounting": "open_rack_glass_polymer",
}
NIST_GAMMA = -0.00485
_ARRAY = "(?<![a-z])(ground|canopy|roof)(?![a-z])"
# Any Campbell logger may have an AmbTemp_C_Avg, so two of these names must also be present.
_DISTINCTIVE = (
    "pwrmtr.*", r"pyra\d (wm2|mv) avg", r"refcell\d wm2 avg", "sews.*", "windspeedave ms",
    r"rtd c avg \d+",
)  # fmt: skip


def nist_array(family: Family, row: int | None) -> Preset | None:
    logger = has_column(family, r"(pwrmtrp|invpac) kw avg") and has_column(family, r"ambtemp c avg")
    if not logger or sum(has_column(family, name) for name in _DISTINCTIVE) < 2:
        return None
    roles: dict[str, tuple[str, ...]] = {
        "temp_air": ("ambtemp c avg", "sewsambienttemp c avg"),
        "wind_speed": ("windspeedave ms",),
        "wind_direction": ("winddirave deg",),
        "power": ("pwrmtrp kw avg", "invpac kw avg"),
        "temp_module": ("rtd c avg [1-9]", "sewsmoduletemp c avg"),
    }
    file_names = " ".join(sheet.name.rpartition("/")[2] for sheet in family.sheets)
    named = set(re.findall(_ARRAY, file_names.lower()))
    if len(named) > 1:
        raise InputError(
            f"These files are from different NIST arrays ({listing(sorted(named))}). "
            "Analyse one array at a time."
        )
    unnamed = "other" if has_column(family, "(pyra3|refcell2) .*") else "ground"
    array = named.pop() if named else unnamed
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
    if not has_column(family, "pyra2 wm2 avg"):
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


def nist_weather(family: Family, row: int | None) -> Preset | None:
    if not (has_column(family, "pyrh1 wm2 avg") and has_column(family, "pyrad1 wm2 avg")):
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
        "wind_direction": ("winddirave deg",),
    }
    site = NIST_CAMPUS | {"name": "NIST weather station", "tilt": 20.0, "azimuth": 180.0}
    return Preset("NIST weather station", "end", "UTC-5", {"site": site}, roles)
