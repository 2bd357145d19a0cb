"""The samples that module-temperature fits use."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...data.messages import InputError, Mend, Note, count
from ...data.table import Table
from ...data.time.seconds import index_seconds
from ...models.fitting.module_fit import MIN_POINTS
from ...models.fitting.sky_and_lag import net_long_wave
from ...models.temperature import transient
from ...models.temperature.model import WEATHER
from ...models.temperature.weather import Weather
from ..samples.clear_sky import seconds_of
from ..samples.loading import Loaded
from ..samples.sample_filters import (
    apply_filters,
    channels,
    excluded,
    exclusion_settings,
    in_range,
    outside_dates,
    outside_hours,
)
from ..samples.thermal_lag import wind_at
from ..settings.study import Study

LONGEST_GAP = 2 * 3600


@dataclass(frozen=True)
class ThermalSamples:
    frame: pd.DataFrame  # every sample with complete weather, since lag needs the dim ones too
    sensors: pd.DataFrame  # each module sensor's readings, at the fitted samples
    rows: np.ndarray  # positions of the fitted samples in `frame`
    wind_factor: float  # what the measured wind was multiplied by
    has_wind: bool
    tally: dict[str, int]
    notes: list[Note]
    set_aside: np.ndarray  # a mask of the rows of `frame` that the user excludes
    long_wave: np.ndarray | None = None  # net loss to the sky at each row of `frame`, if measured
    others: tuple[str, ...] = ()  # the columns of `frame` that hold a formula's further inputs

    @property
    def points(self) -> pd.DataFrame:
        return self.frame.iloc[self.rows]

    def weather(self, rows: np.ndarray) -> Weather:
        frame = self.frame.iloc[rows]
        return Weather.of(frame, others={name: frame[name].to_numpy() for name in self.others})

    def with_others(self, others: pd.DataFrame) -> "ThermalSamples":
        if others.empty:
            return self
        return replace(self, frame=self.frame.join(others), others=tuple(others))

    def lead_up(self, span: float) -> np.ndarray:
        """Positions in `frame` of the fitted samples, and of those up to `span` seconds before one."""
        seconds = index_seconds(self.frame.index)
        firsts = seconds.searchsorted(seconds[self.rows] - span)
        opened = np.bincount(firsts, minlength=len(seconds) + 1)
        closed = np.bincount(self.rows + 1, minlength=len(seconds) + 1)
        return np.flatnonzero((opened - closed).cumsum()[:-1])

    def only(self, chosen: np.ndarray) -> "ThermalSamples":
        """Fit only the chosen samples. `frame` stays whole, because lag needs the earlier weather."""
        return replace(self, rows=self.rows[chosen], sensors=self.sensors[chosen])

    def every(self, seconds: int, step: int) -> "ThermalSamples":
        """The weather and the mean of the sensors, as a slower logger would have taken them."""
        times = index_seconds(self.frame.index)
        taken = (times - times[0]) % seconds < step
        rows = (np.cumsum(taken) - 1)[self.rows[taken[self.rows]]]
        return replace(self, frame=self.frame[taken], rows=rows)


def sample_settings(study: Study) -> Any:
    """The settings that the samples and their fits depend on, for cache keys."""
    return (
        study.site.model_dump(include={"bifaciality", "wind_height_m"}),
        study.intervals.model_dump(include={"start", "end"}),
        exclusion_settings(study),
        study.filters.model_dump(include={"first_hour", "last_hour", "ranges"}),
        study.temperature.model_dump(exclude={"transient", "in_power_fits", "learner"}),
    )


def _interpolated(frame: pd.DataFrame, step: int) -> tuple[pd.DataFrame, int]:
    """Fill empty cells and absent rows across gaps of up to two hours, and count the filled values."""
    seconds = index_seconds(frame.index)
    gaps = np.diff(seconds)
    short = np.flatnonzero((gaps > step) & (gaps <= LONGEST_GAP + step))
    absent = [np.arange(seconds[n] + step, seconds[n + 1], step) for n in short]
    seconds = np.sort(np.concatenate([seconds, *absent]))
    frame = frame.reindex(pd.DatetimeIndex(seconds.astype("datetime64[s]")))
    filled = {
        name: transient.fill_gaps(seconds, frame[name].to_numpy(), LONGEST_GAP + step)
        for name in frame
    }
    values = pd.DataFrame({name: column for name, (column, _) in filled.items()}, frame.index)
    return values, sum(number for _, number in filled.values())


def _wind_factor(study: Study) -> float:
    height = study.temperature.wind_height_m
    if height and study.site.wind_height_m is None:
        raise InputError("To move the wind to another height, state site.wind_height_m too.")
    return float(wind_at(np.ones(1), height, study)[0]) if height else 1.0


def _long_wave(
    table: Table, frame: pd.DataFrame, rows: np.ndarray, notes: list[Note]
) -> np.ndarray | None:
    """The net long-wave loss to the sky. Gaps get its mean, so that all models use the same samples."""
    if "ir_down" not in table.sensors:
        return None
    ir_down = table.frame("ir_down")["ir_down"].reindex(frame.index).to_numpy()
    net = net_long_wave(frame["temp_air"].to_numpy(), ir_down)
    lacking = int(np.isnan(net[rows]).sum())
    if lacking:
        unused = 2 * lacking > len(rows)
        text = f"Downwelling infrared is missing in {lacking:,} of {len(rows):,} samples, so "
        text += "only a constant sky loss is fitted." if unused else "they take its mean loss."
        notes.append(Note("long_wave_gaps", text, "warning" if unused else "info"))
        if unused:
            return None
    return np.where(np.isnan(net), np.nanmean(net), net)


def _by_filters(loaded: Loaded, notes: list[Note]) -> dict[str, np.ndarray]:
    """The samples that the test's hours and ranges drop, if the study applies those here."""
    table, study, failures = loaded.table(), loaded.study, {}
    if (outside := outside_hours(seconds_of(table), table.step, study.filters)) is not None:
        failures["time_of_day"] = outside
    if ranges := study.filters.ranges:
        failures["ranges"] = ~np.all([in_range(loaded, bounds) for bounds in ranges], axis=0)
    if failures and not study.temperature.use_filters:
        which = " and ".join({"time_of_day": "hours"}.get(name, name) for name in failures)
        mend = Mend("Apply them here too", {"temperature": {"use_filters": True}})
        text = f"The {which} under Filters hold for the capacity test, and are not applied to these fits."
        notes.append(Note("filters_not_applied", text, "warning", (mend,)))
        return {}
    return failures


