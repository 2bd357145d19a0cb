"""The set-up's questions about the plant, with the answers that the data suggests."""

from contextlib import suppress
from typing import Any

from ...service.analysis import Analysis
from ...service.reexports import InputError, Mend
from ...service.samples.clear_sky import place_of, plane_of
from ...service.samples.dc_capacity import capacity_text
from ...service.samples.sunshine import plane_from_poa
from ...service.settings.declarations import declarations
from ...service.settings.plant import Site
from ..setup_blocks import Fact, Facts


def _number(path: str, value: float | None, hint: str = "") -> dict[str, Any]:
    declared = declarations()[path]
    return {
        "kind": "number",
        "key": path,
        "label": f"{declared.label} ({declared.unit})",
        "value": "" if value is None else f"{value * declared.scale:.10g}",
        "hint": hint,
        "scale": declared.scale,
    }


def _size(analysis: Analysis, site: Site) -> Fact:
    hint, text = "", "Without an AC limit, clipping is found as a plateau in the data."
    with suppress(InputError):
        if estimate := analysis.reading.estimated_capacity:
            size = capacity_text(estimate)
            hint = size.removesuffix(" kW")
            text = f"The DC capacity is estimated from the data as {size}. A pass or fail needs the true one."
    controls = [
        _number("site.dc_capacity_kw", site.dc_capacity_kw, hint),
        _number("site.ac_limit_kw", site.ac_limit_kw, "optional"),
    ]
    return Fact("Size", controls, text)


def _location(site: Site) -> Fact:
    place = place_of(site)
    control = {
        "kind": "coordinates",
        "key": "coordinates",
        "label": "Latitude and longitude",
        "value": f"{place.latitude:.8g}, {place.longitude:.8g}" if place else "",
        "hint": "such as 39.74, -105.17",
    }
    text = "Paste them as a pair. Without them, cloudy samples cannot be told from clear ones."
    if place:
        text = (
            f"Read as {abs(place.latitude):g}° {'south' if place.latitude < 0 else 'north'} and "
            f"{abs(place.longitude):g}° {'west' if place.longitude < 0 else 'east'}."
        )
    return Fact("Location", [control], text)


def _proposed_plane(analysis: Analysis, site: Site) -> tuple[str, Mend | None]:
    if plane_of(site):
        return "The clear-sky test uses this plane.", None
    if (place := place_of(site)) is None:
        return "It is proposed from the irradiance once there are coordinates.", None
    if "poa_global" not in analysis.table.sensors:
        raise InputError("There is no irradiance.")
    plane = analysis.stages.cached(
        "plane", "", [analysis.reading.loaded.table, vars(place)], "Finding the plane",
        lambda _: [plane_from_poa(analysis.table, place)],
    )()[0]  # fmt: skip
    if plane is None:
        advice = "Check the coordinates and the clock; or no day was clear."
        return f"No plane fits the irradiance. {advice}", None
    if plane.tracking:
        settings = {"tracking": True} | ({} if plane.backtrack else {"backtrack": False})
        label = "Use a tracker" + ("" if plane.backtrack else " without backtracking")
        return "The irradiance looks like a one-axis tracker's.", Mend(label, {"site": settings})
    text = "The irradiance suggests this plane. The tilt can be 10° off or more, so prefer the drawings."
    label = f"Use tilt {plane.tilt:g}°, azimuth {plane.azimuth:g}°"
    return text, Mend(label, {"site": {"tilt": plane.tilt, "azimuth": plane.azimuth}})


def _plane(analysis: Analysis, site: Site) -> Fact:
    text, offer = "It is proposed once the irradiance is read.", None
    with suppress(InputError):
        text, offer = _proposed_plane(analysis, site)
    mount = {
        "kind": "choice",
        "key": "site.tracking",
        "label": "Array",
        "value": site.tracking,
        "choices": [[False, "Fixed"], [True, "Tracker"]],
    }
    angles = [_number("site.tilt", site.tilt), _number("site.azimuth", site.azimuth, "S: 180")]
    return Fact("Plane", [mount, *([] if site.tracking else angles)], text, offer)


def _contract(analysis: Analysis) -> Fact:
    study, upload = analysis.stated, "Replace the expected file"
    if analysis.expected_files:
        names = study.expected.files or [analysis.expected_files.files[0].name]
        text = f'The expected side is "{names[0]}".'
    elif study.expected.column:
        text, upload = f'The expected side is the column "{study.expected.column}".', ""
    else:
        text = "A pass or fail needs a tolerance, and a simulation from PVsyst, SAM, HelioScope or the like."
        upload = "Choose the expected file"
    tolerance = _number("test.tolerance", study.test.tolerance, "such as 3")
    return Fact("Pass or fail", [tolerance], text, upload=upload)


def plant_facts(analysis: Analysis) -> Facts:
    site = analysis.stated.site
    with suppress(InputError):
        site = analysis.study.site  # includes the site of a known layout, such as NIST's
    facts = [_size(analysis, site), _location(site), _plane(analysis, site), _contract(analysis)]
    return Facts(facts)
