"""Points whose power does not follow irradiance as the rest do. The data shows that, and not why."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...data.messages import Note
from ...data.table import Table
from ...models.capacity import filters
from ...models.capacity.reporting import corrected_poa
from ...models.faults import signs, sound_yield
from ...models.faults.held_back import spans_of
from ...models.faults.sound_yield import SoundYield, episodes, fit_sound_yield
from ...models.spans import DAY, Span
from ..samples.clear_sky import seconds_of
from ..samples.sample_filters import CODES, channels
from ..settings.study_models import uses_thermometer
from .answers import exclude
from .daily_losses import daily_answers, daily_loss
from .exclusion_clock import exclusion_clock
from .expected_shade import simulated_shade
from .given import Given
from .like_sensors import disagreeing
from .output import HELD_BACK, MISREAD, deep_daily_loss
from .registry import check, limit
from .steps import yield_steps

# Points dropped by the envelope, band or outlier rule are checked too: a mend may bring them back.
_CANDIDATES = [CODES[name] for name in ("kept", "envelope", "band", "outliers")]
# The checks here share one fit, so they hide the same samples from it.
_POINTS = {
    "needs": ("power", "poa_global"),
    "also_uses": ("temp_air",),
    "settings": ("reference.gamma_pdc",),
    "hidden_by": (*HELD_BACK, disagreeing),
}
_RISE = 0.028  # °C per W/m², of an open rack over the air
_MISREAD = *MISREAD, exclusion_clock
_SMALLEST = limit(
    sound_yield.SMALLEST_FAULT, "%, and three times the noise", "sound plants wander by less"
)
_NOTABLE = limit(0.0015, "% of an interval's power", "less does not move a ratio")
_WHY_UNKNOWN = " The data cannot tell whether the plant, a sensor or the grid is the cause."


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


def _candidates(given: Given) -> _Candidates:
    table, study, points = given.table, given.study, given.analysis.points
    periods, frame = points.periods, channels(table, study.site.bifaciality)
    means = {role: periods.mean_of_present(frame[role].to_numpy()) for role in frame}
    # A point may lack the weather that no chosen model needs.
    poa = means["poa_global"]
    air, wind = (means.get(role, np.nan * poa) for role in ("temp_air", "wind_speed"))
    if uses_thermometer(study):
        air = np.where(np.isnan(air), periods.mean(table.role("temp_module")) - _RISE * poa, air)
    wind = np.nan_to_num(wind, nan=2.0 if np.isnan(wind).all() else np.nanmean(wind))
    poa_25 = corrected_poa(poa, air, study.reference.gamma_pdc)
    keep = np.isin(points.dropped_by[periods.samples[periods.firsts]], _CANDIDATES)
    keep &= (poa > 150) & (poa_25 > 0) & (means["power"] > 0)
    keep &= ~filters.overlapping(periods.starts, points.period, given.explained)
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


def _fits(given: Given) -> dict[Span, tuple[_Candidates, SoundYield]]:
    """For each interval with enough points: those, and their robust fit."""
    pool, intervals = _candidates(given), given.analysis.points.fitted.values()
    parts = {i.span: pool[slice(*pool.starts.searchsorted(i.span))] for i in intervals}
    return {
        span: (part, part.fitted())
        for span, part in parts.items()
        if len(part.starts) >= sound_yield.MIN_POINTS
    }


def _marks(
    part: _Candidates, fit: SoundYield, period: int, smallest: float
) -> dict[str, np.ndarray]:
    """For each code, a mask of the points that show it. No point shows two."""
    (low, low_strays), (high, high_strays) = (
        episodes(part.starts, period, sign * fit.residuals, fit.noise, part.steady, smallest)
        for sign in (-1, 1)
    )
    dips = signs.daily_dips(part.starts, part.poa, low & ~fit.past_knee, period)
    if dips.any():  # then what looked like clouds at those hours belongs to it
        dips |= signs.daily_dips(part.starts, part.poa, (low | low_strays) & ~fit.past_knee, period)
    low = (low | fit.past_knee) & ~dips
    marks = {"low_sun_shade": dips, "high_power": high & ~low}
    marks["stray_points"] = (low_strays | high_strays) & ~(low | dips)
    if _limited_by_heat(part[low & (fit.residuals < -0.015)]):
        return marks | {"heat_derating": low}
    return marks | {"partial_clipping": fit.past_knee, "low_power": low & ~fit.past_knee}


def _all_marks(given: Given, smallest: float) -> dict[Span, dict[str, np.ndarray]]:
    fits, period = given.shared(_fits), given.analysis.points.period
    return {span: _marks(part, fit, period, smallest) for span, (part, fit) in fits.items()}


def _marked(given: Given, code: str, smallest: float, notable: float) -> pd.DataFrame:
    """The points of the intervals in which the code is notable: `start`, `residual` and `marked`."""
    frames = []
    for span, (part, fit) in given.shared(_fits).items():
        marked = given.shared(_all_marks, smallest)[span].get(code)
        if marked is not None and np.abs(fit.residuals[marked]).sum() > notable * len(marked):
            frames.append(
                pd.DataFrame({"start": part.starts, "residual": fit.residuals, "marked": marked})
            )
    return pd.concat(frames) if frames else pd.DataFrame()


def _note(given: Given, code: str, text: str, reason: str, points: pd.DataFrame) -> Note:
    starts, marked = points["start"].to_numpy(), points["marked"].to_numpy()
    spans = tuple(spans_of(starts, given.analysis.points.period, marked))
    sizes = np.abs(np.expm1(points["residual"][marked]))
    values = {"typical": sizes.median(), "most": sizes.max()}
    return Note(
        code, text, "warning", (exclude(given.table, spans, reason),), spans=spans, values=values
    )


@check(
    "points",
    {
        "low_power": ("unknown", "some points lie under a robust fit of the rest"),
        "high_power": ("unknown", "some points lie over it"),
    },
    explained_by=(*_MISREAD, yield_steps),
    **_POINTS,
)
def two_levels(
    given: Given, smallest: float = _SMALLEST, notable: float = _NOTABLE
) -> Iterator[Note]:
    for code, way in (("low_power", "lower"), ("high_power", "higher")):
        if (points := _marked(given, code, smallest, notable)).empty:
            continue
        text = f"Power is about {{typical:.0%}} {way} than other points give in the same light, {{when}}."
        note = _note(given, code, text + _WHY_UNKNOWN, f"Power {way} than on other points", points)
        starts, period = points["start"].to_numpy(), given.analysis.points.period
        daily = daily_answers(given.table, starts, period, note.spans)
        mends = *daily, *note.mends
        # Where whole days differ, the others may as well be the wrong ones.
        differs = points.groupby(starts // DAY)["marked"].mean() > 0.5
        if differs.sum() >= given.study.intervals.min_days and not (daily or differs.all()):
            others = signs.merge_days(differs.index[~differs].to_numpy())
            reason = "Power differs from that of other days"
            mends += (exclude(given.table, others, reason, "Exclude the other days"),)
        yield replace(note, mends=mends)


@check(
    "points",
    {
        "partial_clipping": ("unknown", "power against light has a knee that no smooth curve fits"),
        "heat_derating": ("unknown", "power stops at a limit that falls as the air warms"),
    },
    explained_by=_MISREAD,
    **_POINTS,
)
def knees(given: Given, smallest: float = _SMALLEST, notable: float = _NOTABLE) -> Iterator[Note]:
    if not (points := _marked(given, "partial_clipping", smallest, notable)).empty:
        text = "At high power the plant falls behind the light, by up to {most:.0%}, {when}."
        yield _note(
            given,
            "partial_clipping",
            text + _WHY_UNKNOWN,
            "Short of the light at high power",
            points,
        )
    if not (points := _marked(given, "heat_derating", smallest, notable)).empty:
        text = "Power stops following the light at a limit that falls as the air warms, {when}."
        yield _note(given, "heat_derating", text, "Limit that falls with heat", points)


@check(
    "points",
    {"low_sun_shade": ("unknown", "as `daily_shade`, but mild")},
    explained_by=(*_MISREAD, deep_daily_loss, simulated_shade),
    **_POINTS,
)
def mild_daily_loss(
    given: Given, smallest: float = _SMALLEST, notable: float = _NOTABLE
) -> Iterator[Note]:
    if not (points := _marked(given, "low_sun_shade", smallest, notable)).empty:
        starts, period = points["start"].to_numpy(), given.analysis.points.period
        spans = tuple(spans_of(starts, period, points["marked"].to_numpy()))
        yield daily_loss("low_sun_shade", given.table, starts, period, spans)


@check(
    "points",
    {"stray_points": ("unknown", "points lie off the fit briefly, in changing light")},
    explained_by=_MISREAD,
    **_POINTS,
)
def strays(
    given: Given,
    smallest: float = _SMALLEST,
    notable: float = _NOTABLE,
    one_way: float = limit(0.005, "% of the power", "with more in sum, it is a warning"),
) -> Iterator[Note]:
    if not (points := _marked(given, "stray_points", smallest, notable)).empty:
        text = (
            "In changing light, power lies about {typical:.0%} from what the other points give, {when}. "
            "Clouds may have passed the array and the sensor at different times."
        )
        note = _note(given, "stray_points", text, "Unsteady light", points)
        matters = abs((points["residual"] * points["marked"]).mean()) > one_way
        yield replace(note, level="warning" if matters else "info", question=True)


@check(
    "points",
    {
        "scatter": ("unknown", "power follows the light only loosely"),
        "lopsided_day": ("unknown", "power per irradiance drifts through the day"),
    },
    explained_by=(*_MISREAD, two_levels, knees, deep_daily_loss, mild_daily_loss),
    **_POINTS,
)
def whole_intervals(
    given: Given,
    clear: float = limit(0.03, "% under clear skies", "sound plants scatter by about 1 %"),
    cloudy: float = limit(0.08, "% under any sky", "clouds reach array and sensor apart"),
    drift: float = limit(0.03, "% in four hours", "heat and spectrum explain less"),
) -> Iterator[Note]:
    fits = {span: fit for span, (_, fit) in given.shared(_fits).items()}
    most = clear if "clear_sky" in given.analysis.points.tally else cloudy
    if noisy := {span: fit.noise for span, fit in fits.items() if fit.noise > most}:
        text, noise = (
            "Power follows the light only to within ±{noise:.0%} in {intervals}.",
            max(noisy.values()),
        )
        yield Note(
            "scatter",
            text + _WHY_UNKNOWN,
            "warning",
            possible_effect=noise / 2,
            spans=tuple(noisy),
            values={"noise": noise},
        )
    if tilted := {
        span: fit.tilt_by_hour for span, fit in fits.items() if abs(fit.tilt_by_hour) > drift
    }:
        text = (
            "Power per irradiance changes by {hourly:+.1%} an hour through the day in {intervals}."
        )
        hourly = max(tilted.values(), key=abs) / 4
        yield Note(
            "lopsided_day",
            text + _WHY_UNKNOWN,
            "warning",
            possible_effect=abs(hourly),
            spans=tuple(tilted),
            values={"hourly": hourly},
        )
