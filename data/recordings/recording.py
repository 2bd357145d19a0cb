"""A recording is one family's columns in time order, still in the files' own units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..formats.archives import InputFile, open_sources
from ..formats.catalog import Catalog, Family
from ..formats.numbers import ERROR_CODES
from ..layouts.recognition import preset_for
from ..limits import Budget
from ..messages import Note, count, listing
from ..options import ReadOptions
from ..time.steps import find_steps, step_text
from ..time.zones import offset_text
from .appending import FamilyRows, read_family
from .in_parallel import Readers
from .repeated_stamps import check_one_plant, merge_repeats
from .standard_time import standard_time, time_header, without_strays


@dataclass
class Recording:
    name: str
    starts: np.ndarray  # of the samples: seconds since 1970 in local standard time
    step: int
    own_steps: np.ndarray | None  # per row, if the step changes
    values: dict[str, np.ndarray]
    error_codes: dict[str, int]
    utc_offset: int | None
    first_stamp: str  # ISO, as the files have it
    last_stamp: str
    stamp_lead: int  # seconds from the first sample's start to its stamp
    stamp: str | None  # what the stamps mark; None if that was assumed
    typical_year: bool
    notes: list[Note]


def _stamp_marks(family: Family, options: ReadOptions) -> list[str | None]:
    header = time_header(family.sheets[0])
    detected = preset_for(family).stamp
    if match := re.search(r"(?<![a-z])(?:(end)(?:ing)?|start|begin(?:ning)?)(?![a-z])", header):
        detected = "end" if match[1] else "start"
    return [options.for_file(sheet.name).stamp or detected for sheet in family.sheets]


def _as_written(rows: FamilyRows, row: int) -> str:
    offset = rows.stamps.offset[row]
    text = str(np.datetime64(int(rows.stamps.wall[row]), "s"))
    return text if np.isnan(offset) else text + offset_text(int(offset))


def _blank_error_codes(values: dict[str, np.ndarray]) -> dict[str, int]:
    counts = {}
    for name, column in values.items():
        suspects = np.flatnonzero((column <= max(ERROR_CODES)) | (column == np.inf))
        found = np.round(column[suspects], 2)
        codes = suspects[np.isin(found, ERROR_CODES) | np.isinf(found)]
        column[codes] = np.nan
        counts[name] = len(codes)
    return counts


def _record(family: Family, rows: FamilyRows, options: ReadOptions) -> Recording:
    check_one_plant(family.name, rows.plants)
    local, offset, notes = standard_time(family, rows, options, preset_for(family).zone)
    keep, stray_notes = without_strays(local, family.name)
    notes = rows.notes + notes + stray_notes
    kept = np.flatnonzero(keep)
    stamps = local[kept].astype(np.int64)
    step, own = find_steps(stamps)
    marks = _stamp_marks(family, options)
    is_end = np.array([mark == "end" for mark in marks])[rows.sheet[kept]]
    starts = stamps - is_end * (step if own is None else own)
    first, last = stamps.argmin(), stamps.argmax()
    first_stamp, last_stamp = _as_written(rows, kept[first]), _as_written(rows, kept[last])
    lead = int(stamps[first] - starts[first])

    values = rows.values
    backwards = np.diff(starts) < 0
    if backwards.any() or len(kept) < len(keep):
        if unsorted := int((backwards & (np.diff(rows.sheet[kept]) == 0)).sum()):
            text = f"{family.name} is out of time order in {count(unsorted, 'place')}; now sorted."
            notes.append(Note("unsorted", text))
        order = np.argsort(starts, kind="stable")
        kept, starts, own = kept[order], starts[order], None if own is None else own[order]
        values = {name: column[kept] for name, column in values.items()}
    error_codes = _blank_error_codes(values)
    if (np.diff(starts) == 0).any():
        firsts, values, repeat_notes = merge_repeats(family, starts, rows.sheet[kept], values)
        starts, own = starts[firsts], None if own is None else own[firsts]
        notes += repeat_notes
    if own is not None:
        found = listing([step_text(seconds) for seconds in np.unique(own)])
        text = f"The step of {family.name} changes ({found}); it is analysed at {step_text(step)}."
        notes.append(Note("step_changes", text, "warning"))
    return Recording(
        name=family.name,
        starts=starts,
        step=step,
        own_steps=own,
        values=values,
        error_codes=error_codes,
        utc_offset=offset,
        first_stamp=first_stamp,
        last_stamp=last_stamp,
        stamp_lead=lead,
        stamp=None if None in marks else marks[0],
        typical_year=rows.typical_year,
        notes=notes,
    )


def read_recordings(
    files: Sequence[InputFile],
    catalog: Catalog,
    names: Sequence[str],
    options: ReadOptions,
    readers: Readers,
) -> list[Recording]:
    """One recording for each family that has any of the named columns."""
    budget = Budget()
    used = [f for f in catalog.families if f.columns.keys() & set(names)] or catalog.families[:1]
    recordings = []
    with open_sources(files) as sources:
        for family in used:
            own = [name for name in names if name in family.columns]
            rows = read_family(family, sources, own, options, budget, readers)
            pa.default_memory_pool().release_unused()
            recordings.append(_record(family, rows, options))
    return recordings
