"""From filtered samples to averaged points, intervals and reporting conditions."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...data.channels.channel import averaged
from ...data.messages import InputError, Note
from ...data.table import Table
from ...data.time.seconds import index_seconds
from ...data.time.steps import step_text
from ...models.capacity import filters
from ...models.capacity.reporting import Conditions
from ...models.fitting.resampling import Days
from ...models.temperature.correction import CORRECTED
from ...models.temperature.weather import History, Others, Weather
from ..settings.study import Study
from ..settings.study_models import source_model
from ..storage.properties import cached_property
from .cell_temperature import with_cell_temperature
from .clear_sky import seconds_of
from .filter_cost import is_bright, largest_loss
from .loading import Loaded, power_factor_column
from .model_inputs import OtherInputs
from .sample_filters import CODES, FILTER_LABELS, Samples, in_range, outside_hours, tested_channels
from .sequence import conditions_of, idle_step_notes, run_steps, steps_of
from .thermal_lag import Histories, can_lag, lag_notes

DEFAULT_FLOOR_SHARE = 0.01  # of the DC capacity: enough to keep a dead plant out
ONE_DAY = pd.Timedelta(days=1)
Given = dict[pd.Timestamp, Conditions]  # reporting conditions, by the interval's first day


@dataclass(frozen=True)
class Interval:
    """A block of days that is tested, with the points that passed every filter."""

    start: pd.Timestamp
    last_day: pd.Timestamp  # no later than the data's last day
    points: pd.DataFrame  # indexed by the start of each period
    periods: np.ndarray  # the points' positions among all averaging periods
    minutes: float
    reporting: Conditions | None
    skipped: str | None  # why the interval is not fitted
    history: History | None = None
    others: Others = field(default_factory=dict)  # the points' further inputs, for formulas

    @cached_property
    def label(self) -> str:
        return self.start.strftime("%Y-%m-%d")

    @property
    def span(self) -> tuple[int, int]:
        return int(self.start.timestamp()), int((self.last_day + ONE_DAY).timestamp())

    @cached_property
    def weather(self) -> Weather:
        return Weather.of(self.points, self.history, self.others)

    @cached_property
    def power(self) -> np.ndarray:
        return self.points["power"].to_numpy()

    @cached_property
    def days(self) -> Days:
        return days_of(self.points)

    def is_short(self, study: Study) -> bool:
        """Whether it lacks the study's least minutes or days."""
        least = study.intervals
        return self.minutes < least.min_minutes or len(self.days) < least.min_days


@dataclass(frozen=True)
class Points:
    intervals: list[Interval]
    periods: filters.Periods
    period: int  # seconds
    dropped_by: np.ndarray  # for each sample, the code of the filter that dropped it; 0 if kept
    tally: dict[str, int]  # samples dropped by each filter that ran, and those kept
    clipping_limit: float | None
    has_wind: bool
    notes: list[Note]
    absent_inputs: dict[str, str]  # why the points have no value for an input of a formula

    @property
    def fitted(self) -> dict[int, Interval]:
        return {n: interval for n, interval in enumerate(self.intervals) if not interval.skipped}


