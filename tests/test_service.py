"""The study, the cache, the store and the exports."""

import io
import json
import logging
import shutil

import openpyxl
import pandas as pd
import pytest
from support import plant, settings

from pvtempfit import service
from pvtempfit.service.api import open_analysis
from pvtempfit.service.results import documents, downloads
from pvtempfit.service.results.spreadsheets import to_csv, to_xlsx
from pvtempfit.service.settings.study_files import study_to_toml
from pvtempfit.service.storage.cache import StageCache
from pvtempfit.service.storage.store import NoRoom, NotFound, Store
from pvtempfit.service.workspace import State, Workspace

OWNER, OTHER = "a" * 32, "b" * 32


def upload(store, content, name="plant.csv"):
    started = store.begin_upload(OWNER, 1, len(content))
    store.add_file(started, OWNER, 0, name, io.BytesIO(content))
    store.finish_upload(started, OWNER)
    return started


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


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        ("[filters]\nmin_irradience = 1", "filters.min_irradience: there is no such setting"),
        ("[site]\ndc_capacity_kw = -5", "site.dc_capacity_kw: must be greater than 0, not -5"),
        ("[site]\ndc_capacity_kw = nan", "finite"),
        ('[units]\npower = "mph"', "not a unit of power"),
        ('[time]\nzone = "Mars"', "not a time zone"),
        ('models = ["noct"]', "not a model"),
        ("version = 99", "newer pvtempfit"),
        ("[site\n", "not valid TOML"),
        (
            '[columns]\npower = ["Powr (kW)"]',
            r'"Powr \(kW\)" for power is missing.*Did you mean Power',
        ),
        ('[columns]\npower = ["Power (kW)"]', "plane-of-array irradiance is missing"),
        ('[files."other.csv"]\nstamp = "end"', "no file has that name"),
        ("[[exclusions]]\nstart = 2024-06-12\nend = 2024-06-10", "not after the start"),
        ("[site]\ndc_capacity_kw = 100\n[intervals]\nstart = 2030-01-01", "hold no data"),
    ],
)
def test_a_faulty_study_is_refused_with_its_cause(save, study, cause):
    with pytest.raises(service.InputError, match=cause):
        service.run(save(plant()), save(study, "study.toml"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_downloaded_study_reproduces_the_numbers(save, encoding):
    path = save(plant())
    exclusions = [{"start": "2024-06-11 10:00", "end": "2024-06-12", "reason": 'Schnee, "höher"'}]
    analysis = open_analysis(path, settings(procedure="e2848", exclusions=exclusions))
    study = save(study_to_toml(analysis.full_study).encode(encoding), "study.toml")
    assert service.run(path, study)["intervals"] == documents.results(analysis)["intervals"]
    assert open_analysis(path, study).study.exclusions[0].reason == 'Schnee, "höher"'


def test_users_text_never_becomes_a_formula(save):
    exclusions = [
        {"start": "2024-06-11", "end": "2024-06-11", "reason": r} for r in ("=1+1", "@A1", "-x\x07")
    ]
    analysis = open_analysis(save(plant(), "=cmd.csv"), settings(exclusions=exclusions))
    everything = downloads.all_tables(analysis)
    assert list(pd.read_csv(io.BytesIO(to_csv(everything["exclusions"])))["Reason"])[:2] == [
        "'=1+1",
        "'@A1",
    ]
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx(everything)))
    assert book["exclusions"]["C2"].value == "=1+1"
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert book["measured-points"].max_row - 1 == len(analysis.points.intervals[0].points)


def test_an_example_download_gives_the_demos_table(demo, demo_home, save, read):
    name, content = Workspace(demo_home).example("demo-tracker")
    assert "simulated" in name
    analysis = open_analysis(save(content, name))
    pd.testing.assert_frame_equal(analysis.whole.table.frame(), demo("tracker").whole.table.frame())
    assert analysis.table.simulated and analysis.study.site.bifaciality == 0.87


