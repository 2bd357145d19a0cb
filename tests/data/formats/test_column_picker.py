"""Picking columns out of text gives what reading it cell by cell gives."""

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvtempfit.data.formats.column_picker import picked_columns
from pvtempfit.data.formats.numbers import BLANKS

TEXT, NUMBER = pa.string(), pa.float64()
CELLS = {
    TEXT: st.text("09.-é ", max_size=11),
    NUMBER: st.floats().map(repr) | st.integers().map("{:6}".format) | st.sampled_from(BLANKS),
}


@given(st.data(), st.integers(2, 20), st.sampled_from(",;\t"), st.sampled_from(["\n", "\r\n"]))
def test_the_picked_columns_hold_their_cells(data, width, separator, line_end):
    kinds = st.sampled_from([TEXT, NUMBER])
    types = data.draw(st.dictionaries(st.integers(0, width - 1), kinds, min_size=1))
    row = st.tuples(*(CELLS[types.get(n, TEXT)] for n in range(width)))
    rows = data.draw(st.lists(row, min_size=1, max_size=6))
    text = "header" + "".join(separator.join(row) + line_end for row in rows)
    block = text.encode()[6:]

    found, offsets = picked_columns(pa.py_buffer(text.encode()).slice(6), separator, width, types)

    assert [block.count(b"\n", 0, offset) for offset in offsets] == list(range(len(rows)))
    assert found.schema.types == list(types.values())
    for column, (n, kind) in zip(found.columns, types.items(), strict=True):
        cells = [row[n] for row in rows]
        if kind == TEXT:
            assert column.to_pylist() == cells
        else:
            numbers = [np.nan if cell in BLANKS else float(cell) for cell in cells]
            np.testing.assert_array_equal(column.to_numpy(), numbers)


IRREGULAR = {
    "short": b"1,2,3\n4,5\n",
    "blank": b"1,2,3\n\n4,5,6\n",
    "unended": b"1,2,3\n4,5,6",
    "short and long cancel": b"1,2\n3,4,5,6\n",
    "two short make one": b"1\n2,3\n",
    "carriage returns": b"1,2,3\r4,5,6\r",
    "text for a number": b"1,2,off\n",
    "not UTF-8": b"\xb0,2,3\n",
}


@pytest.mark.parametrize("text", IRREGULAR.values(), ids=IRREGULAR)
def test_irregular_text_is_left_to_the_parser(text):
    assert picked_columns(pa.py_buffer(text), ",", 3, {0: TEXT, 2: NUMBER}) is None


def test_long_text_with_cells_of_every_length_is_picked_whole():
    lengths = np.random.default_rng(0).choice([0, 0, 1, 7, 63, 64, 200], (4000, 9))
    rows = [[chr(97 + n) * length for n, length in enumerate(row)] for row in lengths]
    text = "".join(",".join(row) + "\n" for row in rows).encode()
    assert len(text) > 1 << 20

    found = picked_columns(pa.py_buffer(text), ",", 9, dict.fromkeys((0, 4, 5, 8), TEXT)).table

    assert found.to_pydict() == {str(n): [row[n] for row in rows] for n in (0, 4, 5, 8)}
