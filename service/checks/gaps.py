"""Data that is absent, or that a logger filled with zeros."""

from collections.abc import Iterator

import numpy as np

from ...data.messages import Note, count, days_text
from ...models.faults import signs
from ...models.spans import DAY, runs
from ..samples.clear_sky import poa_or_ghi
from ..samples.sample_filters import channels, lacking
from ..settings.study_models import NEEDING_SETTINGS, needed_roles
from .answers import exclude, use_others
from .given import Given
from .registry import check, limit


@check(
    "samples",
    {"coverage": ("choice", "days, or samples in daylight, are absent or lack a value")},
    settings=("site.bifaciality", *NEEDING_SETTINGS),
)
def coverage(
    given: Given,
    good: float = limit(0.97, "% of daylight", "loggers miss a few samples"),
    fair: float = limit(0.8, "%", "with less, it is a warning"),
) -> Iterator[Note]:
    table, starts = given.table, given.starts
    if not (frame := channels(table, given.study.site.bifaciality)).shape[1]:
        return
    needed = needed_roles(given.study)
    complete = ~lacking(table.frame(*needed).assign(**frame), needed)
    lone_sample = table.step if len(starts) > 1000 and table.step < 3600 else 0
    present = signs.days_with(starts, complete, table.step, lone_sample + 1)
    days = np.arange(int(table.first_day.timestamp()) // DAY, starts[-1] // DAY + 1)
    if len(absent := np.setdiff1d(days, present)):
        share = 1 - len(absent) / len(days)
        text = (
            "Coverage is {share:.1%} of the days: data is absent or incomplete on {days} ({dates})."
        )
        values = {"share": share, "days": count(len(absent), "day"), "dates": days_text(absent)}
        yield Note("coverage", text, "info" if share > fair else "warning", values=values)
    if "poa_global" not in frame:
        return
    lit, gaps = frame["poa_global"].to_numpy() > 50, np.diff(starts)
    lost = (gaps[lit[1:] & lit[:-1] & (gaps < 6 * 3600)] // table.step - 1).sum()
    if lit.any() and (share := complete[lit].sum() / (lit.sum() + lost)) < good:
        text = "Coverage in daylight is {share:.0%}: the other samples are absent or lack a value."
        yield Note("coverage", text, "info" if share > fair else "warning", values={"share": share})


@check("samples", {"zero_gap": ("event", "a temperature jumps to exactly 0 and back")})
def zero_gaps(
    given: Given, jump: float = limit(4.0, "°C", "air does not change so much in one step")
) -> Iterator[Note]:
    """Only temperatures are checked: irradiance, wind and power can really be 0."""
    table, poa = given.table, poa_or_ghi(given.table)
    marked, roles = np.zeros(len(given.starts), dtype=bool), []
    for role in sorted(table.sensors.keys() & {"temp_air", "temp_module"}):
        zero = -160 / 9 if table.units[role][0] == "°F" else 0
        for first, end in signs.zero_runs(table.role(role), given.starts, zero, table.step, jump):
            # Simulators give a module no temperature at night.
            if role == "temp_air" or (poa is not None and (poa[first:end] > 200).any()):
                marked[first:end] = True
                roles += [role] * (role not in roles)
    firsts, ends = runs(marked := marked & ~given.excluded)
    if not len(firsts):
        return
    starts = given.starts
    spans = tuple(
        zip(starts[firsts].tolist(), (starts[ends - 1] + table.step).tolist(), strict=True)
    )
    alone = given.columns(*roles)
    spare = use_others(table, roles[0], alone[0]) if len(alone) == 1 else ()
    if "power" in table.sensors and not table.role("power")[marked].any():
        roles.append("power")
    text = "A gap seems logged as zeros: the reading of {subject} is exactly 0 {when}."
    mends = exclude(table, spans, "Gap logged as zeros"), *spare
    yield Note("zero_gap", text, "warning", mends, spans=spans, subject=given.columns(*roles))
