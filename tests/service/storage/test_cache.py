import hashlib
import logging
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Event

import pytest
from support import plant, settings

from pvtempfit import service
from pvtempfit.data.options import ReadOptions
from pvtempfit.service.checks.running import data_notes
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.inputs import provenance
from pvtempfit.service.samples.loading import open_catalog
from pvtempfit.service.storage.cache import StageCache, stage_key
from pvtempfit.service.storage.dataset import Dataset, upload_tag
from pvtempfit.service.storage.stages import Runner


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


def test_forgetting_takes_only_what_came_from_deleted_uploads(tmp_path):
    uploads = [f"{n:x}" * 32 for n in range(12)]
    for upload in uploads:
        (tmp_path / "uploads" / upload).mkdir(parents=True)
    cache, other_worker = StageCache(tmp_path), StageCache(tmp_path)
    own = stage_key("table", upload_tag(uploads[0]))
    others = stage_key("table", upload_tag(uploads[1]))
    doomed = [own, stage_key("fits", own, others), stage_key("all", *map(upload_tag, uploads))]
    for key in doomed:
        assert cache.get(key, lambda: "confidential") == other_worker.get(key, pytest.fail)
    cache.get(others, lambda: "kept")
    (tmp_path / "cache" / ("0" * 64)).write_text("confidential, from an older release")
    (tmp_path / "uploads" / uploads[0]).rmdir()
    cache.forget_deleted()
    other_worker.tidy()
    assert {other_worker.get(key, lambda: "confidential again") for key in doomed} == {
        "confidential again"
    }
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert not [path for path in files if b"confidential" in path.read_bytes()]
    assert StageCache(tmp_path).get(others, pytest.fail) == "kept"


@pytest.mark.parametrize("moment", ["Opening the files", "Reading the files"])
def test_a_file_that_changes_after_it_was_hashed_is_refused_and_not_cached(save, moment):
    path = save(plant(seed=len(moment) + ord(moment[0])))
    whole = path.read_bytes()

    def cut(stage, share):
        if stage == moment:
            path.write_bytes(whole[: len(whole) // 2])

    with pytest.raises(service.InputError, match="changed while it was being read"):
        _ = open_analysis(path, settings(), progress=cut).table
    path.write_bytes(whole)
    assert len(open_analysis(path, settings()).table.index) == 14 * 96


def test_a_stage_that_passes_over_a_changed_file_is_not_cached(save):
    path, cache = save("before"), StageCache(None)
    dataset, runner = Dataset.from_paths([path]), Runner(cache)
    path.write_text("after")

    def forgiving():
        with suppress(service.InputError):
            runner.catalog(dataset, ReadOptions())

    with pytest.raises(service.InputError, match="changed"):
        runner.stage("weighing", [dataset.key], forgiving)()
    assert Runner(cache).stage("weighing", [dataset.key], lambda: "anew")() == "anew"


def test_progress_names_each_stage_and_its_share(save):
    reports = []
    path = save(plant(days=28).round(1))
    analysis = open_analysis(path, settings(), progress=lambda *report: reports.append(report))
    analysis.test.capacities("ross")
    assert {"Reading the files", "Averaging", "Fitting Ross"} <= {stage for stage, _ in reports}
    assert ("Fitting Ross", 0.5) in reports


def test_thermometers_are_not_taken_from_a_file_that_changed_after_the_test_was_read(save):
    frame = plant(seed=71)
    heating = 0.81 * frame["POA (W/m²)"] / (26 + 1.5 * frame["Wind speed (m/s)"])
    path = save(frame.assign(**{"Module temperature (°C)": frame["Ambient (°C)"] + heating}))
    whole, analysis = path.read_bytes(), open_analysis(path, settings())
    _ = analysis.points
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(service.InputError, match="changed while it was being read"):
        _ = analysis.wind.site_heat


def test_the_record_gives_the_sha256_of_the_bytes_that_were_read_or_none(save):
    path = save(plant(seed=75))
    whole, stamps = path.read_bytes(), path.stat()
    analysis, changed = open_analysis(path, settings()), open_analysis(path, settings())
    _ = analysis.points, changed.points
    path.write_bytes(whole)  # touched, but the same
    assert provenance.inputs(analysis)["SHA-256"].tolist() == [hashlib.sha256(whole).hexdigest()]

    path.write_bytes(whole.replace(b"7", b"8"))
    os.utime(path, ns=(stamps.st_atime_ns, stamps.st_mtime_ns))
    with pytest.raises(service.InputError, match="changed while it was being read"):
        provenance.inputs(changed)
    assert open_analysis(path, settings()).data.key != analysis.data.key


def test_unnamed_columns_are_not_judged_by_a_file_that_changed(save):
    path = save(plant(seed=72).set_axis(["a", "b", "c", "d"], axis=1))
    analysis = open_analysis(path)
    open_catalog(analysis.runner, analysis.data, ReadOptions())()
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(service.InputError, match="changed while it was being read"):
        _ = analysis.reading.loaded


def test_one_users_work_does_not_hold_up_anothers(save):
    began, go_on = Event(), Event()

    def stall(stage, share):
        began.set()
        go_on.wait()

    slow = open_analysis(save(plant(seed=73), "slow.csv"), settings(), progress=stall)
    other = open_analysis(save(plant(seed=74), "other.csv"), settings())
    with ThreadPoolExecutor(2) as pool:
        pool.submit(data_notes, slow)
        try:
            assert began.wait(30)
            assert pool.submit(data_notes, other).result(timeout=30)
        finally:
            go_on.set()


def test_a_stage_that_needs_another_of_its_kind_does_not_wait_for_itself(tmp_path):
    """The points need other points when the reporting conditions come from the expected side."""
    cache = StageCache(tmp_path)

    def inner():
        return cache.get("points-22aa", lambda: 1, lambda: pytest.fail("it waits for itself"))

    assert cache.get("points-22bb", lambda: inner() + 1) == 2
    assert list((tmp_path / "cache" / "locks").iterdir()) == []
