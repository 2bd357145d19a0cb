"""Check files against the size limits without loading them into memory."""

from typing import Any

import numpy as np
import pyarrow as pa

from .. import limits
from ..messages import InputError
from .archives import Source, reading

_BLOCK_BYTES = 1 << 21
_SHORTEST_ROW = 5  # bytes; anything shorter is taken as an empty line, in any encoding
_TEXT = ("BYTE_ARRAY", "FIXED_LEN_BYTE_ARRAY")
_PLAIN_ENCODINGS = {"PLAIN", "RLE", "BIT_PACKED", "DELTA_LENGTH_BYTE_ARRAY"}


def count_rows(source: Source, most: int) -> int:
    """The rows of a text or Parquet file, with its header; 0 for a workbook. Stops once past `most`."""
    rows = 0
    with reading(source.name), source.open() as stream:
        if source.kind == "parquet":
            from pyarrow import parquet  # here, because it takes memory and most files are text

            return parquet.read_metadata(stream).num_rows
        raw: Any = stream  # unlike `read`, `readinto` does not count towards the unpacking limit
        block = bytearray(_BLOCK_BYTES)
        for _ in range(limits.MAX_UNPACKED_BYTES // _BLOCK_BYTES if source.kind == "text" else 0):
            if rows > most or not (size := raw.readinto(block)):
                break
            end = ord("\n" if block.find(b"\n", 0, size) >= 0 else "\r")
            ends = np.flatnonzero(np.frombuffer(block, np.uint8, size) == end)
            rows += int((np.diff(ends, prepend=-1) >= _SHORTEST_ROW).sum())
    return rows


def check_parquet(file: Any, name: str) -> None:
    """Refuse a Parquet file that unpacks to more than the limits.

    The footer's sizes count repeated text only once, so text columns are decoded and measured, in
    batches small enough to stay within the limit.
    """
    groups = [file.metadata.row_group(n) for n in range(file.metadata.num_row_groups)]
    chunks = [(n, g.column(c)) for n, g in enumerate(groups) for c in range(g.num_columns)]
    packed = file.metadata.serialized_size + sum(c.total_compressed_size for _, c in chunks)
    allowed = min(limits.most_unpacked(packed), limits.MAX_UNPACKED_BYTES)
    refusal = InputError(
        f"{name} unpacks to more than the limit of {limits.MAX_PACKING} times its size, or of "
        f"{limits.MAX_UNPACKED_BYTES / limits.GB:g} GB. Export it without its columns of long text."
    )
    unpacked = sum(
        chunk.total_uncompressed_size + 8 * (chunk.num_values - groups[n].num_rows)  # list items
        for n, chunk in chunks
    )
    if unpacked > allowed:
        raise refusal
    for n, chunk in chunks:
        if chunk.physical_type in _TEXT and not _PLAIN_ENCODINGS.issuperset(chunk.encodings):
            rows = min(50_000, max(1, allowed // max(1, chunk.total_uncompressed_size)))
            unpacked -= chunk.total_uncompressed_size
            for batch in file.iter_batches(rows, [n], [chunk.path_in_schema], use_threads=False):
                for cells in batch.columns:
                    coded = pa.types.is_dictionary(cells.type)
                    unpacked += (cells.dictionary_decode() if coded else cells).nbytes
                if unpacked > allowed:
                    raise refusal
