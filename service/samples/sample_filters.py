"""Filters on the samples at their native step: missing, exclusions, clipping and clear sky."""

from dataclasses import dataclass
from datetime import UTC, datetime, time
from typing import Any

import numpy as np
import pandas as pd

from ...data.digits import brief
from ...data.messages import InputError, Note
from ...data.table import Table
from ...data.time.zones import parse_zone
from ...models.capacity import filters
from ...models.sky.solar import backtracking
from ...models.sky.sun_map import in_patch
from ...models.temperature.correction import CORRECTED
from ..settings.procedure import Exclusion, Filters, Range
from ..settings.study import Study
from ..settings.study_models import needed_roles, uses_thermometer
from .clear_sky import GEOMETRY, ClearSky, place_of, seconds_of
from .irradiance import SunAndSky
from .loading import Loaded

# In the order they apply. A sample is counted under the first filter that drops it.
FILTER_LABELS = {
    "kept": "Kept",
    "missing": "Missing value",
    "dates": "Outside the test dates",
    "exclusions": "Excluded by the user",
    "backtracking": "Backtracking",
    "clipping": "Clipping",
    "clear_sky": "Not a clear sky",
    "averaging": "Period under 80 % complete",
    "min_irradiance": "Below the irradiance floor",
    "min_power": "Below the power floor",
    "max_irradiance": "Above the irradiance ceiling",
    "time_of_day": "Outside the hours",
    "power_factor": "Low power factor",
    "ranges": "Outside a column's range",
    "sensor_spread": "Sensors disagree",
    "instability": "Unstable irradiance",
    "envelope": "Outside the envelope",
    "band": "Outside the irradiance band",
    "outliers": "Residual outlier",
    "skipped": "In a skipped interval",
}
CODES = {name: code for code, name in enumerate(FILTER_LABELS)}


@dataclass
class Samples:
    dropped_by: np.ndarray  # for each row of the table, the code of the filter that dropped it
    clipping_limit: float | None
    applied: list[str]  # the filters that ran
    notes: list[Note]

    def drop(self, name: str, failing: np.ndarray) -> None:
        """Mark the failing samples as dropped by this filter, unless an earlier one dropped them."""
        self.dropped_by[failing & (self.dropped_by == 0)] = CODES[name]
        self.applied.append(name)


def apply_filters(failures: dict[str, np.ndarray]) -> tuple[np.ndarray, dict[str, int]]:
    """A mask of the rows that fail no filter, and how many each filter dropped in turn."""
    dropped, tally = np.zeros_like(failures["missing"]), {}
    for name, failing in failures.items():
        tally[name] = int((failing & ~dropped).sum())
        dropped |= failing
    return ~dropped, tally | {"kept": int((~dropped).sum())}


def channels(table: Table, bifaciality: float | None) -> pd.DataFrame:
    """POA, air temperature, wind and power, where present. POA includes a bifacial array's rear side."""
    frame = table.frame("poa_global", "temp_air", "wind_speed", "power")
    if bifaciality and "poa_rear" in table.sensors and "poa_global" in frame:
        frame["poa_global"] = frame["poa_global"] + bifaciality * table.role("poa_rear")
    if "wind_speed" in frame and frame["wind_speed"].isna().all():
        del frame["wind_speed"]
    return frame


def tested_channels(table: Table, study: Study) -> pd.DataFrame:
    """The `channels`, and what a corrected test needs beside them."""
    frame = channels(table, None if study.has_rear_term else study.site.bifaciality)
    if study.has_rear_term:
        frame["poa_rear"] = table.role("poa_rear")
    elif CORRECTED.key in study.models and study.site.bifaciality:
        frame["poa_front"] = table.role("poa_global")
    if uses_thermometer(study):
        frame["temp_module"] = table.role("temp_module")
    return frame


def lacking(frame: pd.DataFrame, roles: set[str]) -> np.ndarray:
    """A mask of the rows that have no value for one of these roles. A role without a column is passed."""
    return frame[[role for role in frame if role in roles]].isna().any(axis=1).to_numpy()


def _on_table_clock(moment: datetime, table: Table, zone: str | None) -> float:
    if zone and not moment.tzinfo:
        moment = moment.replace(tzinfo=parse_zone(zone))
    if moment.tzinfo and table.utc_offset is not None:
        return moment.timestamp() + table.utc_offset
    return moment.replace(tzinfo=UTC).timestamp()


def spans_of_exclusion(
    exclusion: Exclusion, table: Table, study: Study
) -> list[tuple[float, float]]:
    """In seconds on the table's clock: its one span, or one for each of the data's days if it recurs."""
    zone, (start, end) = study.time.exclusion_zone, exclusion.span()
    first, last = (_on_table_clock(moment, table, zone) for moment in (start, end))
    if not exclusion.daily:
        return [(first, last)]
    margin, spans = pd.Timedelta(days=2), []  # the exclusion's clock may be on another date
    for day in pd.date_range(table.index[0] - margin, table.index[-1] + margin).date:
        midnight = datetime.combine(day, time(), start.tzinfo)
        begin, until = (_on_table_clock(midnight + hour, table, zone) for hour in exclusion.hours())
        if begin < last and until > first:
            spans.append((max(begin, first), min(until, last)))
    return spans


