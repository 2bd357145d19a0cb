"""Tables as CSV and xlsx, in which users' text never becomes a formula."""

import io
import re
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from typing import Any

import pandas as pd

from ....data.formats.own_output import CREATOR

EXCEL_ROWS = 1_000_000
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e-?\d+)?")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_WIDEST = 100  # characters; a longer text wraps
_STYLES: dict[str, dict[str, Any]] = {
    "head": {"bold": True},
    "text": {"text_wrap": True},
    "time": {"num_format": "yyyy-mm-dd hh:mm:ss"},
}


@dataclass(frozen=True)
class Formula:
    """A formula that pvtempfit wrote. Plain strings are always stored as text, even "=1+1"."""

    source: str
    value: float  # stored with it, for viewers that do not calculate


def _escaped(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value)
    return f"'{value}" if risky else value


def to_csv(table: pd.DataFrame) -> bytes:
    """With a byte-order mark, without which Excel garbles ° and ²."""
    table = table.copy()
    for name in table.select_dtypes(exclude=["number", "datetime", "bool"]):
        table[name] = table[name].map(_escaped)
    return table.rename(columns=_escaped).to_csv(index=False).encode("utf-8-sig")


def column_letter(position: int) -> str:
    """Counted from 0."""
    from xlsxwriter.utility import xl_col_to_name

    return str(xl_col_to_name(position))


def _width(values: pd.Series) -> int:
    texts = [values.name, *values.head(50)]
    return min(max(17, *(len(text) for text in texts if isinstance(text, str))) + 2, _WIDEST)


def _write(sheet: Any, row: int, column: int, value: Any, styles: dict[str, Any]) -> None:
    if isinstance(value, Formula):
        sheet.write_formula(row, column, value.source, None, float(value.value))
    elif isinstance(value, str):
        sheet.write_string(
            row, column, _CONTROL.sub("\ufffd", value), styles["text" if row else "head"]
        )
    elif not pd.isna(value):
        sheet.write(row, column, value, styles["time"] if isinstance(value, datetime) else None)


def to_xlsx(tables: dict[str, pd.DataFrame]) -> bytes:
    from xlsxwriter import Workbook

    target = io.BytesIO()
    with Workbook(target, {"constant_memory": True, "nan_inf_to_errors": True}) as workbook:
        workbook.set_properties({"author": CREATOR})
        workbook.formats[0].set_align("top")
        styles = {
            name: workbook.add_format(style | {"valign": "top"}) for name, style in _STYLES.items()
        }
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(len(table), 1), EXCEL_ROWS)):
                sheet = workbook.add_worksheet(f"{name} {part + 1}" if part else name)
                sheet.freeze_panes(1, 0)
                for column, (_, values) in enumerate(table.items()):
                    sheet.set_column(column, column, _width(values))
                rows = table.iloc[first : first + EXCEL_ROWS].itertuples(index=False)
                for row, values in enumerate(chain([table.columns], rows)):
                    for column, value in enumerate(values):
                        _write(sheet, row, column, value, styles)
    return target.getvalue()
