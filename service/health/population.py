"""Find points whose power does not follow irradiance as the rest do, for faults that other checks miss."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...data.messages import Mend, Note, count, listing
from ...data.table import Table
from ...models.capacity import filters
from ...models.capacity.reporting import corrected_poa
from ...models.faults import sound_yield
from ...models.faults.held_back import spans_of
from ...models.faults.sound_yield import SoundYield, episodes, fit_sound_yield
from ...models.spans import DAY, Span
from ..samples.clear_sky import seconds_of
from ..samples.points import Interval, Points
from ..samples.sample_filters import CODES, channels
from ..settings.study import Study
from .output import fault_note, when_text

# Points dropped by the envelope, band or outlier rule are checked too: a mend may bring them back.
_CANDIDATES = [CODES[name] for name in ("kept", "envelope", "band", "outliers")]
_MIN_EFFECT = 0.0015  # the least effect on the interval's mean power that is reported
_MAX_STRAY_EFFECT = 0.005  # stray points that move the mean power by more get a warning
_SCATTER = 0.03, 0.08  # with and without a clear-sky test
_LOPSIDED = 0.03  # change in power per irradiance over four hours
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
    poa_25: np.ndarray  # POA corrected to a cell temperature of 25 °C
    power: np.ndarray
    steady: np.ndarray

    def fitted(self) -> SoundYield:
        return fit_sound_yield(self.starts, self.poa, self.air, self.wind, self.poa_25, self.power)

    def __getitem__(self, rows: np.ndarray | slice) -> "_Candidates":
        return _Candidates(*(values[rows] for values in vars(self).values()))


def _steady(table: Table, poa: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Whether irradiance is steady at each time. Uses all samples, since filters remove neighbours."""
    period = filters.averaging_period(10, table.step)
    blocks = filters.average(seconds_of(table), poa > 0, table.step, period, 0)
    steady = sound_yield.steady_light(blocks.starts, period, blocks.mean(poa))
    return np.r_[False, steady][blocks.starts.searchsorted(at, "right")]


def _candidates(table: Table, study: Study, points: Points, explained: list[Span]) -> _Candidates:
    periods, frame = points.periods, channels(table, study.site.bifaciality)
    means = {role: periods.mean(frame[role].to_numpy()) for role in frame}
    poa, air = means["poa_global"], means["temp_air"]
    poa_25 = corrected_poa(poa, air, study.reference.gamma_pdc)
    wind = means.get("wind_speed", np.full(len(poa), 2.0))
    keep = np.isin(points.dropped_by[periods.samples[periods.firsts]], _CANDIDATES)
    keep &= (poa > 150) & (poa_25 > 0) & (means["power"] > 0)
    keep &= ~filters.overlapping(periods.starts, points.period, explained)
    steady = _steady(table, frame["poa_global"].to_numpy(), periods.starts)
    return _Candidates(periods.starts, poa, air, wind, poa_25, means["power"], steady)[keep]


def _limited_by_heat(limited: _Candidates) -> bool:
    """Whether these points' power falls with air temperature and hardly depends on irradiance."""
    if len(limited.power) < 8 or np.ptp(limited.air) < 2 or not np.ptp(limited.power):
        return False
    columns = np.column_stack([np.ones(len(limited.air)), np.log(limited.poa_25), limited.air])
    _, by_light, by_heat = np.linalg.lstsq(columns, np.log(limited.power))[0]
    follows_air = np.corrcoef(limited.air, limited.power)[0, 1] < -0.7
    return bool(abs(by_light) < 0.25 and by_heat < -0.002 and follows_air)


def _at_day_ends(candidates: _Candidates, low: np.ndarray) -> np.ndarray:
    """Runs of low points at the start or end of a day, if they are dim and recur on many days."""
    ends, days = np.zeros(len(low), dtype=bool), candidates.starts // DAY
    for rows in np.split(np.arange(len(low)), np.flatnonzero(np.diff(days)) + 1):
        if not low[rows].all():
            ends[rows] = np.cumprod(low[rows]) | np.cumprod(low[rows][::-1])[::-1]
    shaded = len(np.unique(days[ends]))
    recurs = shaded >= max(3, 0.4 * len(np.unique(days)))
    poa = candidates.poa
    return ends & bool(recurs and np.median(poa[ends]) < np.median(poa[~ends]))


