"""The workbook's formulas, as LibreOffice calculates them. The plants are simulated."""

import io
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import command, plant, settings
from team import needs

from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.workbook import workbook

CORRECTED = {
    "module": {"base_temperature": 45},
    "faiman": {"rear_term": True},
}


def bifacial(**options):
    frame = plant(6, "1h", **options)
    rear = frame["POA (W/m²)"] * (0.1 + 0.05 * np.sin(np.arange(len(frame))))
    module = frame["Ambient (°C)"] + frame["POA (W/m²)"] / 35
    more = {"Rear irradiance": rear, "Module temperature": module}
    return frame.assign(**more, **{"Power (kW)": frame["Power (kW)"] + 0.06 * rear})


def studies():
    shared = {"site": {"bifaciality": 0.7}, "intervals": {"days": 3, "min_minutes": 0}}
    for model in ("astm", "faiman", "sandia", "sandia_default", "ross"):
        yield model, settings(test={"model": model}, models=[model], **shared)
    for source, more in CORRECTED.items():
        chosen = {"test": {"model": "corrected"}, "corrected": {"source": source} | more}
        yield f"corrected-{source}", settings(models=["corrected"], **chosen, **shared)


def with_other_measurements(book, column, change):
    sheet = book["check-measured"]
    position = [cell.value for cell in sheet[1]].index(column)
    for row in sheet.iter_rows(min_row=2):
        row[position].value = change(row[position].value)


@pytest.mark.slow
def test_libreoffice_calculates_the_ratio_and_follows_the_points(save, tmp_path):
    needs(shutil.which("soffice"), "LibreOffice")
    data, expected, wanted = save(bifacial()), save(bifacial(u_v=0.5), "expected.csv"), {}
    for name, study in studies():
        analysis = open_analysis(data, study, expected)
        ratios = [c.ratio for c in analysis.test.capacities(analysis.test.model).values.values()]
        # openpyxl drops the stored values, so that only a calculation can give them back.
        book = openpyxl.load_workbook(io.BytesIO(workbook(analysis)))
        if name.startswith("corrected"):
            book.save(tmp_path / f"{name}.xlsx")
            wanted[name] = ratios
        with_other_measurements(book, "Power (kW)", lambda power: 0.9 * power)
        book.save(tmp_path / f"{name}-weaker.xlsx")
        wanted[f"{name}-weaker"] = [0.9 * ratio for ratio in ratios]
    book = openpyxl.load_workbook(tmp_path / "corrected-module.xlsx")
    with_other_measurements(book, "Module temperature (°C)", lambda degrees: degrees + 5)
    book.save(tmp_path / "warmer.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    converting = "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"
    subprocess.run(["soffice", profile, *converting, *tmp_path.glob("*.xlsx")], check=True)

    def calculated(name):
        return list(pd.read_excel(tmp_path / f"out/{name}.xlsx", "check")["Ratio"])

    assert len(wanted["astm-weaker"]) == 2
    for name, ratios in wanted.items():
        assert calculated(name) == pytest.approx(ratios, rel=1e-7), name
    warmer = np.divide(calculated("warmer"), wanted["corrected-module"])
    assert warmer == pytest.approx(1 + 5 * 0.004, abs=0.002)


def test_a_test_has_a_summary_and_few_sheets_and_shows_its_ratio_without_calculating(save):
    study = settings(test={"tolerance": 0.03})
    analysis = open_analysis(save(plant(6)), study, save(plant(6, noise=0), "expected.csv"))
    sheets = pd.read_excel(io.BytesIO(workbook(analysis)), sheet_name=None)
    summary = dict(sheets["summary"].to_numpy())
    ratio = analysis.test.capacities("astm").values[0].ratio
    assert summary["Verdict"] == "Pass" and len(sheets) < 15
    assert [summary["Ratio, by the formulas"], sheets["check"]["Ratio"][0]] == pytest.approx(
        [ratio] * 2
    )


def test_the_command_writes_it_but_not_over_an_input(save, tmp_path):
    data, study = save(plant()), save("[site]\ndc_capacity_kw = 100", "s.toml")
    assert command("run", data, "--study", study, "--workbook", tmp_path / "w.xlsx").returncode == 0
    assert openpyxl.load_workbook(tmp_path / "w.xlsx").sheetnames[:2] == ["summary", "check"]
    assert "would overwrite" in command("run", data, "--study", study, "--workbook", data).stderr
