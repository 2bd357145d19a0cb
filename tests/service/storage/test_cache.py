import logging
import shutil

import pytest
from support import plant, settings

from pvtempfit import service
from pvtempfit.service.api import open_analysis
from pvtempfit.service.storage.cache import StageCache


def test_a_change_recomputes_only_the_stages_that_use_it(save, caplog):
    path = save(plant(seed=41))

    def computed(**sections):
        caplog.clear()
        with caplog.at_level(logging.INFO, "pvtempfit.service.storage.cache"):
            service.run(path, settings(**sections))
        return [record.args[0].split("-")[0] for record in caplog.records]

    assert "recordings" in computed(models=["astm", "ross"])
    assert computed(models=["astm", "ross"]) == []
    more = computed(models=["astm", "ross", "sandia"])
    assert more.count("fits") == 1 and not {"recordings", "table", "points"} & set(more)
    floor = computed(filters={"min_irradiance": 500})
    assert "points" in floor and not {"recordings", "table", "samples"} & set(floor)


def test_a_file_that_changes_in_one_middle_row_is_read_again(save):
    frame = plant()
    before = service.run(save(frame), settings())
    frame.loc["2024-06-17 12:00", "Power (kW)"] -= 9
    after = service.run(save(frame), settings())
    rmse = [r["intervals"][0]["models"]["ross"]["rmse_fraction"] for r in (before, after)]
    assert rmse[1] > rmse[0]


def test_the_cache_is_shared_bounded_and_safe_to_delete(tmp_path, monkeypatch):
    monkeypatch.setenv("PVTEMPFIT_CACHE_MB", "1")
    cache = StageCache(tmp_path)
    for n in range(8):
        cache.get(f"stage-{n:02}", lambda: bytes(300_000))
    assert StageCache(tmp_path).get("stage-07", pytest.fail) == bytes(300_000)
    assert (
        sum(path.stat().st_size for path in (tmp_path / "cache").iterdir() if path.is_file()) <= 1e6
    )
    shutil.rmtree(tmp_path / "cache")
    assert (
        cache.get("stage-new", lambda: 1) == StageCache(tmp_path).get("stage-new", pytest.fail) == 1
    )


def test_clearing_the_cache_leaves_no_copy_of_the_data(tmp_path):
    cache = StageCache(tmp_path)
    for n in range(40):
        cache.get(f"stage-{n:02}", lambda: "confidential")
        (tmp_path / "cache" / f"folder-{n}").mkdir()
    cache.clear()
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert not [path for path in files if b"confidential" in path.read_bytes()]


def test_progress_names_each_stage_and_its_share(save):
    reports = []
    path = save(plant(days=28).round(1))
    analysis = open_analysis(path, settings(), progress=lambda *report: reports.append(report))
    analysis.capacities("ross")
    assert {"Reading the files", "Averaging", "Fitting Ross"} <= {stage for stage, _ in reports}
    assert ("Fitting Ross", 0.5) in reports
