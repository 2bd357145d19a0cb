"""Read chosen columns of a family's sheets into numbers and stamps, in the files' own order."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import lru_cache
from threading import Lock

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from . import limits, numbers
from .catalog import Family
from .delimited import Irregular
from .layout import key
from .messages import InputError, Mend, Note, count, listing
from .options import ReadOptions
from .sheets import Sheet, read_batches
from .sources import Source
from .spellings import TYPICAL_YEAR
from .split_stamps import join_time
from .stamps import (
    MixedOrders,
    Stamps,
    from_timestamps,
    into_typical_year,
    joined,
    parse_iso,
    parse_stamps,
)

Progress = Callable[[str, float], None]
_PLANT_COLUMN = re.compile(
    r"(pv ?)?(plant|site|system|project|station|inverter|device|source|meter|array)"
    r" ?(id|name|key|number|no)?"
)
MAX_UNREADABLE_SHARE = 0.05


@dataclass
class _SheetRows:
    time: pa.ChunkedArray
    iso: Stamps | None  # parsed at once if they are plain ISO, while other threads read
    values: dict[str, list[np.ndarray]]
    plants: dict[str, list[str]]
    unreadable: dict[str, Counter[str]]
    irregular: Irregular


@dataclass
class FamilyRows:
    stamps: Stamps
    sheet: np.ndarray  # each row's position in the family's sheets
    values: dict[str, np.ndarray]
    plants: dict[str, list[str]]  # the values of columns that name a plant or a device
    typical_year: bool
    notes: list[Note] = field(default_factory=list)


class Budget:
    """Stops a read as soon as it passes the limit on rows or on values, across threads."""

    def __init__(self) -> None:
        self._rows = self._values = 0
        self._lock = Lock()

    def charge(self, rows: int, columns: int) -> None:
        with self._lock:
            self._rows += rows
            self._values += rows * columns
            limits.check_table(self._rows, self._values)


@lru_cache(maxsize=16)
def _plant_columns(keys: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(filter(_PLANT_COLUMN.fullmatch, keys))


def _decimal(sheet: Sheet, name: str, cells: pa.ChunkedArray, others: str | None) -> str:
    if mark := numbers.decimal_mark([cells]) or sheet.decimal or others:
        return mark
    semicolons = sheet.dialect is not None and sheet.dialect.separator == ";"
    if doubtful := numbers.first_match(cells, r"^-?\d+[.,]\d{3}$" if semicolons else r"^-?\d+,\d"):
        raise InputError(
            f'In {sheet.name}, "{doubtful}" in the column "{name}" is ambiguous: is that a decimal '
            'mark or a thousands mark? Set input.decimal to "." or ",".',
            (
                Mend("The decimal mark is a point", {"input": {"decimal": "."}}),
                Mend("The decimal mark is a comma", {"input": {"decimal": ","}}),
            ),
        )
    return "."


def _read_sheet(
    sheet: Sheet, source: Source, wanted: dict[str, str], options: ReadOptions, budget: Budget
) -> _SheetRows:
    positions = sheet.layout.positions
    present = {name: positions[own] for name, own in wanted.items() if own in positions}
    selected = {key(name): value for name, value in options.select.items()}
    naming = _plant_columns(tuple(positions)) + tuple(selected)
    plants = {k: positions[k] for k in naming if k in positions and k not in wanted.values()}
    stated = options.for_file(sheet.name).decimal
    commas = sheet.dialect is None or sheet.dialect.separator == ","
    points = (stated or sheet.decimal or ("." if commas else None)) == "."
    types = dict.fromkeys(present.values(), pa.float64() if points else pa.string())
    types |= {n: pa.string() for n in (*sheet.layout.time, *plants.values()) if n is not None}

    irregular = Irregular()
    times, parts = [], {name: list[np.ndarray]() for name in present}
    plant_parts = {name: list[str]() for name in plants}
    unreadable: dict[str, Counter[str]] = defaultdict(Counter)
    for batch in read_batches(sheet, source, types, irregular):
        budget.charge(len(batch[0]), len(batch))
        cells = dict(zip(types, batch, strict=True))
        for name in selected.keys() & plants.keys():
            keep = pc.equal(pc.utf8_trim_whitespace(cells[plants[name]]), selected[name])
            cells = {n: column.filter(keep) for n, column in cells.items()}
        times += join_time([None if n is None else cells[n] for n in sheet.layout.time]).chunks
        for name, n in plants.items():
            plant_parts[name] += pc.unique(cells[n]).to_pylist()
        text = {n: numbers.unpad(cells[n]) for n in present.values() if cells[n].type == "string"}
        proven = None if sheet.decimal else numbers.decimal_mark(text.values())
        for name, n in present.items():
            if n in text:
                mark = stated or _decimal(sheet, name, text[n], proven)
                values, others = numbers.to_floats(text[n], mark)
                unreadable[name].update(others)
            else:
                values = cells[n].to_numpy()
            parts[name].append(values)
    time = pa.chunked_array(times, times[0].type if times else pa.string())
    return _SheetRows(
        time,
        parse_iso(time.combine_chunks()) if time.type == pa.string() else None,
        parts,
        {sheet.layout.columns[plants[name]].name: found for name, found in plant_parts.items()},
        unreadable,
        irregular,
    )


def _parse(name: str, columns: list[pa.ChunkedArray], order: str | None, us: bool) -> Stamps:
    cells = pa.chunked_array([c for column in columns for c in column.chunks], columns[0].type)
    if pa.types.is_timestamp(cells.type):
        return from_timestamps(cells)
    try:
        return parse_stamps(cells.combine_chunks(), order, us)
    except InputError as error:
        raise type(error)(f"In {name}, {error}.", error.mends) from error


def _family_stamps(family: Family, times: list[pa.ChunkedArray], options: ReadOptions) -> Stamps:
    """Files are parsed together where they can be: one day's file cannot tell its date order."""
    us = any(c.unit and c.unit.name in ("°F", "mph") for c in family.columns.values())
    orders = [options.for_file(sheet.name).date_order for sheet in family.sheets]
    if len({(order, time.type) for order, time in zip(orders, times, strict=True)}) == 1:
        try:
            return _parse(family.name, times, orders[0], us)
        except MixedOrders:
            pass
    each = [
        _parse(sheet.name, [time], order, us)
        for sheet, time, order in zip(family.sheets, times, orders, strict=True)
    ]
    return joined(each)


