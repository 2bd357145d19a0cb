"""What the report and the workbook say of a verdict's standing. The plant is simulated."""

import io

import pandas as pd
import pytest
from support import plant, settings

from pvtempfit.components.report.html_report import report_html
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.workbook import workbook

pytestmark = pytest.mark.slow
STUDY = settings(test={"tolerance": 0.03}, models=["astm"], report={"appendix": False})


@pytest.fixture
def weak(save):
    measured = plant()
    measured.loc["2024-06-12":"2024-06-13", "Power (kW)"] *= 0.6
    return open_analysis(save(measured), STUDY, save(plant(), "expected.csv"))


def sheets(analysis):
    return pd.read_excel(io.BytesIO(workbook(analysis)), sheet_name=None)


def test_every_sheet_with_a_ratio_says_that_it_is_provisional(weak):
    with_ratio = {name: sheet for name, sheet in sheets(weak).items() if "Ratio" in sheet}
    assert len(with_ratio) > 2
    assert [
        n for n, sheet in with_ratio.items() if "provisional" not in sheet.to_csv().lower()
    ] == []


def test_an_exclusion_is_shown_and_the_acceptance_that_it_makes_needless_is_not(weak):
    counted = weak.changed({"accepted": [{"code": "low_power", "reason": "Clause nine"}]})
    assert "Clause nine" in report_html(counted)
    excluded = counted.changed({"exclusions": [{"start": "2024-06-12", "end": "2024-06-13"}]})
    found = sheets(excluded)
    assert "Clause nine" not in report_html(excluded) + "".join(s.to_csv() for s in found.values())
    (row,) = found["capacities"].to_dict("records")
    assert row["Verdict"] == "Pass, only with the exclusions"
    assert row["Ratio without exclusions"] < 0.97 and 10 < row["Points excluded (%)"] < 20