def _faults(candidates: _Candidates, fit: SoundYield, period: int) -> dict[str, np.ndarray]:
    """For each note code, a mask of the points with that fault."""
    (low, low_strays), (high, high_strays) = (
        episodes(candidates.starts, period, sign * fit.residuals, fit.noise, candidates.steady)
        for sign in (-1, 1)
    )
    ends = _at_day_ends(candidates, low & ~fit.past_knee)
    low = (low | fit.past_knee) & ~ends
    masks = {"low_sun_shade": ends, "high_power": high & ~low}
    masks["stray_points"] = (low_strays | high_strays) & ~low
    if _limited_by_heat(candidates[low & (fit.residuals < -0.015)]):
        masks["heat_derating"] = low
    else:
        masks |= {"partial_clipping": fit.past_knee, "low_power": low & ~fit.past_knee}
    sizes = np.abs(fit.residuals) / len(low)
    return {code: marked for code, marked in masks.items() if sizes[marked].sum() > _MIN_EFFECT}


def _hours_mend(candidates: _Candidates, shaded: np.ndarray, period: int) -> tuple[Mend, ...]:
    """A mend that keeps the hours between morning and evening shade, on both sides."""
    hours = (candidates.starts + period / 2) % DAY / 3600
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


def _interval_notes(fits: list[tuple[Interval, SoundYield]], clear: bool) -> Iterator[Note]:
    """Notes on whole intervals: wide scatter, or power per irradiance that drifts through the day."""

    def where(affected: list[Interval]) -> str:
        labels = listing([interval.label for interval in affected], 3)
        return f"{count(len(affected), 'interval')} ({labels})"

    if affected := [(i, fit.noise) for i, fit in fits if fit.noise > _SCATTER[not clear]]:
        intervals, noise = [i for i, _ in affected], max(noise for _, noise in affected)
        text = (
            f"Power follows the light only to within ±{noise:.0%} in {where(intervals)}. Look for "
            "changing curtailment, a sensor far from the array, or clocks that differ."
        )
        spans = tuple(interval.span for interval in intervals)
        yield Note("scatter", text, "warning", possible_effect=noise / 2, spans=spans)
    if affected := [(i, fit.tilt_by_hour) for i, fit in fits if abs(fit.tilt_by_hour) > _LOPSIDED]:
        intervals, tilt = [i for i, _ in affected], max((tilt for _, tilt in affected), key=abs)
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
    pool, period = _candidates(table, study, points, explained), points.period
    marks = defaultdict[str, np.ndarray](lambda: np.zeros(len(pool.starts), dtype=bool))
    residuals, fits = np.zeros(len(pool.starts)), []
    for interval in points.fitted.values():
        rows = slice(*pool.starts.searchsorted(interval.span))
        candidates = pool[rows]
        if len(candidates.starts) >= sound_yield.MIN_POINTS:
            fits.append((interval, fit := candidates.fitted()))
            residuals[rows] = fit.residuals
            for code, marked in _faults(candidates, fit, period).items():
                marks[code][rows] = marked
    notes = []
    for code, marked in marks.items():
        spans, sizes = spans_of(pool.starts, period, marked), np.abs(np.expm1(residuals[marked]))
        text, reason = _FINDINGS[code]
        text = text.format(
            when=when_text(spans), typical=f"{np.median(sizes):.0%}", most=f"{sizes.max():.0%}"
        )
        note = fault_note(code, text, table, spans, reason)
        if code == "low_sun_shade":
            note = replace(note, mends=(*_hours_mend(pool, marked, period), *note.mends))
        elif code == "stray_points":
            effect = abs(residuals[marked].sum()) / len(residuals)
            matters = effect > _MAX_STRAY_EFFECT
            note = replace(note, level="warning" if matters else "info", question=True)
        notes.append(note)
    return [*notes, *_interval_notes(fits, "clear_sky" in points.tally)]