def _unreadable_stamps(family: Family, sheets: list[_SheetRows], rows: FamilyRows) -> list[Note]:
    bad = np.isnan(rows.stamps.wall)
    if not bad.any():
        return []
    texts = pa.chunked_array([c.cast("string") for sheet in sheets for c in sheet.time.chunks])
    written = [(text or "").strip() for text in texts.filter(pa.array(bad)).to_pylist()]
    filled = np.array([bool(text) for text in written])
    for values in rows.values.values():
        filled |= ~np.isnan(values[bad])
    if not filled.any():
        return []
    lost, first = int(filled.sum()), int(filled.argmax())
    where = family.sheets[rows.sheet[bad][first]].name
    example = f'such as "{written[first][:60]}" in {where}'
    dated = sum(bool(re.search(r"\d", text)) for text in written)
    if bad.all() or dated > max(10, MAX_UNREADABLE_SHARE * len(bad)):
        raise InputError(
            f"{count(lost, 'row')} of {len(bad):,} have a time stamp that cannot be read, "
            f"{example}. Check time.date_order, or export stamps such as 2024-06-30 14:05."
        )
    text = f"Left out {count(lost, 'row')} without a readable time stamp, {example}."
    return [Note("unreadable_stamps", text, "warning" if dated else "info")]


def _cell_notes(family: Family, sheets: list[_SheetRows]) -> list[Note]:
    notes = []
    for name in dict.fromkeys(name for sheet in sheets for name in sheet.unreadable):
        found = sum((sheet.unreadable.get(name, Counter()) for sheet in sheets), Counter[str]())
        if found:
            examples = listing([f'"{text[:30]}"' for text, _ in found.most_common(3)])
            text = f'"{name}" has text in {count(found.total(), "cell")} ({examples}): now missing.'
            notes.append(Note("text_cells", text, "warning"))
    if short := sum(sheet.irregular.short for sheet in sheets):
        text = f"{family.name} has {count(short, 'row')} that end early; the rest reads as missing."
        notes.append(Note("short_rows", text, "warning"))
    if long := sum(sheet.irregular.long for sheet in sheets):
        text = (
            f"Left out {count(long, 'row')} of {family.name} with more cells than the header has. "
            "A separator may stand unquoted inside a value."
        )
        notes.append(Note("long_rows", text, "warning"))
    return notes


def read_family(
    family: Family,
    sources: Sequence[Source],
    names: list[str],
    options: ReadOptions,
    budget: Budget,
    progress: Progress,
) -> FamilyRows:
    wanted = {name: key(family.columns[name].name) for name in names}

    def read(sheet: Sheet) -> _SheetRows:
        return _read_sheet(sheet, sources[sheet.source], wanted, options, budget)

    sheets = []
    pool = ThreadPoolExecutor(min(4, os.cpu_count() or 1))
    try:
        for done in pool.map(read, family.sheets):
            sheets.append(done)
            progress("Reading the files", len(sheets) / len(family.sheets))
    finally:
        pool.shutdown(cancel_futures=True)
    lengths = [len(sheet.time) for sheet in sheets]
    if not any(lengths):
        cause = "no rows that match input.select" if options.select else "no data rows"
        raise InputError(f"{family.name} has {cause}. Check the file and the study.")

    def whole(name: str) -> np.ndarray:
        parts = (s.values.pop(name, []) or [np.full(len(s.time), np.nan)] for s in sheets)
        return np.concatenate([array for arrays in parts for array in arrays])

    with ThreadPoolExecutor(2) as pool:
        values = dict(zip(names, pool.map(whole, names), strict=True))
    plants: dict[str, set[str]] = {}
    for sheet in sheets:
        for name, found in sheet.plants.items():
            plants.setdefault(name, set()).update((text or "").strip() for text in found)
    iso = [sheet.iso for sheet in sheets if sheet.iso]
    plain = len(iso) == len(sheets)
    stamps = joined(iso) if plain else _family_stamps(family, [s.time for s in sheets], options)
    typical = into_typical_year(stamps.wall) if len(sheets) == 1 else None
    if typical is not None:
        stamps.wall = typical
        text = f"{family.name} is a typical year; its months were all moved to {TYPICAL_YEAR}."
        stamps.notes.append(Note("typical_year", text))
    rows = FamilyRows(
        stamps,
        np.repeat(np.arange(len(sheets), dtype=np.int32), lengths),
        values,
        {name: sorted(found - {"", name}) for name, found in plants.items()},
        typical is not None,
    )
    rows.notes = stamps.notes + _unreadable_stamps(family, sheets, rows)
    rows.notes += _cell_notes(family, sheets)
    return rows
