"""The bifacial tracker field at NREL (BEST)."""

import re
from typing import Any

from ..formats.catalog import Family
from ..formats.headers import key
from ..messages import InputError, Note, listing
from .preset import Preset, has_column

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
BEST_GAMMA = -0.00253
# Other fields number their rows too, so one of these names must also be present.
_DISTINCTIVE = r"row\d+g(poa )?(front|rear)|poa irradiance (front|rear) imt|srrl .*"


def best_rows(family: Family, row: int | None) -> Preset | None:
    matches = (re.fullmatch(r"row ?(\d+) ?dcp", key(c.name)) for c in family.columns.values())
    rows = tuple(sorted(int(match[1]) for match in matches if match))
    if not rows or not has_column(family, _DISTINCTIVE):
        return None
    row = row or (9 if 9 in rows else rows[0])
    if row not in rows:
        raise InputError(
            f"The data has no power column for row {row}. "
            f"Set site.row to one of {listing([str(number) for number in rows], 10)}."
        )
    roles: dict[str, tuple[str, ...]] = {
        "poa_global": (f"row{row}g(poa )?front", "row9g(poa )?front", "poa irradiance front imt"),
        "poa_rear": (f"row{row}g(poa )?rear", "row9g(poa )?rear", "poa irradiance rear imt"),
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


def best_per_area(family: Family, row: int | None) -> Preset | None:
    if not (has_column(family, "e wm2") and has_column(family, "q abs front")):
        return None
    roles: dict[str, tuple[str, ...]] = {
        "power": ("e wm2",),
        "poa_global": ("q abs front",),
        "poa_rear": ("q abs rear",),
    }
    text = "E_Wm2 is power per m² of module, so give the DC capacity in kW per m² (about 0.2)."
    notes = (Note("per_area", text),)
    # The names are BifacialSimu's, for any field. Only the file's name tells which one this is.
    if not re.search("golden|nrel", family.sheets[0].name.rsplit("/", 1)[-1].lower()):
        return Preset("BifacialSimu field data", roles=roles, units={"power": "W"}, notes=notes)
    settings: dict[str, dict[str, Any]] = {"site": BEST_FIELD}
    return Preset("NREL BEST per m²", "end", "UTC-7", settings, roles, {"power": "W"}, notes=notes)
