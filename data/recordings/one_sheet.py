"""Read chosen columns of one sheet into numbers."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..formats import numbers
from ..formats.archives import Source
from ..formats.delimited import Irregular
from ..formats.headers import key
from ..formats.sheets import Sheet, read_batches
from ..limits import Budget
from ..messages import InputError, Mend
from ..options import ReadOptions
from ..time.split_stamps import join_time
from ..time.stamps import Stamps, as_iso, parse_iso

_PLANT_COLUMN = re.compile(
    r"(pv ?)?(plant|site|system|project|station|inverter|device|source|meter|array)"
    r" ?(id|name|key|number|no)?"
)


@dataclass
class SheetRows:
    time: Stamps | pa.ChunkedArray  # plain ISO is parsed at once; the rest needs the other sheets
    values: dict[str, list[np.ndarray]]
    plants: dict[str, list[str]]
    unreadable: dict[str, Counter[str]]
    irregular: Irregular

    def __len__(self) -> int:
        return len(self.time.wall if isinstance(self.time, Stamps) else self.time)

    @cached_property
    def time_cells(self) -> pa.ChunkedArray:
        return as_iso(self.time) if isinstance(self.time, Stamps) else self.time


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


def read_sheet(
    sheet: Sheet, source: Source, wanted: dict[str, str], options: ReadOptions, budget: Budget
) -> SheetRows:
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
        budget.charge(len(batch[0]), len(batch[0]) * len(batch))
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
    iso = parse_iso(time.combine_chunks()) if time.type == pa.string() else None
    return SheetRows(
        iso or time,
        parts,
        {sheet.layout.columns[plants[name]].name: found for name, found in plant_parts.items()},
        unreadable,
        irregular,
    )