def select_thermal(loaded: Loaded) -> ThermalSamples:
    table, study = loaded.table(), loaded.study
    settings, notes = study.temperature, list[Note]()
    frame = channels(table, study.site.bifaciality).drop(columns="power", errors="ignore")
    sensors = pd.DataFrame(table.sensors["temp_module"], table.index)
    by_user = {"exclusions": excluded(table, study) | outside_dates(table, study)}
    dropped = pd.DataFrame(by_user | _by_filters(loaded, notes), frame.index)
    if settings.interpolate:
        frame, in_weather = _interpolated(frame, table.step)
        sensors, in_sensors = _interpolated(sensors, table.step)
        dropped = dropped.reindex(frame.index, method="ffill")
        text = f"Interpolated {count(in_weather + in_sensors, 'value')} in gaps of up to 2 hours."
        notes.append(Note("interpolated", text))
    has_wind, factor = "wind_speed" in frame, _wind_factor(study)
    frame = frame.reindex(columns=WEATHER, fill_value=0.0)
    frame["wind_speed"] *= factor
    if factor != 1:
        text = (
            f"Wind was moved from {study.site.wind_height_m:g} m to {settings.wind_height_m:g} m by "
            f"the log law: multiplied by {factor:.3f}."
        )
        notes.append(Note("wind_height", text))
    complete = frame.notna().all(axis=1).to_numpy()
    if settings.cell_offset:
        sensors = sensors.add(settings.cell_offset * frame["poa_global"] / 1000, axis=0)
        text = f"The fits are to the cells: the module's back plus {settings.cell_offset:g} °C at 1000 W/m²."
        notes.append(Note("cell_offset", text))
    frame["temp_module"] = sensors.mean(axis=1)
    if shares := {n: w for n, w in table.weights.get("temp_module", {}).items() if w}:
        frame["temp_module"] = sensors[list(shares)] @ pd.Series(shares)
    failures = {
        "missing": frame.isna().any(axis=1).to_numpy(),
        **{name: mask.to_numpy() for name, mask in dropped.items()},
        "min_irradiance": frame["poa_global"].to_numpy() < settings.min_irradiance,
    }
    kept, tally = apply_filters(failures)
    if kept.sum() < MIN_POINTS:
        by_choice = sum(tally[name] for name in dropped)
        raise InputError(
            f"Too few samples to fit: {kept.sum()} of the {MIN_POINTS} needed. {tally['missing']:,} "
            f"lack a value, {by_choice:,} are excluded and {tally['min_irradiance']:,} are "
            f"below {settings.min_irradiance:g} W/m². Add data or lower temperature.min_irradiance."
        )
    rows = np.flatnonzero(kept[complete])
    frame = frame[complete]
    long_wave = _long_wave(table, frame, rows, notes)
    set_aside = failures["exclusions"][complete]
    return ThermalSamples(
        frame, sensors[kept], rows, factor, has_wind, tally, notes, set_aside, long_wave
    )
