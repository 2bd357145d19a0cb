"""Run all the checks on the samples. Those for coverage, yield steps and zero gaps are here too."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...data.messages import Mend, Note, count
from ...data.table import Table
from ...data.time.seconds import index_seconds
from ...models.capacity import filters
from ...models.capacity.reporting import corrected_poa
from ...models.faults import signs
from ...models.spans import DAY, runs
from ..samples.clear_sky import poa_or_ghi, seconds_of
from ..samples.sample_filters import channels, excluded
from ..settings.study import Study
from .clocks import clock_notes
from .exclusion_clock import exclusion_clock_notes
from .output import fault_note, output_notes, quoted, when_text
from .scales import power_notes, weather_unit_notes
from .sensors import day_text, sensor_notes, spans_text

GOOD_COVERAGE = 0.97
_THERMOMETERS = ("temp_air", "temp_module")


def _coverage(table: Table, frame: pd.DataFrame) -> Iterator[Note]:
    starts = seconds_of(table)
    complete = frame.notna().all(axis=1).to_numpy()
    lone_sample = table.step if len(starts) > 1000 and table.step < 3600 else 0
    present = signs.days_with(starts, complete, table.step, lone_sample + 1)
    first = int(table.first_day.timestamp()) // DAY
    absent = np.setdiff1d(np.arange(first, starts[-1] // DAY + 1), present)
    days = max(1, starts[-1] // DAY + 1 - first)
    if len(absent):
        share = 1 - len(absent) / days
        text = (
            f"Coverage is {share:.1%} of the days: data is absent or incomplete on "
            f"{count(len(absent), 'day')} ({spans_text(signs.merge_days(absent))})."
        )
        yield Note("coverage", text, "info" if share > 0.8 else "warning")
    if "poa_global" not in frame:
        return
    lit = frame["poa_global"].to_numpy() > 50
    gaps = np.diff(starts)
    lost = (gaps[lit[1:] & lit[:-1] & (gaps < 6 * 3600)] // table.step - 1).sum()
    if lit.any() and (share := complete[lit].sum() / (lit.sum() + lost)) < GOOD_COVERAGE:
        text = f"Coverage in daylight is {share:.0%}: the other samples are absent or lack a value."
        yield Note("coverage", text, "info" if share > 0.8 else "warning")


def _yield_steps(frame: pd.DataFrame, unexplained: np.ndarray, study: Study) -> Iterator[Note]:
    """Sudden lasting changes in daily power per irradiance, once the weather's effect is removed."""
    bright = frame[(frame["poa_global"] > 400) & (frame["power"] > 0) & unexplained]
    plateau = filters.find_plateau(bright["power"].to_numpy(), bright["poa_global"].to_numpy())
    limit = filters.clipping_limit(study.site.ac_limit_kw, plateau)
    bright = bright[bright["power"] < filters.CLIPPING_SHARE * (limit or np.inf)]
    corrected = corrected_poa(bright["poa_global"], bright["temp_air"], study.reference.gamma_pdc)
    wind = bright.get("wind_speed", pd.Series(0.0, bright.index))
    samples = pd.DataFrame(
        {
            "yield": np.log(bright["power"] / corrected),
            "air": bright["temp_air"],
            "light": np.log(bright["poa_global"]),
            "stillness": bright["poa_global"] / (4 + wind.fillna(wind.mean()).fillna(0)),
        }
    ).dropna()
    days = samples.groupby(index_seconds(samples.index) // DAY).median()
    days = days[days["yield"] > days["yield"].quantile(0.95) + np.log(signs.STOPPED_SHARE)]
    daily = signs.without_weather(days.pop("yield"), days.to_numpy())
    for step in signs.level_steps(daily, signs.MIN_STEP):
        before, after = day_text(step.last_day_before), day_text(step.first_day_after)
        text = (
            f"Power per irradiance steps {'up' if step.size > 0 else 'down'} by "
            f"{abs(np.expm1(step.size)):.1%} between {before} and {after}. A sensor may have been "
            "swapped or cleaned, or part of the plant lost or mended. Do not test across it."
        )
        mends = (
            Mend(f"Test up to {before}", {"intervals": {"end": before}}),
            Mend(f"Test from {after}", {"intervals": {"start": after}}),
        )[:: -1 if step.size > 0 else 1]  # the days with more power first: faults lower power
        across = step.last_day_before * DAY, (step.first_day_after + 1) * DAY
        yield Note("yield_step", text, "warning", mends, spans=(across,))


def _zero_gaps(table: Table, is_excluded: np.ndarray) -> Iterator[Note]:
    """Gaps logged as zeros. Only temperatures are checked: irradiance, wind and power can really be 0."""
    starts, poa = seconds_of(table), poa_or_ghi(table)
    marked, names = np.zeros(len(starts), dtype=bool), []
    for role in _THERMOMETERS:
        if role not in table.sensors:
            continue
        zero = -160 / 9 if table.units[role][0] == "°F" else 0
        zero_runs = [
            slice(*run)
            for run in signs.zero_runs(table.role(role), zero, table.step)
            # Simulators give a module no temperature at night.
            if role == "temp_air" or (poa is not None and (poa[slice(*run)] > 200).any())
        ]
        for run in zero_runs:
            marked[run] = True
        names += table.columns[role] if zero_runs else []
    firsts, ends = runs(marked & ~is_excluded)
    spans = [
        (int(starts[first]), int(starts[end - 1]) + table.step)
        for first, end in zip(firsts, ends, strict=True)
    ]
    if spans:
        text = (
            f"A gap seems logged as zeros: the reading of {quoted(names)} is exactly 0 "
            f"{when_text(spans)}. Such samples spoil every fit unless they are excluded."
        )
        yield fault_note("zero_gap", text, table, spans, "Gap logged as zeros")


def check_health(table: Table, study: Study) -> list[Note]:
    """Notes on the samples that the user has not excluded."""
    frame = channels(table, study.site.bifaciality)
    notes = [*_coverage(table, frame), *weather_unit_notes(table, frame)] if frame.shape[1] else []
    is_excluded = excluded(table, study)
    notes += (gaps := list(_zero_gaps(table, is_excluded)))
    zeros = [span for gap in gaps for span in gap.spans]
    if is_excluded.any():
        frame = frame.mask(pd.Series(is_excluded, frame.index), axis=0)
    if "power" in frame:
        notes += power_notes(table, frame, study.site.dc_capacity_kw)
    # Hide zero gaps from the sensor checks, unless those could offer a spare thermometer as a mend.
    if zeros and not any(table.alternatives.get(role) for role in _THERMOMETERS):
        is_excluded = is_excluded | filters.overlapping(seconds_of(table), table.step, zeros)
    notes += sensor_notes(table, is_excluded) + exclusion_clock_notes(table, study)
    # Wrongly mixed planes look like a time shift. They, a shift or a wrong sign look like outages.
    mixed = any(note.code in ("several_planes", "weights_misfit") for note in notes)
    notes += [n for n in clock_notes(table, study) if not (mixed and n.code.endswith("_shift"))]
    shifted = mixed or any(note.code in ("power_shift", "power_sign") for note in notes)
    if "power" in frame and "poa_global" in frame and not shifted:
        notes += (plant_faults := output_notes(table, frame, study, notes))
        if "temp_air" in frame:
            spans = zeros + [span for note in plant_faults for span in note.spans]
            unexplained = ~filters.overlapping(seconds_of(table), table.step, spans)
            notes += _yield_steps(frame, unexplained, study)
    return notes
