"""The expected side's points: the built-in reference, a test-period simulation or a typical year."""

import re
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from ...data.channels.candidates import find_candidates
from ...data.formats.catalog import Catalog
from ...data.formats.headers import key
from ...data.messages import InputError, Note
from ...data.options import ReadOptions
from ...data.table import Request, Table
from ...data.time.seconds import index_seconds
from ...data.time.steps import step_text
from ...data.units import UNITS
from ...models import filters
from ...models.capacity import reference_power
from ...models.weather import Weather
from ..samples.loading import Loaded, open_catalog, read_table, require_roles, stated_columns
from ..samples.points import Interval, Points, level_failures
from ..samples.sample_filters import FILTER_LABELS, channels
from ..settings.study import Study
from ..storage.dataset import Dataset
from ..storage.stages import Runner, Stage

Kind = Literal["reference", "test_period", "typical_year"]
KIND_LABELS = {
    "reference": "the built-in reference",
    "test_period": "a simulation of the test period",
    "typical_year": "a typical-year simulation",
}
TALLY_LABELS = FILTER_LABELS | {"shading": "Beam shading", "inverter_limits": "Inverter limit"}
WINDOW_DAYS = 30
_SHADING = "fshdbm"
_INVERTER_LIMITS = "il (pmin|pmax|vmin|vmax)"


@dataclass(frozen=True)
class ExpectedSide:
    kind: Kind
    points: dict[int, pd.DataFrame]  # by the position of the interval
    period: int
    tally: dict[str, int]  # over all intervals
    notes: list[Note] = field(default_factory=list)


@dataclass(frozen=True)
class Simulation:
    catalog: Stage[Catalog]
    table: Stage[Table]


def open_simulation(runner: Runner, dataset: Dataset, study: Study) -> Simulation:
    options = ReadOptions(default=study.expected.time)
    catalog = open_catalog(runner, dataset, options)
    columns = stated_columns(catalog(), study.expected.columns)
    pattern = f"{_SHADING}|{_INVERTER_LIMITS}"
    request = Request(
        {} if columns is not None else find_candidates(catalog(), None, modelled=True),
        columns,
        tuple(name for name in catalog().columns if re.fullmatch(pattern, key(name))),
        {str(role): unit for role, unit in study.expected.units.items()},
        dc_capacity_kw=study.site.dc_capacity_kw,
        longitude=study.site.longitude,
    )
    return Simulation(catalog, read_table(runner, dataset, catalog, options, request))


def built_in(points: Points, study: Study, u_c: float, u_v: float) -> ExpectedSide:
    reference = study.reference
    if u_v and not points.has_wind:
        raise InputError("The reference has a wind term but the data has no wind. Set its Uv to 0.")
    rating = (study.site.dc_capacity_kw or 0) * (1 - reference.losses) * (1 - reference.degradation)
    frames = {
        n: interval.points.assign(
            power=reference_power(
                Weather.of(interval.points), rating, reference.gamma_pdc, u_c, u_v
            )
        )
        for n, interval in points.fitted.items()
    }
    return ExpectedSide(
        "reference", frames, points.period, {"kept": sum(map(len, frames.values()))}
    )


def _screen(
    frame: pd.DataFrame, interval: Interval, period: int, points: Points, study: Study
) -> tuple[pd.DataFrame, dict[str, int]]:
    """The rows that pass the expected side's filters, and how many each dropped."""
    roles = [role for role in ("poa_global", "temp_air", "wind_speed", "power") if role in frame]
    failures = [("missing", frame[roles].isna().any(axis=1).to_numpy())]
    failures += [(n, frame[n].to_numpy() > 0) for n in ("shading", "inverter_limits") if n in frame]
    if points.clipping_limit:
        limit = filters.CLIPPING_SHARE * points.clipping_limit
        failures.append(("clipping", frame["power"].to_numpy() >= limit))
    failures += level_failures(frame, period, study)
    if study.filters.irradiance_band and interval.reporting:
        band = interval.reporting.poa_global, study.filters.irradiance_band
        failures.append(("band", ~filters.in_band(frame["poa_global"].to_numpy(), *band)))
    kept, tally = np.ones(len(frame), dtype=bool), {}
    for name, failing in failures:
        tally[name] = int((failing & kept).sum())
        kept &= ~failing
    return frame[kept], tally | {"kept": int(kept.sum())}


def _screened(
    kind: Kind, frames: dict[int, pd.DataFrame], period: int, points: Points, study: Study
) -> ExpectedSide:
    kept, total = {}, dict[str, int]()
    for n, frame in frames.items():
        kept[n], tally = _screen(frame, points.intervals[n], period, points, study)
        total = {name: total.get(name, 0) + dropped for name, dropped in tally.items()}
    return ExpectedSide(kind, kept, period, total)


def _day_of_common_year(times: pd.DatetimeIndex) -> np.ndarray:
    """Counted from 0; 29 February shares the 28th's number."""
    return np.asarray(times.day_of_year - 1 - (times.is_leap_year & (times.day_of_year >= 60)))


