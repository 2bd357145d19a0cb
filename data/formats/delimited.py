"""Delimited text: its encoding, its separator and its rows, read in bounded blocks."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import pyarrow as pa
import pyarrow.csv as arrow_csv

from .. import limits
from ..messages import InputError, NotATable
from ..time.spellings import stamp_parts
from .numbers import BLANKS, is_number

HEAD_BYTES = 1 << 18
HEAD_ROWS = 300
BLOCK_BYTES = 1 << 21
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "shift_jis", "gbk")
_LINE = re.compile(rb"[^\r\n]*+(?:\r*\n|\r|$)")


@dataclass(frozen=True)
class Dialect:
    encoding: str
    separator: str  # a space stands for any run of white space


@dataclass
class Irregular:
    """Counts of rows that have fewer or more cells than the header."""

    short: int = 0
    long: int = 0


def _encoding(head: bytes, name: str) -> str:
    for mark, encoding in _BOMS.items():
        if head.startswith(mark):
            return encoding
    start = head[:400]
    for encoding, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if start.count(0) < 0.6 * len(start) and high.count(0) > 0.8 * len(high) > 0:
            return encoding
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise NotATable(f"{name} is an old or protected Excel file. Save it as xlsx or CSV.")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > 2 or head.startswith(b"%PDF"):
        raise NotATable(
            f"{name} is not a data table. Use CSV or other text, xlsx, Parquet, gzip or zip."
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Not UTF-8: choose the code page that turns the most bytes into units such as °C and m².
        marks = re.compile("°[CF]|m²|℃")
        return max(_CODE_PAGES, key=lambda page: len(marks.findall(head.decode(page, "replace"))))
    return "utf-8"


def split_rows(text: str, separator: str) -> list[list[str]]:
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+(?=\r|$)", "", text).replace("\t", " ")
    lines = io.StringIO(re.sub(r"\r+\n", "\n", text.replace("\0", "")), newline=None)
    return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))


def _separator(lines: list[str]) -> str:
    """The separator that leaves the largest share of cells as numbers and stamps."""
    sample = "\n".join([line for line in lines if re.search(r"\d", line)][-30:])

    def fitness(separator: str) -> float:
        rows = [[c.strip() for c in row if c.strip()] for row in split_rows(sample, separator)]
        good = [
            sum(is_number(cell) or any(stamp_parts(cell)) for cell in row[:30]) / len(row[:30])
            for row in rows
            if len(row) > 1
        ]
        return sum(good) * (0.5 if separator == " " else 1)

    return max(",;\t| ", key=fitness)


def sniff(head: bytes, name: str) -> tuple[Dialect, list[list[str]]]:
    """A file's dialect and first rows, from its first bytes."""
    encoding = _encoding(head, name)
    text = re.sub(r"\r*\n|\r", "\n", head.decode(encoding, "replace"))
    lines = text.split("\n")
    if len(head) == HEAD_BYTES:
        if len(lines) < 3:
            raise InputError(
                f"{name} has a line longer than {HEAD_BYTES // 2000} kB. Check that it is a table "
                f"with one row a line and no more than the limit of {limits.MAX_COLUMNS:,} columns."
            )
        lines.pop()
    lines = lines[:HEAD_ROWS]
    try:
        separator = _separator(lines)
        return Dialect(encoding, separator), split_rows("\n".join(lines), separator)
    except csv.Error as error:
        raise NotATable(f"{name} is not a table ({error}). Export it again as CSV.") from error


def _utf8_blocks(stream: IO[bytes], encoding: str, name: str) -> Iterator[bytes]:
    """The file in UTF-8, cut only at line ends."""
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    rest = b""
    while raw := stream.read(BLOCK_BYTES):
        block = rest + (raw if encoding == "utf-8" else decoder.decode(raw).encode())
        cut = block.rfind(b"\n") + 1 or block.rfind(b"\r") + 1
        if b'"' in block and block.count(b'"', 0, cut) % 2:  # a line break inside a quoted cell
            opening = block.rfind(b'"', 0, cut)
            if len(block) - opening < limits.MAX_LINE_BYTES // 2:
                cut = block.rfind(b"\n", 0, opening) + 1
        rest = block[cut:]
        if len(rest) > limits.MAX_LINE_BYTES:
            raise InputError(f"{name} has a line longer than the limit of 1 MB. Export it again.")
        if cut:
            yield block[:cut]
    if rest.strip():
        yield rest


def header_bytes(block: bytes, rows: int, separator: str) -> int:
    """The length in bytes of the first `rows` rows. A quoted cell may span lines."""
    ends = []

    def lines() -> Iterator[str]:
        for match in _LINE.finditer(block):
            ends.append(match.end())
            yield match[0].decode("utf-8-sig", "replace").replace("\0", "").rstrip("\r\n") + "\n"

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    for _ in range(rows):
        next(reader, None)
    return ends[-1] if ends else 0


def _parse_regular(
    block: pa.Buffer, quoted: bool, separator: str, width: int, types: dict[int, pa.DataType]
) -> pa.Table:
    return arrow_csv.read_csv(
        pa.BufferReader(block),
        arrow_csv.ReadOptions(
            column_names=[str(n) for n in range(width)],
            use_threads=False,
            block_size=len(block) + 1,
        ),
        arrow_csv.ParseOptions(delimiter=separator, quote_char=quoted and '"'),
        arrow_csv.ConvertOptions(
            column_types={str(n): kind for n, kind in types.items()},
            include_columns=[str(n) for n in types],
            null_values=BLANKS,
        ),
    )


def _parse_ragged(
    block: bytes, separator: str, width: int, wanted: list[int], irregular: Irregular
) -> pa.Table:
    rows = []
    for row in split_rows(block.decode(errors="replace"), separator):
        if any(cell.strip() for cell in row[width:]):
            irregular.long += 1
        elif row:
            if len(row) < width and any(map(is_number, row[1:])):
                irregular.short += 1
                if not block.endswith((b"\n", b"\r")):
                    row.pop()  # the file was cut off, perhaps inside this number
            rows.append([row[n] if n < len(row) else "" for n in wanted])
    return pa.table(
        {str(n): pa.array([row[i] for row in rows], pa.string()) for i, n in enumerate(wanted)}
    )


def read_blocks(
    stream: IO[bytes],
    name: str,
    dialect: Dialect,
    *,
    skip: int,
    width: int,
    types: dict[int, pa.DataType],
    irregular: Irregular,
) -> Iterator[pa.Table]:
    """The columns in `types`, block by block: in those types where possible, else as text."""
    attempts = [types, dict.fromkeys(types, pa.string())] if dialect.separator != " " else []
    try:
        for position, block in enumerate(_utf8_blocks(stream, dialect.encoding, name)):
            start = 0 if position else header_bytes(block, skip, dialect.separator)
            if start == len(block) or block.isspace():
                continue
            text = pa.py_buffer(block).slice(start), b'"' in block, dialect.separator, width
            for attempt in attempts:
                try:
                    yield _parse_regular(*text, attempt)
                    break
                except pa.ArrowInvalid:
                    continue
            else:
                yield _parse_ragged(block[start:], dialect.separator, width, list(types), irregular)
    except csv.Error as error:
        raise InputError(f"{name} has a quote that is never closed. Export it again.") from error
