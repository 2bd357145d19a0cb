"""Match a simulation's rows to each measured interval, by time or by calendar day."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....data.messages import InputError, Note
from ....data.table import Table
from ....data.time.seconds import index_seconds
from ....data.time.steps import step_text, window_means
from ....data.units import UNITS, Unit
from ....models.capacity import filters
from ....models.sky.solar import backtracking
from ....models.sky.sun_map import in_patch
from ....models.spans import overlap
from ....models.temperature.correction import CORRECTED
from ...samples.clear_sky import sun_at
from ...samples.loading import Loaded, require_roles
from ...samples.points import Points
from ...samples.sample_filters import spans_of_exclusion
from ...settings.expected import Expected
from ...settings.study import Study
from ...settings.study_models import fitted_roles
from .cells import measured_weather, with_expected_cells
from .irradiance import weather_and_power
from .losses import LOSS_FILTERS, loss_shares
from .side import KIND_LABELS, ExpectedSide, Kind, expected_limit, filtered_side
from .simulation import SimulationOutput
from .totals import energy_ratio, typical_cell
from .yearless import BY_CALENDAR_DAY, kind_question


def day_of_common_year(times: pd.DatetimeIndex) -> np.ndarray:
    """Counted from 0; 29 February shares the 28th's number."""
    return np.asarray(times.day_of_year - 1 - (times.is_leap_year & (times.day_of_year >= 60)))


