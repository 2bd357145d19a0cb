"""Shade that the simulation's hours are dropped for, while measured points at such times are kept."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...data.messages import Mend, Note
from ...data.table import Table
from ...data.time.seconds import index_seconds
from ...models.capacity import filters
from ...models.capacity.reporting import corrected_poa
from ...models.sky.sun_map import Patch, in_patch
from ...models.spans import DAY
from ..capacity.expected.losses import FAINT_SHADE
from ..samples.clear_sky import place_of, sun_at
from .answers import exclude_daily
from .clocks import clock_against_sun
from .expected_file import expected_clock
from .given import Given
from .registry import check, limit

_AZIMUTH_BIN = 10  # degrees
_PARTS = 12  # sun positions computed within each shaded sample
_REASON = "Shade in the simulation"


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
    starts: np.ndarray, step: int, clock: Table, middles: np.ndarray, given: Given
) -> tuple[np.ndarray, Mend]:
    """Which measured points lie at shaded sun positions, and a mend that drops those positions."""
    moments = starts[:, None] + np.linspace(0, step, _PARTS)
    patches = _skyline(*sun_at(clock, given.study, moments.ravel()))
    entries = [{"azimuth": list(a), "elevation": list(e), "reason": _REASON} for a, e in patches]
    sun, inside = sun_at(given.table, given.study, middles), np.zeros(len(middles), dtype=bool)
    for patch in patches:
        inside |= in_patch(*sun, patch)
    return inside, Mend("Exclude the shaded sun positions", {"sun_patches": entries})


def _by_hour(
    starts: np.ndarray, step: int, middles: np.ndarray, given: Given
) -> tuple[np.ndarray, Mend]:
    """Which measured points lie outside the fullest shade-free part of the day, and a mend for them."""
    shaded, measured = np.unique(starts % DAY), middles % DAY
    free = zip([0, *(shaded + step).tolist()], [*shaded.tolist(), DAY], strict=True)
    first, last = max(free, key=lambda ends: ((measured >= ends[0]) & (measured <= ends[1])).sum())
    hours = [(a, b) for a, b in ((0, first), (last, DAY)) if a < b]
    inside = filters.at_same_hours(middles, 1, hours)
    return inside, exclude_daily(given.table, given.starts, hours, _REASON)


@check(
    "simulation",
    {"shade_one_side": ("choice", "hours with simulated shade are dropped on one side only")},
    needs=("poa_global", "power"),
    explained_by=(clock_against_sun, expected_clock),
)
def simulated_shade(
    given: Given, fewest: float = limit(0.01, "% of the points", "fewer do not move a ratio")
) -> Iterator[Note]:
    side, points, study = given.analysis.test.expected, given.analysis.points, given.study
    if (
        side.shade is None
        or not given.simulated
        or (shade := side.shade[side.shade > FAINT_SHADE]).empty
    ):
        return
    kept = pd.concat([interval.points for interval in points.fitted.values()])
    starts, middles = (
        np.unique(index_seconds(shade.index)),
        index_seconds(kept.index) + points.period // 2,
    )
    if place_of(study.site):
        clock = given.table if side.kind == "test_period" else given.simulated.table
        inside, mend = _by_sun(starts, side.period, clock, middles, given)
    else:
        inside, mend = _by_hour(starts, side.period, middles, given)
    if inside.mean() < fewest:
        return
    text = (
        "The simulation's hours with beam shade (up to {deepest:.0%}) are dropped, but {share:.0%} of "
        "the measured points lie at such times. Any shade on the plant then counts on one side only, "
        "and lowers the ratio."
    )
    values = {"deepest": shade.max(), "share": inside.mean()}
    yields = kept["power"] / corrected_poa(
        kept["poa_global"], kept["temp_air"], study.reference.gamma_pdc
    )
    if inside.all() or 1 - yields[inside].mean() / yields[~inside].mean() >= FAINT_SHADE:
        yield Note("shade_one_side", text, "warning", (mend,), values=values)
    else:
        text += " The plant gives no less for its light then."
        yield Note("shade_one_side", text, "info", (mend,), question=True, values=values)
