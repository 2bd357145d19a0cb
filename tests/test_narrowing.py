"""Cutting columns out of text gives what picking them cell by cell gives."""

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvtempfit.data.narrowing import narrowed


@given(st.data(), st.integers(1, 20), st.sampled_from(",;\t"), st.sampled_from(["\n", "\r\n"]))
def test_only_the_kept_columns_remain(data, width, separator, line_end):
    row = st.lists(st.text("09.-é ", max_size=11), min_size=width, max_size=width)
    rows = data.draw(st.lists(row, min_size=1, max_size=6))
    kept = sorted(data.draw(st.sets(st.integers(0, width - 1))) | {width - 1})

    def text(columns):
        return "".join(separator.join(r[n] for n in columns) + line_end for r in rows).encode()

    found = narrowed(pa.py_buffer(text(range(width))), separator, width, kept)
    assert found.to_pybytes() == text(kept)


@pytest.mark.parametrize(
    "text",
    [b"1,2,3\n4,5\n", b"1,2,3\n\n4,5,6\n", b"1,2,3\n4,5,6", b"1,2\n3,4,5,6\n", b"1,2,3\r4,5,6\r"],
    ids=["short", "blank", "unended", "short and long cancel", "carriage returns"],
)
def test_irregular_lines_are_left_to_the_parser(text):
    assert narrowed(pa.py_buffer(text), ",", 3, [0, 2]) is None
