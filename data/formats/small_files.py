"""Small text files with one header, parsed as one block.

One at a time, most of their cost is Python's own, and for that the reading threads must queue.
"""

from collections.abc import Sequence
from io import BufferedIOBase
from itertools import accumulate
from typing import cast

import numpy as np
import pyarrow as pa

from .archives import Source, reading
from .delimited import BLOCK_BYTES, parse_regular, pick_few
from .sheets import Sheet

GROUP_BYTES = 12_000_000
_MOST_FILES = 50  # in a group, so that progress is reported and every thread has work
_LINE_FEED, _CARRIAGE_RETURN = 10, 13


def groups(sheets: Sequence[Sheet], sources: Sequence[Source]) -> list[list[Sheet]]:
    """Runs of small files that `SheetOpener` opened by one header. Any other sheet stands alone."""
    found: list[list[Sheet]] = []
    room = 0
    for sheet in sheets:
        size = sources[sheet.source].size
        if not (size and size <= BLOCK_BYTES and sheet.shared_header):
            size = GROUP_BYTES
        if size > room or sheet.layout is not found[-1][0].layout or len(found[-1]) == _MOST_FILES:
            found.append([])
            room = GROUP_BYTES
        found[-1].append(sheet)
        room -= size
    return found


def _has_lone_return(block: bytearray, start: int, end: int) -> bool:
    """It would start a row that no line feed stands for."""
    if block.find(b"\r", start, end) < 0:
        return False
    text = np.frombuffer(block, np.uint8, end - start, start)
    return bool(((text[:-1] == _CARRIAGE_RETURN) > (text[1:] == _LINE_FEED)).any())


def read_together(
    sheets: list[Sheet], sources: Sequence[Source], types: dict[int, pa.DataType]
) -> tuple[pa.Table, list[int]] | None:
    """A group's rows, and those at which its later sheets begin.

    None unless each line is one row, and each cell has its type.
    """
    dialect, layout = sheets[0].dialect, sheets[0].layout
    if len(sheets) == 1 or dialect is None:
        return None
    block = bytearray(sum((sources[sheet.source].size or 0) + 1 for sheet in sheets))
    end, starts, quoted = 0, [], False
    for sheet in sheets:
        with reading(sheet.name), sources[sheet.source].open() as stream:
            stream.read(sheet.shared_header)
            start = end
            end += cast(BufferedIOBase, stream).readinto(memoryview(block)[start:-1])
        while end > start and block[end - 1] in b"\r\n":
            end -= 1
        block[end], end = _LINE_FEED, end + 1
        if _has_lone_return(block, start, end):
            return None
        starts.append(start)
        quoted = quoted or block.find(b'"', start, end) >= 0
    rows = pa.py_buffer(block).slice(0, end)
    form = quoted, dialect.separator, len(layout.columns), types
    if picked := pick_few(rows, *form):
        return picked.table, picked.offsets.searchsorted(starts[1:]).tolist()
    try:
        table = parse_regular(rows, *form)
    except pa.ArrowInvalid:
        return None
    texts = np.split(np.frombuffer(rows, np.uint8), starts[1:])
    lengths = [int(np.count_nonzero(text == _LINE_FEED)) for text in texts]
    return (table, list(accumulate(lengths[:-1]))) if len(table) == sum(lengths) else None
