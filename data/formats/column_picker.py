"""Pick a few columns out of wide delimited text, quicker than pyarrow parses it.

`benchmarks/shortcuts.py` measures what a whole run gains by it.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .numbers import BLANKS

_LINE_FEED, _CARRIAGE_RETURN = 10, 13
_TILE_BYTES = 1 << 19  # so much text and its masks stay in the processor's cache
_NTH_IN_BYTE = np.array(
    [sorted(range(8), key=lambda bit: -(byte >> bit & 1)) for byte in range(256)], np.uint8
)


class Picked(NamedTuple):
    table: pa.Table
    offsets: np.ndarray  # for each row, of a byte in its line


def _nth_set_bit(words: np.ndarray, n: np.ndarray) -> np.ndarray:
    """Broadword selection (Vigna, 2008): the byte by running sums, then the bit from a table."""
    ones, tops = 0x0101010101010101, 0x8080808080808080
    sums = np.bitwise_count(words.view(np.uint8)).view("<u8") * ones  # each byte, of those up to it
    shift = 8 * np.bitwise_count((n * ones + tops - sums) & tops)  # past the bytes with sums <= n
    within = n - (sums << 8 >> shift & 255)
    return shift + _NTH_IN_BYTE.take(((words >> shift & 255) * 8 + within).astype(np.intp))


def _bits(text: np.ndarray, *marks: int) -> np.ndarray:
    """For each mark, a bit per byte that is set where the text has it, in words of 64."""
    bits = np.zeros((len(marks), -(-len(text) // 64) * 8), np.uint8)
    for first in range(0, len(text), _TILE_BYTES):
        found = text[first : first + _TILE_BYTES] == np.array(marks, np.uint8)[:, None]
        packed = np.packbits(found, axis=1, bitorder="little")
        bits[:, first // 8 : first // 8 + packed.shape[1]] = packed
    return bits.view("<u8")


def _cell_ends(
    text: np.ndarray, separator: str, width: int, columns: np.ndarray
) -> np.ndarray | None:
    """By line, for sorted `columns` that include the last. Other cells' ends are only counted."""
    feeds, separators = _bits(text, _LINE_FEED, ord(separator))
    words, lines = feeds | separators, int(np.bitwise_count(feeds).sum())
    own = np.bitwise_count(words)
    passed = own.cumsum(dtype=np.int32)  # cells that have ended, after each word
    if passed[-1] != lines * width:
        return None
    line = passed // width
    in_line = columns.searchsorted(range(width)).astype(np.int32).take(passed - line * width)
    # A wanted end lies in the first word after which it has been passed.
    word = np.bincount(line * len(columns) + in_line)[:-1].cumsum().reshape(lines, -1)
    cell = np.add.outer(
        np.arange(0, lines * width, width, dtype=np.int32), columns.astype(np.int32)
    )
    bit = _nth_set_bit(words.take(word), (cell - (passed - own).take(word)).astype(np.uint64))
    return 64 * word + bit if (feeds.take(word[:, -1]) >> bit[:, -1] & 1).all() else None


def _spans(text: np.ndarray, separator: str, width: int, kept: list[int]) -> np.ndarray | None:
    """Where each kept cell starts and ends, by line and column. None if the lines are irregular."""
    columns = np.unique([width - 1, *kept, *(column - 1 for column in kept if column)])
    if text[-1] != _LINE_FEED or (ends := _cell_ends(text, separator, width, columns)) is None:
        return None
    pairs = columns.searchsorted([(column - 1, column) for column in kept])
    spans = ends.astype(np.int32).take(pairs, axis=1)
    spans[..., 0] += 1
    if kept[0] == 0:  # it starts where the line before ends
        spans[0, 0, 0], spans[1:, 0, 0] = 0, ends[:-1, -1] + 1
    if kept[-1] == width - 1:
        spans[:, -1, 1] -= text[spans[:, -1, 1] - 1] == _CARRIAGE_RETURN
    return spans


def _numbers(cells: pa.Array) -> np.ndarray:
    try:
        values = cells.cast(pa.float64())
    except pa.ArrowInvalid:
        bare = pc.ascii_trim(cells.cast(pa.string()), " \t")
        values = pc.if_else(pc.is_in(bare, pa.array(BLANKS)), None, bare).cast(pa.float64())
    return values.to_numpy(zero_copy_only=False)


def picked_columns(
    block: pa.Buffer, separator: str, width: int, types: dict[int, pa.DataType]
) -> Picked | None:
    """The columns in `types`, as text or floats, from UTF-8 text that has no quotes.

    None unless every line has `width` cells and ends in a line feed, and every cell has its type.
    """
    kept = sorted(types)
    spans = _spans(np.frombuffer(block, np.uint8), separator, width, kept)
    if spans is None:
        return None
    # Cells alternate with the text between them, so Arrow can convert them where they lie.
    boundaries = pa.py_buffer(np.append(spans, np.int32(len(block))))

    def pieces(valid: pa.Buffer | None) -> pa.Array:
        return pa.Array.from_buffers(pa.binary(), spans.size, [valid, boundaries, block])

    is_number = np.zeros(spans.shape, bool)
    is_number[..., 0] = spans[..., 1] > spans[..., 0]
    is_number[:, [types[column] == pa.string() for column in kept]] = False
    try:
        numbers = _numbers(pieces(pa.py_buffer(np.packbits(is_number, bitorder="little"))))
        by_column, columns = numbers[::2].reshape(-1, len(kept)).T.copy(), {}
        for column, kind in types.items():
            n = kept.index(column)
            if kind == pa.string():
                own = np.arange(2 * n, spans.size, 2 * len(kept))
                columns[str(column)] = pieces(None).take(own).cast(kind)
            else:
                columns[str(column)] = pa.array(by_column[n])
    except pa.ArrowInvalid:
        return None
    return Picked(pa.table(columns), spans[:, 0, 0])