def test_uploads_keep_their_bytes_and_no_name_reaches_a_path(tmp_path):
    store, content = Store(tmp_path / "home"), plant().to_csv().encode()
    (file,) = store.dataset(upload(store, content, "../../evil.csv")).files
    assert file.path.read_bytes() == content
    assert not list(tmp_path.rglob("*evil*"))
    with pytest.raises(NotFound):
        store.dataset("../home")


def test_only_the_owner_lists_and_deletes(tmp_path):
    store = Store(tmp_path)
    data = upload(store, plant().to_csv().encode())
    store.save_study(OWNER, "June", {"data": [data]})
    assert store.uploads_of(OTHER) == store.studies_of(OTHER) == {}
    with pytest.raises(NotFound):
        store.delete_upload(data, OTHER)
    with pytest.raises(NotFound):
        store.delete_study(OTHER, *store.studies_of(OWNER))
    assert store.delete_upload(data, OWNER) and store.uploads_of(OWNER) == {}


def test_cancelling_while_a_file_arrives_stores_nothing(tmp_path):
    store = Store(tmp_path)
    started = store.begin_upload(OWNER, 1, 10)

    class Cancelling:
        def read(self, size):
            store.delete_upload(started, OWNER)
            return b""

    with pytest.raises(NotFound):
        store.add_file(started, OWNER, 0, "plant.csv", Cancelling())
    assert not list(tmp_path.glob("incoming/*"))


def test_a_quota_or_a_full_disk_refuses_only_the_new_upload(tmp_path, monkeypatch):
    content = plant().to_csv().encode()
    monkeypatch.setenv("PVTEMPFIT_QUOTA_MB", str(2.5 * len(content) / 1e6))
    store = Store(tmp_path)
    first = upload(store, content)
    started = store.begin_upload(OWNER, 1, len(content))
    with pytest.raises(NoRoom, match="quota"):
        upload(store, content)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(NoRoom, match="disk is full"):
        store.add_file(started, OWNER, 0, "plant.csv", io.BytesIO(content))
    assert list(store.uploads_of(OWNER)) == [first] and not list(tmp_path.rglob("*.partial"))


def test_version_1_of_the_stored_formats_opens(save, tmp_path):
    """Spelled out here, so that a change to the store cannot change the test with it."""
    data, link = "1" * 32, "2" * 32
    save(plant(), f"uploads/{data}/0")
    files = [{"name": "plant.csv", "file": "0", "bytes": 1, "sha256": "3" * 64}]
    common = {
        "version": 1,
        "owner": OWNER,
        "count": 1,
        "bytes": 1,
        "created": "2026-01-01T00:00:00+00:00",
    }
    save(json.dumps(common | {"name": "plant.csv", "files": files}), f"uploads/{data}/upload.json")
    state = {"data": [data], "expected": [], "study": settings(), "pinned": None}
    save(json.dumps({"version": 1, "state": state}), f"states/{link}.json")
    study = {"version": 1, "name": "June", "saved": common["created"], "link": link}
    save(json.dumps(study), f"studies/{OWNER}/{'4' * 32}.json")
    workspace = Workspace(tmp_path)
    (saved,) = workspace.store.studies_of(OWNER).values()
    assert (
        len(workspace.analysis(State(**workspace.store.state(saved["link"]))).table.index)
        == 14 * 96
    )
    save(json.dumps({"version": 2}), f"states/{link}.json")
    with pytest.raises(service.InputError, match="newer pvtempfit"):
        workspace.store.state(link)


def test_progress_names_each_stage_and_its_share(save):
    reports = []
    path = save(plant(days=28).round(1))
    analysis = open_analysis(path, settings(), progress=lambda *report: reports.append(report))
    analysis.capacities("ross")
    assert {"Reading the files", "Averaging", "Fitting Ross"} <= {stage for stage, _ in reports}
    assert ("Fitting Ross", 0.5) in reports
