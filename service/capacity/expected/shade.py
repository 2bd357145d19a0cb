"""Warn when the simulation's shaded hours are dropped but measured points at such times are kept."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....data.messages import Mend, Note
from ....data.table import Table
from ....data.time.seconds import index_seconds
from ....models.capacity import filters
from ....models.capacity.reporting import corrected_poa
from ....models.sky import solar
from ....models.sky.sun_map import Patch, in_patch
from ...samples.clear_sky import place_of, utc_offset
from ...samples.points import Points
from ...settings.study import Study
from .losses import FAINT_SHADE

_AZIMUTH_BIN = 10  # degrees
_PARTS = 12  # sun positions computed within each shaded sample
_FEW = 0.01  # no note if a smaller share of the measured points is affected


def sun_at(table: Table, study: Study, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Azimuth and elevation at moments on a table's clock."""
    place = place_of(study.site)
    assert place
    zenith, azimuth = solar.sun_position(seconds - utc_offset(table, place.longitude)[0], place)
    return azimuth, 90 - zenith


def in_patches(position: tuple[np.ndarray, np.ndarray], patches: list[Patch]) -> np.ndarray:
    return np.any([in_patch(*position, patch) for patch in patches], axis=0)


def _skyline(azimuth: np.ndarray, elevation: np.ndarray) -> list[Patch]:
    """Patches from the horizon up to the highest shaded sun position, for each bin of azimuth."""
    sun = pd.DataFrame({"azimuth": azimuth, "elevation": elevation})
    patches: list[Patch] = []
    for _, part in sun[elevation > 0].groupby(azimuth[elevation > 0] // _AZIMUTH_BIN):
        first, last = float(np.floor(part["azimuth"].min())), float(np.ceil(part["azimuth"].max()))
        if patches and first - patches[-1][0][1] < _AZIMUTH_BIN / 2:
            first = patches[-1][0][1]
        patches.append(((first, last), (0.0, float(np.ceil(part["elevation"].max())))))
    return patches


def _by_sun(
    starts: np.ndarray, step: int, table: Table, middles: np.ndarray, measured: Table, study: Study
) -> tuple[np.ndarray, Mend]:
    """Which measured points lie at shaded sun positions, and a mend that drops those positions."""
    moments = starts[:, None] + np.linspace(0, step, _PARTS)
    patches = _skyline(*sun_at(table, study, moments.ravel()))
    reason = "Shade in the simulation"
    entries = [{"azimuth": list(a), "elevation": list(e), "reason": reason} for a, e in patches]
    inside = in_patches(sun_at(measured, study, middles), patches) & np.ones(len(middles), bool)
    return inside, Mend("Drop the shaded sun positions", {"sun_patches": entries})


def _by_hour(starts: np.ndarray, step: int, middles: np.ndarray) -> tuple[np.ndarray, Mend]:
    """Which measured points lie outside the fullest shade-free part of the day, and a mend to keep it."""
    hours, measured = starts % 86400 / 3600, middles % 86400 / 3600
    firsts, lasts = np.r_[0, np.unique(hours) + step / 3600], np.r_[np.unique(hours), 24]
    counts = [((measured >= a) & (measured <= b)).sum() for a, b in zip(firsts, lasts, strict=True)]
    first, last = (min(24.0, float(ends[np.argmax(counts)])) for ends in (firsts, lasts))
    settings = {"filters": {"first_hour": first, "last_hour": last}}
    mend = Mend(f"Keep only the hours from {first:g} to {last:g}", settings)
    return ~filters.within_hours(middles, 0, first, last), mend


def _shortfall(points: pd.DataFrame, inside: np.ndarray, study: Study) -> float:
    """The share by which power per irradiance is lower at the shaded times than at the others."""
    if inside.all():
        return np.inf
    poa = corrected_poa(points["poa_global"], points["temp_air"], study.reference.gamma_pdc)
    yields = points["power"].to_numpy() / poa
    return float(1 - yields[inside].mean() / yields[~inside].mean())


def shade_notes(
    frames: list[pd.DataFrame],
    step: int,
    table: Table,
    measured: Table,
    points: Points,
    study: Study,
) -> Iterator[Note]:
    """`frames` hold the expected rows that pass every other filter, with their loss as "shade"."""
    shaded = pd.concat(frames)
    shaded = shaded[shaded["shade"] > FAINT_SHADE]
    if shaded.empty:
        return
    kept = pd.concat([interval.points for interval in points.fitted.values()])
    starts = np.unique(index_seconds(shaded.index))
    middles = index_seconds(kept.index) + points.period // 2
    if place_of(study.site):
        inside, mend = _by_sun(starts, step, table, middles, measured, study)
    else:
        inside, mend = _by_hour(starts, step, middles)
    if inside.mean() < _FEW:
        return
    text = (
        f"The simulation's hours with beam shade (up to {shaded['shade'].max():.0%}) are dropped, "
        f"but {inside.mean():.0%} of the measured points lie at such times. Any shade on the plant "
        "then counts on one side only, and lowers the ratio."
    )
    if _shortfall(kept, inside, study) < FAINT_SHADE:
        text += " The plant gives no less for its light then."
        yield Note("shade_one_side", text, "info", (mend,), question=True)
    else:
        yield Note("shade_one_side", text, "warning", (mend,))
