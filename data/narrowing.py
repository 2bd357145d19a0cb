"""Cut unused columns out of wide delimited text, which is several times quicker than parsing them."""

import numpy as np
import pyarrow as pa

_LINE_FEED = 10
# For each byte, the places of its set bits, last first.
_SET_BITS = np.array(
    [([n for n in range(7, -1, -1) if byte >> n & 1] + [0] * 8)[:8] for byte in range(256)],
    np.int32,
)


def narrowed(block: pa.Buffer, separator: str, width: int, kept: list[int]) -> pa.Buffer | None:
    """The same lines with only the kept columns, which are sorted and include the last.

    The text must have no quotes. None unless every line has `width` cells and ends in a line feed.
    """
    text = np.frombuffer(block, np.uint8)
    is_end = text == _LINE_FEED
    lines = np.count_nonzero(is_end)
    is_end |= text == ord(separator)
    packed = np.packbits(is_end, bitorder="little")
    ends_so_far = np.bitwise_count(packed).cumsum(dtype=np.int32)
    if text[-1] != _LINE_FEED or ends_so_far[-1] != lines * width:
        return None

    # Each run of kept columns lies between two edges, counted in cells from the line's start.
    edges = sorted({*kept} ^ {column + 1 for column in kept})
    inner = np.array([edge for edge in edges if edge], np.int32)
    cells = np.arange(0, lines * width, width, dtype=np.int32)[:, None] + inner
    byte = ends_so_far.searchsorted(cells).astype(np.int32)
    offsets = 8 * byte + _SET_BITS[packed[byte], ends_so_far[byte] - cells] + 1
    if (text[offsets[:, -1] - 1] != _LINE_FEED).any():
        return None

    boundaries = pa.py_buffer(np.append(np.int32(0), offsets))
    pieces = pa.Array.from_buffers(pa.binary(), offsets.size, [None, boundaries, block])
    is_kept = np.tile([edge - 1 in kept for edge in inner], lines)
    joined = pieces.filter(is_kept)
    return joined.buffers()[2].slice(0, joined.total_values_length)
