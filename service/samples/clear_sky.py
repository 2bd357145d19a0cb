"""The site's place, plane and UTC offset, and which samples have a clear sky."""

from dataclasses import dataclass

import numpy as np

from ...data.messages import Note
from ...data.table import Table
from ...data.time.seconds import index_seconds
from ...data.time.zones import offset_text
from ...models.capacity import filters
from ...models.faults import timing
from ...models.sky import clear_sky, solar
from ..settings.plant import Site
from ..settings.study import Study

GEOMETRY = {  # the site's settings that place the sun and the array
    "latitude", "longitude", "altitude", "tilt", "azimuth", "tracking", "max_angle", "gcr",
    "backtrack",
}  # fmt: skip


@dataclass(frozen=True)
class ClearSky:
    mask: np.ndarray | None  # None if no test could run
    notes: list[Note]


def seconds_of(table: Table) -> np.ndarray:
    return index_seconds(table.index)


def place_of(site: Site) -> solar.Place | None:
    if site.latitude is None or site.longitude is None:
        return None
    return solar.Place(site.latitude, site.longitude, site.altitude)


def plane_of(site: Site) -> solar.Plane | None:
    if site.tracking:
        return solar.Plane(0, 180, True, site.max_angle, site.gcr, site.backtrack)
    if site.tilt is None or (site.azimuth is None and site.tilt > 0):
        return None
    return solar.Plane(site.tilt, site.azimuth or 0.0)


def poa_or_ghi(table: Table) -> np.ndarray | None:
    role = next((role for role in ("poa_global", "ghi") if role in table.sensors), None)
    return table.role(role) if role else None


def utc_offset(table: Table, longitude: float) -> tuple[int, list[Note]]:
    """The table's UTC offset in seconds. If its files state none, estimate it from the hours of daylight."""
    if table.utc_offset is not None:
        return table.utc_offset, []
    hours, source = longitude / 15, "the longitude"
    seconds, values = seconds_of(table), poa_or_ghi(table)
    centres = [] if values is None else timing.daylight_centres(seconds, values, table.step)
    half_hours = False
    if len(centres):
        hours, source = hours + float(np.median(centres)) - 12, "the hours of daylight"
        half_hours = abs(hours - round(hours)) > 0.35
    offset = round(2 * hours) * 1800 if half_hours else round(hours) * 3600
    text = (
        f"The stamps have no time zone; UTC{offset_text(offset)} was taken from {source} to place "
        "the sun. Set time.zone to state it."
    )
    return offset, [Note("zone_assumed", text)]


def _not_tested(cause: str) -> ClearSky:
    text = f"No clear-sky test ran, so cloudy samples are kept: {cause}."
    return ClearSky(None, [Note("no_clear_sky", text, "warning")])


def find_clear(table: Table, site: Site) -> ClearSky:
    place, plane = place_of(site), plane_of(site)
    if place is None:
        return _not_tested("it needs site.latitude and site.longitude")
    role = "poa_global" if plane else "ghi"
    if role not in table.sensors:
        return _not_tested("it needs site.tilt and site.azimuth, or site.tracking, or a GHI column")
    offset, notes = utc_offset(table, place.longitude)
    starts, measured, step = seconds_of(table), table.role(role), table.step
    if step < 60:  # the test's thresholds are for samples of a minute or more
        minute = filters.averaging_period(1, step)
        periods = filters.average(starts, ~np.isnan(measured), step, minute, 0)
        starts, measured, step = periods.starts, periods.mean(measured), minute
    modelled = solar.clear_sky(starts - offset, step, place, plane or solar.Plane())
    mask = clear_sky.detect(starts, measured, modelled, step)
    if step != table.step:
        clear_samples = periods.samples_of(mask)
        mask = np.zeros(len(table.index), dtype=bool)
        mask[clear_samples] = True
    if step > clear_sky.MAX_STEP:
        text = (
            "Reno and Hansen's clear-sky test needs a step of 30 min or less. A plainer one ran: "
            f"steady samples within {clear_sky.INDEX_TOLERANCE:.0%} of the scaled clear sky."
        )
        notes.append(Note("plain_clear_sky", text))
    if not plane:
        text = "The clear-sky test ran on GHI, because site.tilt and site.azimuth are not set."
        notes.append(Note("clear_sky_on_ghi", text))
    return ClearSky(mask, notes)


def sun_at(table: Table, study: Study, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Azimuth and elevation at moments on a table's clock."""
    place = place_of(study.site)
    assert place
    zenith, azimuth = solar.sun_position(seconds - utc_offset(table, place.longitude)[0], place)
    return azimuth, 90 - zenith
