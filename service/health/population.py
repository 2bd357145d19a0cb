"""A net for faults that no check names: are the test's points one population that follows the light?"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...data.messages import Mend, Note, count, listing
from ...data.table import Table
from ...models.capacity import filters
from ...models.capacity.reporting import corrected_light
from ...models.faults import sound_yield
from ...models.faults.held_back import spans_of
from ...models.faults.sound_yield import SoundYield, episodes, fit_sound_yield
from ...models.spans import DAY, Span
from ..samples.clear_sky import seconds_of
from ..samples.points import Interval, Points
from ..samples.sample_filters import CODES, channels
from ..settings.study import Study
from .output import fault_note, when_text

# The band and the outlier rule depend on the other points, so a mend may bring theirs back.
_CANDIDATES = [CODES[name] for name in ("kept", "envelope", "band", "outliers")]
_WORTH_TELLING = 0.0015  # of the interval's mean power
_PULL = 0.005  # of stray points on the mean
_SCATTER = 0.03, 0.08  # with and without a clear-sky test
_LOPSIDED = 0.03  # per four hours
_FINDINGS = {
    "heat_derating": (
        "Power stops following the light, at a limit that falls as the air warms. The inverters "
        "seem to derate with heat, {when}.",
        "Derated by heat",
    ),
    "partial_clipping": (
        "At high power the plant stops following the light in full, and falls up to {most} short, "
        "{when}. Some inverters may clip or derate before the others.",
        "Partly clipped",
    ),
    "low_sun_shade": (
        "Power falls about {typical} short of the light at the ends of the day, {when}. Rows or "
        "obstacles may shade the array and not the sensor.",
        "Shaded at low sun",
    ),
    "low_power": (
        "Power is about {typical} lower than the other points give for the same light, {when}. "
        "Part of the plant may be off, curtailed, soiled or under snow.",
        "Low power for the light",
    ),
    "high_power": (
        "Power is about {typical} higher than the other points give for the same light, {when}. "
        "The irradiance sensor may be shaded, wet or dirty.",
        "High power for the light",
    ),
    "stray_points": (
        "In changing light, power lies about {typical} from what the other points give, {when}. "
        "Clouds may have passed the array and the sensor at different times.",
        "Unsteady light",
    ),
}


@dataclass(frozen=True)
class _Candidates:
    starts: np.ndarray
    poa: np.ndarray
    air: np.ndarray
    wind: np.ndarray
    light: np.ndarray
    power: np.ndarray
    steady: np.ndarray

    def fitted(self) -> SoundYield:
        return fit_sound_yield(self.starts, self.poa, self.air, self.wind, self.light, self.power)

    def __getitem__(self, rows: np.ndarray | slice) -> "_Candidates":
        return _Candidates(*(values[rows] for values in vars(self).values()))


def _steady(table: Table, poa: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Judged on all samples, because the filters leave a point without its neighbours."""
    period = filters.averaging_period(10, table.step)
    blocks = filters.average(seconds_of(table), poa > 0, table.step, period, 0)
    steady = sound_yield.steady_light(blocks.starts, period, blocks.mean(poa))
    return np.r_[False, steady][blocks.starts.searchsorted(at, "right")]


def _candidates(table: Table, study: Study, points: Points, explained: list[Span]) -> _Candidates:
    periods, frame = points.periods, channels(table, study.site.bifaciality)
    means = {role: periods.mean(frame[role].to_numpy()) for role in frame}
    poa, air = means["poa_global"], means["temp_air"]
    light = corrected_light(poa, air, study.reference.gamma_pdc)
    wind = means.get("wind_speed", np.full(len(poa), 2.0))
    keep = np.isin(points.dropped_by[periods.samples[periods.firsts]], _CANDIDATES)
    keep &= (poa > 150) & (light > 0) & (means["power"] > 0)
    keep &= ~filters.overlapping(periods.starts, points.period, explained)
    steady = _steady(table, frame["poa_global"].to_numpy(), periods.starts)
    return _Candidates(periods.starts, poa, air, wind, light, means["power"], steady)[keep]


def _limited_by_heat(held: _Candidates) -> bool:
    if len(held.power) < 8 or np.ptp(held.air) < 2 or not np.ptp(held.power):
        return False
    columns = np.column_stack([np.ones(len(held.air)), np.log(held.light), held.air])
    _, by_light, by_heat = np.linalg.lstsq(columns, np.log(held.power))[0]
    follows_air = np.corrcoef(held.air, held.power)[0, 1] < -0.7
    return bool(abs(by_light) < 0.25 and by_heat < -0.002 and follows_air)


def _at_day_ends(own: _Candidates, low: np.ndarray) -> np.ndarray:
    """The low points in dim light that reach a day's first or last point, if most days have some."""
    ends, days = np.zeros(len(low), dtype=bool), own.starts // DAY
    for rows in np.split(np.arange(len(low)), np.flatnonzero(np.diff(days)) + 1):
        if not low[rows].all():
            ends[rows] = np.cumprod(low[rows]) | np.cumprod(low[rows][::-1])[::-1]
    shaded = len(np.unique(days[ends]))
    recurs = shaded >= max(3, 0.4 * len(np.unique(days)))
    return ends & bool(recurs and np.median(own.poa[ends]) < np.median(own.poa[~ends]))