def typical_window(
    times: pd.DatetimeIndex, first: pd.Timestamp, last: pd.Timestamp, least_days: int = 30
) -> np.ndarray:
    """A mask of the calendar days from `first` to `last`, widened to `least_days`. It wraps at New Year."""
    begin, end = day_of_common_year(pd.DatetimeIndex([first, last]))
    days = 365 if (last - first).days >= 365 else (end - begin) % 365 + 1
    added = max(0, least_days - days)
    return (day_of_common_year(times) - (begin - added // 2)) % 365 < days + added


def _window(
    times: pd.DatetimeIndex, first: pd.Timestamp, last: pd.Timestamp, stated: Expected
) -> np.ndarray:
    if not (stated.start or stated.end):
        return typical_window(times, first, last, stated.window_days)
    if not (stated.start and stated.end):
        raise InputError("The typical year's window needs both expected.start and expected.end.")
    begin, end = (pd.Timestamp(f"2000-{day}") for day in (stated.start, stated.end))
    return typical_window(times, begin, end, 0)


def _on_calendar_days(
    frame: pd.DataFrame, table: Table, measured: Table, points: Points, study: Study
) -> dict[int, pd.DataFrame]:
    starts, patches = index_seconds(frame.index), study.sun_patches
    frame = frame.assign(exclusions=False)
    if patches or study.filters.backtracking:
        azimuth, elevation = sun_at(table, study, starts + table.step // 2)
        for patch in patches:
            frame["exclusions"] |= in_patch(azimuth, elevation, (patch.azimuth, patch.elevation))
        if study.filters.backtracking:
            frame = frame.assign(backtracking=backtracking(90 - elevation, azimuth, study.site.gcr))
    recurring = (entry for entry in study.exclusions if entry.daily)
    daily = [span for entry in recurring for span in spans_of_exclusion(entry, measured, study)]
    frames = {}
    for n, interval in points.fitted.items():
        first_day = max(interval.start, measured.first_day)
        rows = _window(frame.index, first_day, interval.last_day, study.expected)
        inside = [span for span in daily if overlap(span, interval.span) > 0]
        at_hours = filters.at_same_hours(starts[rows], table.step, inside)
        frames[n] = frame[rows].assign(exclusions=frame["exclusions"][rows] | at_hours)
    if patches or daily:
        return frames
    return {n: rows.drop(columns="exclusions") for n, rows in frames.items()}


def _at_measured_times(
    frame: pd.DataFrame, step: int, points: Points, study: Study
) -> dict[int, pd.DataFrame]:
    """Each interval's simulated rows: averaged over the measured periods, or as they are if coarser."""
    has_weather = fitted_roles(study) & {"poa_global", "temp_air"} <= set(frame)
    if step > points.period and not has_weather:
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
        first, end = starts.searchsorted([wanted[0] - step, wanted[-1] + points.period])
        nearby = frame.iloc[first:end]
        middles = index_seconds(nearby.index) + step // 2
        labels = wanted[np.maximum(wanted.searchsorted(middles, "right") - 1, 0)]
        inside = (middles >= labels) & (middles < labels + points.period)
        groups = nearby[inside].groupby(labels[inside])
        means = groups.mean().where(groups.count() * step >= filters.MIN_COVERAGE * points.period)
        means = means.reindex(wanted).set_axis(interval.points.index)
        if not has_weather:
            simulated_columns = means.columns.intersection(["power", "temp_cell", *LOSS_FILTERS])
            means = measured_weather(interval).assign(**means[simulated_columns])
        elif "wind_speed" not in means and points.has_wind:
            means["wind_speed"] = interval.points["wind_speed"]
        frames[n] = means
    return frames


def kind_of(simulation: Table, measured: Table, study: Study) -> Kind:
    if study.expected.kind:
        return study.expected.kind
    first, last = simulation.index[[0, -1]]
    whole_year = (last - first).days >= 360
    overlaps = first <= measured.index[-1] and last >= measured.index[0]
    if simulation.typical_year and not overlaps and simulation.index.month.nunique() < 12:
        raise kind_question(simulation)
    if whole_year and (simulation.typical_year or not overlaps):
        return "typical_year"
    if overlaps:
        return "test_period"
    raise InputError(
        f"The expected file runs from {simulation.first_stamp[:10]} to {simulation.last_stamp[:10]}"
        ", which is neither the measured period nor a whole year. Give one of those, or set "
        'expected.kind to "typical_year" to match it by calendar day.',
        (BY_CALENDAR_DAY,),
    )


def _poa_at(frame: pd.DataFrame, step: int, measured: Table) -> np.ndarray:
    """The simulation's irradiance, or else the measured one over the same times."""
    if "poa_global" in frame:
        return frame["poa_global"].to_numpy()
    poa = index_seconds(measured.index), measured.role("poa_global"), measured.step
    return window_means(*poa, index_seconds(frame.index), step)


def share_text(study: Study) -> str:
    share = study.expected.share
    return f" Its power is scaled to the block's share of {100 * share:.4g} %." if share else ""


def _kind_note(table: Table, kind: Kind, study: Study) -> Note:
    roles = ["power", "poa_global", "poa_rear", "temp_air", "wind_speed"]
    roles += ["temp_module"] * (
        CORRECTED.key in study.models and not study.corrected.expected_source
    )
    used = "; ".join(
        f"{role} from {', '.join(table.columns[role])} ({table.units[role][0]})"
        for role in roles
        if role in table.sensors
    )
    text = f"The expected side is {KIND_LABELS[kind]}: {used}.{share_text(study)}"
    return Note("expected_kind", text)


def from_simulation(simulated: SimulationOutput, loaded: Loaded, points: Points) -> ExpectedSide:
    table, measured, study = simulated.table, loaded.table(), loaded.study
    kind = kind_of(table, measured, study)
    own = ("poa_global", "temp_air", "power") if kind == "typical_year" else ("power",)
    needed = tuple(role for role in own if role in fitted_roles(study))
    require_roles(table, simulated.catalog, needed, "expected.columns")
    losses, loss_notes = loss_shares(simulated)
    frame = weather_and_power(simulated, measured, study).assign(**losses)
    if "temp_module" in table.sensors:
        frame["temp_cell"] = table.role("temp_module")
    if kind == "test_period":
        frames = _at_measured_times(frame, table.step, points, study)
        period = max(table.step, points.period)
    else:
        frames, period = _on_calendar_days(frame, table, measured, points, study), table.step
    frames = with_expected_cells(frames, kind, points, study)
    # Samples with a stated loss are dropped anyway, so the search for a plateau leaves them out.
    lossy = sum(losses.values(), np.zeros(len(frame))) > 0
    power = np.where(lossy, np.nan, frame["power"].to_numpy())
    limit, notes = expected_limit(power, _poa_at(frame, table.step, measured), study)

    notes = [_kind_note(table, kind, study), *simulated.notes, *notes, *loss_notes]
    side = filtered_side(kind, frames, period, limit, points, study)
    if "shading" in losses and frames:
        # Under another name, the column escapes the shading filter.
        renamed = {n: rows.rename(columns={"shading": "shade"}) for n, rows in frames.items()}
        with_shade = filtered_side(kind, renamed, period, limit, points, study).points
        side = replace(side, shade=pd.concat(with_shade.values())["shade"])
    if kind == "test_period":
        side = replace(side, energy_ratio=energy_ratio(frame["power"], table.step, measured, study))
    else:
        side = replace(side, typical_cell=typical_cell(table, study))
    return replace(side, notes=notes)


def expected_column(loaded: Loaded) -> tuple[str, Unit, np.ndarray]:
    """The measured data's column of expected power: its name, its unit and its values in kW."""
    table, study = loaded.table(), loaded.study
    name = loaded.catalog.require(study.expected.column or "", "expected power")
    written = loaded.catalog.columns[name].unit
    default = written.name if written and written.quantity == "power" else table.units["power"][0]
    unit = UNITS[study.expected.units.get("power", default)]
    power = unit.convert(table.extras[name], table.step / 3600)
    return name, unit, (study.expected.share or 1) * power


def from_column(loaded: Loaded, points: Points) -> ExpectedSide:
    """A simulation that is a column of the measured data, averaged over the same samples."""
    table, study = loaded.table(), loaded.study
    name, unit, samples = expected_column(loaded)
    limit, notes = expected_limit(samples, table.role("poa_global"), study)
    power = points.periods.mean(samples)
    frames = {
        n: measured_weather(i).assign(power=power[i.periods]) for n, i in points.fitted.items()
    }
    frames = with_expected_cells(frames, "test_period", points, study)
    text = f'The expected side is the column "{name}", read in {unit.name}.{share_text(study)}'
    side = filtered_side("test_period", frames, points.period, limit, points, study)
    energy = energy_ratio(pd.Series(samples, table.index), table.step, table, study)
    return replace(side, notes=[Note("expected_kind", text), *notes], energy_ratio=energy)
