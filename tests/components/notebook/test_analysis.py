"""`analyze` gives the numbers of `run` as DataFrames, and the page's charts as Plotly figures."""

import pickle
import re
import zipfile

import numpy as np
import pytest
from plotly.graph_objects import Figure
from support import ROOT, SITE, plant

from pvtempfit import InputError, analyze, run, temperature
from pvtempfit.service.storage.stages import Runner
from pvtempfit.service.workspace import Workspace


@pytest.fixture(scope="module")
def nist(shared):
    inputs = shared / "data/nist/NIST_ground_hourly.csv", shared / "cases/nist-hourly.toml"
    return analyze(*inputs), run(*inputs)


def test_the_tables_hold_what_run_gives(nist):
    result, document = nist
    intervals = result.intervals.set_index(["start", "model"])
    assert len(intervals) == 5 * len(document["intervals"])
    for interval in document["intervals"]:
        rows = intervals.loc[interval["start"]]
        if interval["skipped"]:
            assert rows["ratio"].isna().all() and set(rows["problem"]) == {interval["skipped"]}
        for key, model in interval["models"].items():
            row, residuals = (
                rows.loc[key],
                result.points[result.points["start"] == interval["start"]],
            )
            assert [row.ratio, row.ratio_low, row.ratio_high] == [
                model["ratio"],
                *model["ratio_95"],
            ]
            rmse = np.sqrt(np.mean(residuals[f"residual_{key}"] ** 2))
            assert rmse / 271 == pytest.approx(model["rmse_fraction"])
    tally = result.samples["dropped_by"].value_counts().to_dict() | {
        "kept": result.samples["kept"].sum()
    }
    assert tally == {name: size for name, size in document["filters"].items() if size}
    assert result.ranking["model"].tolist() == [rank["key"] for rank in document["ranking"]]
    assert result.findings["text"].tolist() == document["notes"]
    assert result.intervals["passed"].isna().all()


def test_every_figure_is_plotly_with_its_title_and_conditions_and_keeps_a_new_style(nist):
    figures = nist[0].figures
    assert {"rmse", "residual-trends", "surface-data", "ratio-wind"} <= set(figures)
    for figure in figures.values():
        assert isinstance(figure, Figure) and figure.data and figure.layout.title.text
        assert "2017-01-01 to 2017-12-31" in figure.layout.title.subtitle.text
    figures["rmse"].update_layout(title_text="Mine")
    assert figures["rmse"].layout.title.text == "Mine"
    with pytest.raises(KeyError, match="rmse"):
        figures["rmse chart"]


def test_data_without_power_has_temperature_fits_and_says_why_it_has_no_intervals(shared):
    path = shared / "data/thermal/tmod_sample_data_subset.csv"
    result, faiman = analyze(path), temperature(path)["models"]["faiman"]
    (row,) = result.temperature_fits.query("model == 'faiman' and not transient").itertuples()
    assert (row.parameter_u0, row.rmse) == (faiman["parameters"]["u0"], faiman["rmse"])
    assert [row.parameter_u1_low, row.parameter_u1_high] == faiman["parameters_95"]["u1"]
    assert "predicts best" in result._repr_html_() and result.figures["temperature-scatter"].data
    with pytest.raises(InputError, match="power"):
        _ = result.intervals


def test_it_holds_its_inputs_as_they_were_given_and_changes_without_reading_again(monkeypatch):
    frame, study = (
        plant(days=5, seed=8),
        {"site": {"dc_capacity_kw": 100}, "filters": {"clear_sky": False}},
    )
    result, bright = analyze(frame, study), (frame["POA (W/m²)"] >= 600).sum()
    frame.iloc[:, 0], study["filters"]["min_irradiance"] = 0, 900
    before = len(result.points)
    result.samples["poa_global"] = 0
    result.points.iloc[:, :] = result.points.iloc[0]
    monkeypatch.setattr(Runner, "recordings", None)
    changed = pickle.loads(pickle.dumps(result.changed({"filters": {"min_irradiance": 600}})))
    assert len(changed.points) == bright < before == len(result.changed({}).points)
    with pytest.raises(InputError, match=re.escape("filters.min_irradiance")):
        result.changed({"filters": {"min_irradiance": -1}})


def test_the_report_and_the_workbook_are_written_but_never_over_an_input(save, tmp_path):
    result = analyze(data := save(plant(days=5), "<b>.csv"), SITE | {"models": ["astm"]})
    assert "&lt;b&gt;.csv</h1>" in result.report(tmp_path / "r.html").read_text("utf-8")
    assert "xl/workbook.xml" in zipfile.ZipFile(result.workbook(tmp_path / "w.xlsx")).namelist()
    assert "&lt;b&gt;.csv" in result._repr_html_() and "Capacity ratio: 1.0" in str(result)
    with pytest.raises(InputError, match="would overwrite"):
        result.report(data)


def test_a_refusal_waits_for_the_question():
    result = analyze("absent.csv")
    assert "does not exist" in result._repr_html_()
    with pytest.raises(InputError, match="does not exist"):
        result.figures["rmse"]


def test_the_manuals_example_runs_on_the_demos_files(demo_home, save, tmp_path, monkeypatch):
    zipfile.ZipFile(save(Workspace(demo_home).example("demo-mountings")[1], "a.zip")).extractall(
        tmp_path
    )
    monkeypatch.chdir(tmp_path)
    page, names = (ROOT / "docs/notebooks.md").read_text("utf-8"), {}
    for cell in re.findall(r"```python\n(.*?)```", page, re.S):
        exec(cell, names)
    table = names["mountings"].table
    assert table["simulated"].all() and (tmp_path / "mountings.html").exists()
    assert table.loc["Roof", "u_v_high"] < table.loc["Rack", "u_v"] < table.loc["Water", "u_v_low"]
    assert names["mountings"].findings.empty
    for name, row in table.iterrows():
        assert f"| {name} | {row.ratio:.3f} | {row.u_c:.1f} | {row.u_v:.1f} |" in page
