"""`compare` on executors and from the command line, and its panels."""

import gc
import json
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
import tomli_w
from support import SITE, command, plant

from pvtempfit import InputError, analyze, compare
from pvtempfit.components.notebook import comparison
from pvtempfit.data.table import Table
from pvtempfit.service.comparing.listing import read_listing

OWN = {"name": "mine", "formula": "temp_air + k * poa_global", "parameters": {"k": 0.03}}
STUDY = SITE | {"models": ["astm", "sandia", "mine"], "custom_models": [OWN]}


def sites(first_seed, size=2):
    return {f"Site {n}": analyze(plant(days=5, seed=first_seed + n), STUDY) for n in range(size)}


@pytest.mark.slow
def test_a_dask_cluster_gives_the_table_of_one_process(tmp_path, monkeypatch, capsys):
    from distributed import Client

    fleet = sites(20) | {"Absent": analyze("absent.csv")}
    alone = compare(fleet)
    monkeypatch.setenv("PVTEMPFIT_HOME", str(tmp_path))  # so that the workers find no results
    options = {"threads_per_worker": 1, "dashboard_address": None, "local_directory": tmp_path}
    with Client(n_workers=2, host="127.0.0.1", **options) as client:
        shared = compare(fleet, client.get_executor())
    pd.testing.assert_frame_equal(shared.table, alone.table)
    assert shared.figures["compared-wind"] == alone.figures["compared-wind"]
    assert shared.table["ratio"].notna().sum() == 2 and (tmp_path / "cache").exists()
    assert capsys.readouterr().err.count("3 of 3 done") == 2


def test_no_sites_samples_outlive_its_turn(monkeypatch):
    def tables():
        return sum(isinstance(each, Table) for each in gc.get_objects())

    examine, held = comparison.examine, []
    monkeypatch.setattr(comparison, "examine", lambda each: held.append(tables()) or examine(each))
    gc.collect()
    result = compare(sites(30), progress=False)
    assert result.table["ratio"].notna().all() and held == [tables()] * 2


def test_a_worker_that_fails_costs_only_its_own_site(monkeypatch):
    def failing(analysis):
        if analysis.stated.site.name:
            raise MemoryError
        return examine(analysis)

    examine, fleet = comparison.examine, sites(20, 1)
    monkeypatch.setattr(comparison, "examine", failing)
    with ThreadPoolExecutor(2) as pool:
        table = compare(
            {"Huge": fleet["Site 0"].changed({"site": {"name": "x"}}), **fleet}, pool
        ).table
    assert "MemoryError" in table.loc["Huge", "refusal"] and table.loc["Site 0", "ratio"] > 0.9


def test_panels_share_their_axes_and_keep_the_place_of_a_site_without_wind():
    calm = analyze(plant(days=5).drop(columns="Wind speed (m/s)"), STUDY)
    figures = compare(sites(20) | {"<Calm>": calm}, progress=False).figures
    for name in ("compared-rmse", "compared-residuals", "compared-surface", "compared-wind"):
        layout = figures[name].layout
        assert (layout.yaxis2.matches, layout.yaxis3.matches) == ("y", "y")
        assert layout.xaxis2.matches == (None if name == "compared-rmse" else "x")
        assert "<b>&lt;Calm&gt;</b>" in [label.text for label in layout.annotations]
    listed = [trace.name for trace in figures["compared-wind"].data if trace.showlegend]
    assert listed == ["ASTM", "Sandia", "mine"]
    own = sites(20)["Site 1"].figures["ratio-wind"].data[0]
    assert next(t for t in figures["compared-wind"].data if t.xaxis == "x2").y == own.y


@pytest.mark.slow
def test_the_command_takes_a_list_whose_paths_start_at_its_own_folder(save, tmp_path):
    for seed in (20, 21):
        save(plant(days=5, seed=seed), f"fleet/{seed}.csv")
    save(tomli_w.dumps(STUDY), "fleet/study.toml")
    studies = [{"name": str(n), "files": f"{n}.csv", "study": "study.toml"} for n in (20, 21, 22)]
    studies[1]["settings"] = {"site": {"dc_capacity_kw": 50}}
    listed = {
        "title": "Our <fleet>",
        "procedure": {"filters": {"min_irradiance": 600}},
        "studies": studies,
    }
    listing, report = save(tomli_w.dumps(listed), "fleet/list.toml"), tmp_path / "report.html"
    done = command("compare", listing, "--json", "--jobs", 2, "--report", report)
    first, second, absent = json.loads(done.stdout)["table"]
    assert done.returncode == 0 and "22.csv does not exist" in absent["refusal"]
    assert [first["ratio"], second["ratio"], absent["ratio"]] == pytest.approx(
        [1, 2, None], abs=0.04
    )
    assert first["points"] == (plant(days=5, seed=20)["POA (W/m²)"] >= 600).sum()
    assert first["passed"] is None and "Our &lt;fleet&gt;" in report.read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[site]\ndc_capacity_kw = 5", "not a list of studies"),
        ('[[studies]]\nname = "A"\nfile = "a.csv"', "studies.0.file: there is no such setting"),
        ('[[studies]]\nname = "A"\nfiles = "a.csv"\n' * 2, '"A" more than once'),
        ("[[studies]\n", "list of studies list.toml is not valid TOML"),
    ],
)
def test_a_faulty_list_is_refused_with_its_cause(save, text, message):
    with pytest.raises(InputError, match=message):
        read_listing(save(text, "list.toml"))