def _faults(own: _Candidates, fit: SoundYield, period: int) -> dict[str, np.ndarray]:
    (low, low_strays), (high, high_strays) = (
        episodes(own.starts, period, sign * fit.residuals, fit.noise, own.steady)
        for sign in (-1, 1)
    )
    ends = _at_day_ends(own, low & ~fit.past_knee)
    low = (low | fit.past_knee) & ~ends
    found = {"low_sun_shade": ends, "high_power": high & ~low}
    found["stray_points"] = (low_strays | high_strays) & ~low
    if _limited_by_heat(own[low & (fit.residuals < -0.015)]):
        found["heat_derating"] = low
    else:
        found |= {"partial_clipping": fit.past_knee, "low_power": low & ~fit.past_knee}
    sizes = np.abs(fit.residuals) / len(low)
    return {code: marked for code, marked in found.items() if sizes[marked].sum() > _WORTH_TELLING}


def _hours_mend(own: _Candidates, shaded: np.ndarray, period: int) -> tuple[Mend, ...]:
    """The hours between the shade, which bind the expected side too."""
    hours = (own.starts + period / 2) % DAY / 3600
    noon, margin = np.median(hours[~shaded]), period / 7200
    early, late = hours[shaded & (hours < noon)], hours[shaded & (hours >= noon)]
    bounds = {"first_hour": round(float(early.max() + margin), 2)} if len(early) else {}
    bounds |= {"last_hour": round(float(late.min() - margin), 2)} if len(late) else {}
    first, last = bounds.get("first_hour", 0), bounds.get("last_hour", 24)
    if ((hours >= first) & (hours <= last)).sum() < 0.6 * (~shaded).sum():
        return ()
    hours_text = " ".join(
        f"{'from' if name == 'first_hour' else 'until'} {int(hour):02}:{round(hour % 1 * 60):02}"
        for name, hour in bounds.items()
    )
    return (Mend(f"Test {hours_text} on both sides", {"filters": bounds}),)


def _doubts(fits: list[tuple[Interval, SoundYield]], clear: bool) -> Iterator[Note]:
    """Departures that no set of points can be blamed for."""

    def where(found: list[Interval]) -> str:
        labels = listing([interval.label for interval in found], 3)
        return f"{count(len(found), 'interval')} ({labels})"

    if found := [(i, fit.noise) for i, fit in fits if fit.noise > _SCATTER[not clear]]:
        intervals, noise = [i for i, _ in found], max(noise for _, noise in found)
        text = (
            f"Power follows the light only to within ±{noise:.0%} in {where(intervals)}. Look for "
            "changing curtailment, a sensor far from the array, or clocks that differ."
        )
        yield Note(
            "scatter",
            text,
            "warning",
            possible_effect=noise / 2,
            spans=tuple(i.span for i in intervals),
        )
    if found := [(i, fit.tilt_by_hour) for i, fit in fits if abs(fit.tilt_by_hour) > _LOPSIDED]:
        intervals, tilt = [i for i, _ in found], max((tilt for _, tilt in found), key=abs)
        text = (
            f"Power per irradiance {'rises' if tilt > 0 else 'falls'} by {abs(tilt) / 4:.1%} an hour "
            f"through the day in {where(intervals)}. The sensor may not face as the array does, or "
            "their clocks may differ by some minutes."
        )
        spans = tuple(interval.span for interval in intervals)
        yield Note(
            "lopsided_day",
            text,
            "warning",
            question=True,
            possible_effect=abs(tilt) / 4,
            spans=spans,
        )


def population_notes(
    table: Table, study: Study, points: Points, explained: list[Span]
) -> list[Note]:
    """`explained` are the times of faults that other checks have named."""
    every, period = _candidates(table, study, points, explained), points.period
    marks = defaultdict[str, np.ndarray](lambda: np.zeros(len(every.starts), dtype=bool))
    residuals, fits = np.zeros(len(every.starts)), []
    for interval in points.fitted.values():
        rows = slice(*every.starts.searchsorted(interval.span))
        own = every[rows]
        if len(own.starts) >= sound_yield.MIN_POINTS:
            fits.append((interval, fit := own.fitted()))
            residuals[rows] = fit.residuals
            for code, marked in _faults(own, fit, period).items():
                marks[code][rows] = marked
    notes = []
    for code, marked in marks.items():
        spans, sizes = spans_of(every.starts, period, marked), np.abs(np.expm1(residuals[marked]))
        text, reason = _FINDINGS[code]
        text = text.format(
            when=when_text(spans), typical=f"{np.median(sizes):.0%}", most=f"{sizes.max():.0%}"
        )
        note = fault_note(code, text, table, spans, reason)
        if code == "low_sun_shade":
            note = replace(note, mends=(*_hours_mend(every, marked, period), *note.mends))
        elif code == "stray_points":
            pull = abs(residuals[marked].sum()) / len(residuals)
            note = replace(note, level="warning" if pull > _PULL else "info", question=True)
        notes.append(note)
    return [*notes, *_doubts(fits, "clear_sky" in points.tally)]
