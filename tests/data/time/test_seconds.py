import re
from pathlib import Path

import pandas as pd
import pytest

from pvtempfit.data.time.seconds import index_seconds

ROOT = Path(__file__).parents[3]
RAW_INTEGERS = re.compile(
    r"""\.asi8|\.view\(\s*(np\.int|int|["'](int|i8))"""
    r"""|index(\.values|\.to_numpy\(\))?\.astype\(\s*(np\.int|int|["'](int|i8))"""
)


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_seconds_do_not_depend_on_the_unit(unit):
    index = pd.DatetimeIndex(["1970-01-02 00:00:05"]).as_unit(unit)
    assert index_seconds(index).tolist() == [86405]
    assert index_seconds(index + pd.Timedelta(seconds=60)).tolist() == [86465]


def test_nothing_else_takes_the_integers_of_an_index():
    found = [
        path.relative_to(ROOT).as_posix()
        for folder in ("cli", "components", "data", "models", "service")
        for path in (ROOT / folder).rglob("*.py")
        if RAW_INTEGERS.search(path.read_text(encoding="utf-8"))
    ]
    assert found == ["data/time/seconds.py"]
