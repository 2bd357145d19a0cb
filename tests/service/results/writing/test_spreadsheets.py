import io

import openpyxl
import pandas as pd
from support import plant, settings

from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results import downloads
from pvtempfit.service.results.workbook import workbook
from pvtempfit.service.results.writing.spreadsheets import to_csv


def test_users_text_never_becomes_a_formula(save):
    exclusions = [
        {"start": "2024-06-11", "end": "2024-06-11", "reason": r} for r in ("=1+1", "@A1", "-x\x07")
    ]
    analysis = open_analysis(save(plant(), "=cmd.csv"), settings(exclusions=exclusions))
    assert list(
        pd.read_csv(io.BytesIO(to_csv(downloads.TABLES["exclusions"](analysis))))["Reason"]
    )[:2] == [
        "'=1+1",
        "'@A1",
    ]
    book = openpyxl.load_workbook(io.BytesIO(workbook(analysis)))
    assert book["exclusions"]["C2"].value == "=1+1"
    live = {sheet.title for sheet in book for row in sheet for cell in row if cell.data_type == "f"}
    assert live == {"summary", "check", "check-measured", "check-expected"}
    assert book["measured-points"].max_row - 1 == len(analysis.points.intervals[0].points)