def exclusion_spans(table: Table, study: Study) -> list[tuple[float, float]]:
    return [span for entry in study.exclusions for span in spans_of_exclusion(entry, table, study)]


def exclusion_settings(study: Study) -> Any:
    """The settings that `excluded` depends on, for cache keys."""
    patches = study.sun_patches and (study.sun_patches, study.site.model_dump(include=GEOMETRY))
    return study.exclusions, study.time.exclusion_zone, patches


def excluded(table: Table, study: Study) -> np.ndarray:
    """A mask of the samples that the user excludes, by time or by sun position."""
    mask = filters.overlapping(seconds_of(table), table.step, exclusion_spans(table, study))
    if study.sun_patches:
        zenith, azimuth = SunAndSky(table, study).sun_position
        for patch in study.sun_patches:
            mask |= in_patch(azimuth, 90 - zenith, (patch.azimuth, patch.elevation))
    return mask


def outside_dates(table: Table, study: Study) -> np.ndarray:
    first, last = study.intervals.start, study.intervals.end
    outside = np.zeros(len(table.index), dtype=bool)
    if first:
        outside |= table.index < np.datetime64(first, "s")
    if last:
        outside |= table.index >= np.datetime64(last, "D") + np.timedelta64(86400, "s")
    if outside.all():
        raise InputError(
            f"The test dates hold no data, which runs from {table.first_stamp[:10]} to "
            f"{table.last_stamp[:10]}. Change intervals.start and intervals.end."
        )
    return outside


def outside_hours(starts: np.ndarray, length: int, settings: Filters) -> np.ndarray | None:
    """A mask of the samples or points that the study's hours drop; None if it sets none."""
    if settings.first_hour is None and settings.last_hour is None:
        return None
    last = 24 if settings.last_hour is None else settings.last_hour
    return ~filters.within_hours(starts, length, settings.first_hour or 0, last)


def in_range(loaded: Loaded, bounds: Range) -> np.ndarray:
    values = loaded.table().extras[loaded.catalog.require(bounds.column, "a range filter")]
    low = -np.inf if bounds.min is None else bounds.min
    high = np.inf if bounds.max is None else bounds.max
    return np.asarray((values >= low) & (values <= high))


def _rear_notes(table: Table, bifaciality: float | None) -> list[Note]:
    if "poa_rear" in table.sensors and bifaciality is None:
        text = "Rear irradiance is left out, because site.bifaciality is not set. Set it, or 0."
        return [Note("rear_unused", text, "warning")]
    if bifaciality and "poa_rear" not in table.sensors:
        text = "The array is bifacial but no rear irradiance is chosen, so only the front counts."
        return [Note("no_rear", text, "warning")]
    return []


def _backtracking(table: Table, study: Study) -> np.ndarray:
    if not study.site.tracking or place_of(study.site) is None:
        raise InputError(
            "The backtracking filter needs a tracker and its place. Set site.tracking, site.gcr, "
            "site.latitude and site.longitude, or turn filters.backtracking off."
        )
    return backtracking(*SunAndSky(table, study).sun_position, study.site.gcr)


def _plateau_notes(stated: float | None, limit: float | None) -> list[Note]:
    if limit is None:
        text = "No AC limit is set and power shows no plateau, so nothing counts as clipping."
    elif stated is None:
        text = f"No AC limit is set; a plateau at {brief(limit, 4)} kW was taken as clipping."
    elif limit < stated:
        text = (
            f"Power levels off at {brief(limit, 4)} kW, {1 - limit / stated:.1%} under the AC limit, as "
            "with a grid limit or losses before the meter. That plateau was taken as clipping."
        )
    else:
        return []
    return [Note("plateau", text)]


def filter_samples(table: Table, study: Study, clear: ClearSky | None) -> Samples:
    frame = tested_channels(table, study)
    notes = [] if study.has_rear_term else _rear_notes(table, study.site.bifaciality)
    samples = Samples(np.zeros(len(frame), dtype=np.int8), None, [], notes)
    samples.drop("missing", lacking(frame, needed_roles(study)))
    if study.intervals.start or study.intervals.end:
        samples.drop("dates", outside_dates(table, study))
    samples.drop("exclusions", excluded(table, study))
    if study.filters.backtracking:
        samples.drop("backtracking", _backtracking(table, study))
    if study.filters.clipping:
        power, kept = frame["power"].to_numpy(), samples.dropped_by == 0
        plateau = filters.find_plateau(power[kept], frame["poa_global"].to_numpy()[kept])
        limit = filters.clipping_limit(study.site.ac_limit_kw, plateau)
        notes += _plateau_notes(study.site.ac_limit_kw, limit)
        samples.clipping_limit = limit
        samples.drop("clipping", power >= filters.CLIPPING_SHARE * (limit or np.inf))
    if clear:
        notes += clear.notes
        if clear.mask is not None:
            samples.drop("clear_sky", ~clear.mask)
    return samples
