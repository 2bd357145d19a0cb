import io
import re

import numpy as np
import openpyxl
import pytest
from support import command, plant, settings

from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.workbook import workbook


def calculated(book, sheet, address):
    """A spreadsheet's answer, for the few functions that the check uses."""
    source = book[sheet][address].value
    if not str(source).startswith("="):
        return source

    def block(name, cells):
        return np.array(
            [[calculated(book, name, c.coordinate) for c in row] for row in book[name][cells]]
        )

    if fit := re.fullmatch(r"=INDEX\(LINEST\('(.+)'!(.+),'.+'!(.+),FALSE\),1,(\d)\)", source):
        found = np.linalg.lstsq(block(fit[1], fit[3]), block(fit[1], fit[2]).ravel())[0]
        return float(found[-int(fit[4])])
    filled = re.sub(r"\b[A-R]\d+\b", lambda m: f"({calculated(book, sheet, m[0])!r})", source[1:])
    return float(eval(filled.replace("^", "**"), {"EXP": np.exp, "ROUND": round}))


@pytest.mark.parametrize("model", ["astm", "faiman", "sandia", "sandia_default", "ross"])
def test_the_formulas_give_the_ratio_and_follow_the_points(save, model):
    study = settings(test={"model": model}, models=[model], intervals={"days": 3, "min_minutes": 0})
    expected = save(plant(6, "1h", u_v=0.5), "expected.csv")
    analysis = open_analysis(save(plant(6, "1h")), study, expected)
    book = openpyxl.load_workbook(io.BytesIO(workbook(analysis)))
    ratio = analysis.test.capacities(model).values[1].ratio
    assert calculated(book, "check", "H3") == pytest.approx(ratio, rel=1e-7)
    for (cell,) in book["check-measured"].iter_rows(min_row=2, min_col=6, max_col=6):
        cell.value *= 0.9
    assert calculated(book, "check", "H3") == pytest.approx(0.9 * ratio, rel=1e-7)


def test_the_command_writes_it_but_not_over_an_input(save, tmp_path):
    data, study = save(plant()), save("[site]\ndc_capacity_kw = 100", "s.toml")
    assert command("run", data, "--study", study, "--workbook", tmp_path / "w.xlsx").returncode == 0
    assert openpyxl.load_workbook(tmp_path / "w.xlsx").sheetnames[0] == "check"
    assert "would overwrite" in command("run", data, "--study", study, "--workbook", data).stderr
