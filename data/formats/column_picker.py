"""Pick a few columns out of wide delimited text, quicker than pyarrow parses it.

`benchmarks/shortcuts.py` measures what a whole run gains by it.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .numbers import BLANKS

_LINE_FEED, _CARRIAGE_RETURN = 10, 13


def _spans(text: np.ndarray, separator: str, width: int, kept: list[int]) -> np.ndarray | None:
    """Where each kept cell starts and ends, by line and column. None if the lines are irregular."""
    is_end = text == _LINE_FEED
    lines = np.count_nonzero(is_end)
    is_end |= text == ord(separator)
    marks = np.flatnonzero(is_end)
    if text[-1] != _LINE_FEED or len(marks) != lines * width:
        return None
    ends = marks.reshape(lines, width)
    if (text[ends[:, -1]] != _LINE_FEED).any():
        return None

    # Few steps for all the columns, because at each one the reading threads wait for each other.
    pairs = [(column - 1, column) for column in kept]
    spans = np.add(ends.take(pairs, axis=1), [1, 0], dtype=np.int32, casting="unsafe")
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
) -> pa.Table | None:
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
    return pa.table(columns)