def typical_window(times: pd.DatetimeIndex, first: pd.Timestamp, last: pd.Timestamp) -> np.ndarray:
    """The hours on the same calendar days, widened to 30 days and wrapping over New Year."""
    begin, end = _day_of_common_year(pd.DatetimeIndex([first, last]))
    days = 365 if (last - first).days >= 365 else (end - begin) % 365 + 1
    added = max(0, WINDOW_DAYS - days)
    return (_day_of_common_year(times) - (begin - added // 2)) % 365 < days + added


def _simulated_frame(simulation: Table, measured: Table, study: Study) -> pd.DataFrame:
    bifacial = bool(study.site.bifaciality) and "poa_rear" in measured.sensors
    if bifacial and "poa_global" in simulation.sensors and "poa_rear" not in simulation.sensors:
        raise InputError(
            "The measured irradiance includes the rear side, but the expected file has no rear "
            "irradiance, which would bias the ratio. Export it too (GlobBak in PVsyst), or set "
            "site.bifaciality to 0 to use the front alone on both sides."
        )
    frame = channels(simulation, study.site.bifaciality if bifacial else None)
    for name, values in simulation.extras.items():
        if key(name) == _SHADING:
            frame["shading"] = 1.0 * (values < 1)
        else:
            frame["inverter_limits"] = frame.get("inverter_limits", 0.0) + (values > 0)
    if "temp_module" in simulation.sensors:
        frame["temp_cell"] = simulation.role("temp_module")
    if simulation.utc_offset is not None and measured.utc_offset is not None:
        frame.index += pd.Timedelta(seconds=measured.utc_offset - simulation.utc_offset)
    return frame


def _at_measured_times(
    frame: pd.DataFrame, step: int, points: Points, study: Study
) -> ExpectedSide:
    own_weather = "poa_global" in frame and "temp_air" in frame
    if step > points.period and not own_weather:
        raise InputError(
            f"The simulation has power every {step_text(step)} and no weather of its own. Set "
            f"intervals.average_minutes to {step / 60:g}, so that both sides cover the same periods."
        )
    starts = index_seconds(frame.index)
    frames = {}
    for n, interval in points.fitted.items():
        wanted = index_seconds(interval.points.index)
        if step > points.period:
            middles = wanted + points.period // 2
            rows = np.maximum(starts.searchsorted(middles, "right") - 1, 0)
            frames[n] = frame.iloc[np.unique(rows[np.abs(middles - starts[rows]) < step])]
            continue
        nearby = frame.iloc[
            slice(*starts.searchsorted([wanted[0] - step, wanted[-1] + points.period]))
        ]
        middles = index_seconds(nearby.index) + step // 2
        labels = wanted[np.maximum(wanted.searchsorted(middles, "right") - 1, 0)]
        inside = (middles >= labels) & (middles < labels + points.period)
        groups = nearby[inside].groupby(labels[inside])
        means = groups.mean().where(groups.count() * step >= filters.MIN_COVERAGE * points.period)
        means = means.reindex(wanted).set_axis(interval.points.index)
        if not own_weather:
            means = interval.points.assign(power=means["power"])
        elif "wind_speed" not in means and points.has_wind:
            means["wind_speed"] = interval.points["wind_speed"]
        frames[n] = means
    return _screened("test_period", frames, max(step, points.period), points, study)


def _kind(simulation: Table, measured: Table) -> Kind:
    first, last = simulation.index[[0, -1]]
    whole_year = (last - first).days >= 360
    overlaps = first <= measured.index[-1] and last >= measured.index[0]
    if whole_year and (simulation.typical_year or not overlaps):
        return "typical_year"
    if overlaps:
        return "test_period"
    raise InputError(
        f"The expected file runs from {simulation.first_stamp[:10]} to {simulation.last_stamp[:10]}"
        ", which is neither the measured period nor a whole year. Give one of those, or set "
        'expected.kind to "typical_year" to match it by calendar day.'
    )


def from_simulation(simulation: Simulation, loaded: Loaded, points: Points) -> ExpectedSide:
    table, measured, study = simulation.table(), loaded.table(), loaded.study
    kind = study.expected.kind or _kind(table, measured)
    needed = ("poa_global", "temp_air", "power") if kind == "typical_year" else ("power",)
    require_roles(table, simulation.catalog(), needed, "expected.columns")
    frame = _simulated_frame(table, measured, study)
    if kind == "test_period":
        side = _at_measured_times(frame, table.step, points, study)
    else:
        frames = {
            n: frame[typical_window(frame.index, max(i.start, measured.first_day), i.last_day)]
            for n, i in points.fitted.items()
        }
        side = _screened(kind, frames, table.step, points, study)
    used = "; ".join(
        f"{role} from {', '.join(table.columns[role])} ({table.units[role][0]})"
        for role in ("power", "poa_global", "poa_rear", "temp_air", "wind_speed")
        if role in table.sensors
    )
    notes = [Note("expected_kind", f"The expected side is {KIND_LABELS[kind]}: {used}.")]
    notes += [replace(n, text=f"Expected file: {n.text}", mends=()) for n in table.notes]
    return replace(side, notes=notes)


def from_column(loaded: Loaded, points: Points) -> ExpectedSide:
    """A simulation that is a column of the measured data, averaged over the same samples."""
    table, study = loaded.table(), loaded.study
    name = loaded.catalog.require(study.expected.column or "", "expected power")
    written = loaded.catalog.columns[name].unit
    own = written.name if written and written.quantity == "power" else table.units["power"][0]
    unit = UNITS[study.expected.units.get("power", own)]
    power = points.periods.mean(unit.convert(table.extras[name], table.step / 3600))
    frames = {n: i.points.assign(power=power[i.periods]) for n, i in points.fitted.items()}
    note = Note("expected_kind", f'The expected side is the column "{name}", read in {unit.name}.')
    return replace(_screened("test_period", frames, points.period, points, study), notes=[note])