def days_of(points: pd.DataFrame) -> Days:
    return Days.of(index_seconds(points.index) // 86400)


def power_floor(study: Study) -> float:
    stated = study.filters.min_power_kw
    return DEFAULT_FLOOR_SHARE * (study.site.dc_capacity_kw or 0) if stated is None else stated


def shared_failures(
    points: pd.DataFrame, period: int, study: Study, max_irradiance: float | None = None
) -> Iterator[tuple[str, np.ndarray]]:
    """The name and failing points of each filter that both the measured and the expected side use."""
    settings, poa = study.filters, points["poa_global"].to_numpy()
    yield "min_irradiance", poa < settings.min_irradiance
    yield "min_power", points["power"].to_numpy() < power_floor(study)
    if ceiling := max_irradiance or settings.max_irradiance:
        yield "max_irradiance", poa > ceiling
    if (outside := outside_hours(index_seconds(points.index), period, settings)) is not None:
        yield "time_of_day", outside


def _sample_failures(
    loaded: Loaded, periods: filters.Periods, poa: np.ndarray, period: int
) -> Iterator[tuple[str, np.ndarray]]:
    """The optional filters that need a period's samples. One sample out of range fails its period."""
    table, settings = loaded.table(), loaded.study.filters
    if settings.min_power_factor:
        factor = np.abs(table.extras[power_factor_column(loaded.catalog, loaded.study)])
        factor = factor / 100 if np.nanmedian(factor) > 2 else factor  # some meters give percent
        yield "power_factor", ~(periods.mean(factor) >= settings.min_power_factor)
    for bounds in settings.ranges:
        yield "ranges", ~periods.reduce(np.logical_and, in_range(loaded, bounds))
    if settings.max_sensor_spread:
        sensors = [periods.mean(values) for values in table.sensors["poa_global"].values()]
        if len(sensors) < 2:
            raise InputError(
                "The sensor disagreement filter needs two or more irradiance sensors. "
                "Choose more, or clear filters.max_sensor_spread."
            )
        yield "sensor_spread", filters.relative_spread(sensors) > settings.max_sensor_spread
    if settings.max_instability:
        if period == table.step:
            raise InputError(
                "The unstable irradiance filter needs several samples in each average. Raise "
                "intervals.average_minutes, or clear filters.max_instability."
            )
        yield "instability", filters.instability(poa, periods) > settings.max_instability


def _first_and_last_days(
    table: Table, study: Study, kept_times: pd.DatetimeIndex
) -> list[tuple[pd.Timestamp, pd.Timestamp]]:
    """The first and last day of each interval."""
    settings = study.intervals
    # A first stamp of 00:00 may mark the end of a sample. The day before counts only if that is kept.
    first = min([table.first_day, *kept_times[:1].normalize()])
    last = max(first, table.index[-1].normalize())
    if settings.end and settings.end < last.date():
        last = pd.Timestamp(settings.end)
    origin = first
    if settings.start:
        # Blocks count from the stated day, but none is listed that ends before the data begins.
        early = (first.date() - settings.start).days
        if early <= 0 or not settings.single:
            origin = first - ONE_DAY * (early if early <= 0 else early % settings.days)
    if settings.single:
        return [(origin, last)]
    starts = pd.date_range(origin, last, freq=f"{settings.days}D")
    return [(start, min(start + (settings.days - 1) * ONE_DAY, last)) for start in starts]


def interval_spans(table: Table, study: Study) -> list[tuple[int, int]]:
    """The intervals in seconds, as far as they are known before any filter has run."""
    days = _first_and_last_days(table, study, table.index[:0])
    return [(int(first.timestamp()), int((last + ONE_DAY).timestamp())) for first, last in days]


class _Selection:
    """Averages the samples into points, and records which filter drops each point."""

    def __init__(self, loaded: Loaded, samples: Samples, others: Others) -> None:
        table = loaded.table()
        self.study = study = loaded.study
        self.samples = deepcopy(samples)  # the cached one must not change
        self.period = filters.averaging_period(study.intervals.average_minutes, table.step)
        kept, midnight = samples.dropped_by == 0, int(table.first_day.timestamp())
        periods = filters.average(seconds_of(table), kept, table.step, self.period, midnight)
        self.periods = periods
        incomplete = np.ones(len(table.index), dtype=bool)
        incomplete[periods.samples] = False
        self.samples.drop("averaging", incomplete)
        frame = tested_channels(table, study)
        self.points = pd.DataFrame(
            {role: periods.mean_of_present(frame[role].to_numpy()) for role in frame},
            pd.DatetimeIndex(periods.starts.astype("datetime64[s]")),
        )
        self.others = {n: averaged(n, periods.mean_of_present, v) for n, v in others.items()}
        self.dropped_by = np.zeros(len(self.points), dtype=np.int8)
        if CORRECTED.key in study.models:
            source = source_model(study, study.corrected.source)
            self.points = with_cell_temperature(self.points, source, study, self.others)
            self.drop("missing", np.flatnonzero(self.points["temp_cell"].isna()))
        for name, failing in (
            *shared_failures(self.points, self.period, study),
            *_sample_failures(loaded, periods, frame["poa_global"].to_numpy(), self.period),
        ):
            self.drop(name, np.flatnonzero(failing))

    def drop(self, name: str, rows: np.ndarray) -> None:
        self.dropped_by[rows[self.dropped_by[rows] == 0]] = CODES[name]
        self.samples.applied.append(name)

    def interval(
        self, start: pd.Timestamp, last_day: pd.Timestamp, given: Given | None
    ) -> Interval:
        seconds = [int(start.timestamp()), int((last_day + ONE_DAY).timestamp())]
        rows = np.arange(*self.periods.starts.searchsorted(seconds))
        rows, reporting = rows[self.dropped_by[rows] == 0], None
        if len(rows) and (given is None or start in given):
            outcome = run_steps(self.points.take(rows), self.study, given[start] if given else None)
            for name, dropped in outcome.dropped:
                self.drop(name, rows[dropped])
            rows, reporting = rows[outcome.kept], outcome.reporting
        points, minutes = self.points.take(rows), len(rows) * self.period / 60
        needed, skipped = self.study.intervals.min_minutes, None
        if minutes < needed or not len(rows):
            skipped = f"too few points: {len(rows)} ({minutes:g} min of the {needed:g} min needed)"
        elif given is not None and start not in given:
            skipped = "the expected side has no points that give reporting conditions"
        elif not reporting:
            skipped = "no irradiance has 40 to 60 % of the points in its band on either side"
        if skipped:
            self.drop("skipped", rows)
            reporting = None
        others = {name: values[rows] for name, values in self.others.items()}
        return Interval(start, last_day, points, rows, minutes, reporting, skipped, others=others)


def _nothing_fitted(
    intervals: list[Interval], dropped_by: np.ndarray, bright: np.ndarray, floor: float
) -> Note:
    fullest = max(intervals, key=lambda interval: interval.minutes)
    text = f"No interval could be fitted. The fullest, from {fullest.label}, has {fullest.skipped}."
    if not bright.any():
        text += f" Irradiance never reaches the floor of {floor:g} W/m²; check its column and unit."
    elif loss := largest_loss(dropped_by, bright):
        label = FILTER_LABELS[loss.filter]
        text += f' The filter that drops the most bright samples is "{label}" ({loss.dropped:,}).'
    text += " Add more days of data, or loosen the filters."
    return Note("nothing_fitted", text, "warning")


def conditions_by_interval(points: Points, frames: dict[int, pd.DataFrame], study: Study) -> Given:
    """Reporting conditions from the expected side's `frames`, by each interval's first day."""
    by_day = {points.intervals[n].start: conditions_of(rows, study) for n, rows in frames.items()}
    return {start: conditions for start, conditions in by_day.items() if conditions}


def select_points(
    loaded: Loaded, samples: Samples, given: Given | None, others: OtherInputs
) -> Points:
    table, study = loaded.table(), loaded.study
    selection = _Selection(loaded, samples, others.values)
    kept_times = selection.points.index[selection.dropped_by == 0]
    intervals = [
        selection.interval(*span, given) for span in _first_and_last_days(table, study, kept_times)
    ]
    periods, dropped_by = selection.periods, selection.samples.dropped_by
    dropped_by[periods.samples] = np.repeat(selection.dropped_by, periods.counts)
    counts = np.bincount(dropped_by, minlength=len(CODES))
    steps = dict.fromkeys(name for name in steps_of(study.filters) if name in CODES)
    in_order = [name for name in CODES if name not in (*steps, "skipped")] + [*steps, "skipped"]
    ran = [name for name in in_order if name in selection.samples.applied]
    notes = samples.notes + idle_step_notes(study.filters)
    if study.temperature.in_power_fits:
        notes += lag_notes(table.step)
    if study.temperature.in_power_fits and can_lag(table.step):
        histories = Histories(table, study, periods, others.values)
        intervals = [
            i if i.skipped else replace(i, history=histories.of(i.periods)) for i in intervals
        ]
    if table.step < selection.period != 60 * study.intervals.average_minutes:
        text = (
            f"The averaging period was raised to {step_text(selection.period)}, a multiple of the "
            f"data's step of {step_text(table.step)}."
        )
        notes.append(Note("period_raised", text))
    if all(interval.skipped for interval in intervals):
        bright = is_bright(table, study)
        notes.append(_nothing_fitted(intervals, dropped_by, bright, study.filters.min_irradiance))
    winds = [i.points["wind_speed"] for i in intervals if "wind_speed" in i.points]
    has_wind = any(wind.empty or wind.notna().any() for wind in winds)
    return Points(
        intervals,
        periods,
        selection.period,
        dropped_by,
        {name: int(counts[CODES[name]]) for name in (*ran, "kept")},
        samples.clipping_limit,
        has_wind,
        notes,
        others.problems,
    )
