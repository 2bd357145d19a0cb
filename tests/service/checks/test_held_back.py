"""Plants from the benchmark's simulator, which shares no equation with the checks."""

import tomllib

import numpy as np
import pytest
from support import SITE, codes, note, plant

from benchmarks.plants import make_plant
from pvtempfit import inspect, run
from pvtempfit.service.settings.study_files import mended

pytestmark = pytest.mark.slow


def outcome(folder, study):
    result = run(folder / "measured.csv", study | {"models": ["astm"]}, folder / "expected.csv")
    return result, result["intervals"][0]["models"]["astm"]


@pytest.mark.parametrize(
    ("kind", "seed", "code"),
    [
        ("curtailment", 1002, "curtailed"),
        ("curtailment", 1005, "curtailed"),
        ("curtailment", 1011, "curtailed"),
        ("heat_derating", 1009, "heat_derating"),
        ("uneven_clipping", 1002, "device_clips"),
        ("uneven_clipping", 1010, "partial_clipping"),
        ("inverter_stopped", 1002, "device_stopped"),
        ("inverter_stopped", 1012, "low_power"),
    ],
)
def test_a_fault_is_named_and_to_exclude_it_gives_the_plants_own_ratio(tmp_path, kind, seed, code):
    study, _, facts = make_plant(seed, tmp_path, [kind])
    result, before = outcome(tmp_path, study)
    assert code in codes(result, "warning", "error")
    exclusion = next(
        mend for mend in note(result, code)[1] if mend["label"] == "Exclude these times"
    )
    _, found = outcome(tmp_path, mended(study, exclusion["settings"]))
    assert found["ratio"] > before["ratio"] + 0.005
    assert (before["passed"] is None) == (before["ratio"] < 0.97 <= found["ratio"])
    truth = facts["health"]
    assert found["passed"] is not None and found["ratio"] == pytest.approx(truth, abs=0.005)


@pytest.mark.parametrize("seed", range(2000, 2016, 2))
def test_a_sound_plant_gets_its_verdict_in_silence(tmp_path, seed):
    study, truth, _ = make_plant(seed, tmp_path)
    result, found = outcome(tmp_path, study)
    assert codes(result, "warning", "error") == []
    assert found["passed"] is not None and found["ratio"] == pytest.approx(truth, abs=0.01)


def test_a_frozen_inverter_among_those_that_are_summed():
    frame = plant()
    power = frame.pop("Power (kW)") / 4
    frame = frame.assign(**{f"Inverter {n} power (kW)": power for n in range(1, 5)})
    frame.loc["2024-06-12 08:00":"2024-06-12 09:30", "Inverter 2 power (kW)"] = 9.0
    text, _ = note(inspect(frame, SITE), "device_stuck")
    assert text.startswith('"Inverter 2 power (kW)" is stuck') and "2024-06-12" in text


@pytest.mark.parametrize("unit", [1, 1000, 100 / 90])
def test_a_moving_setpoint_in_any_unit_marks_just_the_samples_that_it_holds(unit):
    frame = plant().assign(limit=90.0)
    frame.loc["2024-06-13 10:00":"2024-06-13 13:45", "limit"] = np.linspace(30, 55, 16)
    frame["Power (kW)"] = frame[["Power (kW)", "limit"]].min(axis=1)
    frame["Active power setpoint"] = unit * frame.pop("limit")
    _, (mend,) = note(inspect(frame, SITE), "curtailed")
    spans = [(entry["start"], entry["end"]) for entry in mend["settings"]["exclusions"]]
    assert spans == [("2024-06-13 10:00", "2024-06-13 14:00")]


def test_passing_clouds_are_not_called_a_fault_of_the_plant(shared):
    folder = shared / "data/pvcaptest"
    study = tomllib.loads((shared / "cases/pvcaptest.toml").read_text())
    study = mended(study, {"test": {"tolerance": 0.03}})
    expected = folder / "pvsyst_example_HourlyRes_2.CSV"
    result = run(folder / "example_measured_data.csv", study, expected)
    assert "stray_points" in codes(result, "warning") and not codes(result, "error")


def test_a_rear_sensor_that_looks_unshaded_is_told_of(tmp_path):
    study, truth, _ = make_plant(1001, tmp_path, ["rear_shade"])
    result, found = outcome(tmp_path, study)
    text, (unshaded, _) = note(result, "rear_shade")
    assert "rear_shade" in codes(result, "warning", "error") and "nearer to the unshaded" in text
    _, found = outcome(tmp_path, mended(study, unshaded["settings"]))
    assert found["ratio"] == pytest.approx(truth, abs=0.005)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_perfectly_flat_limit_prints_no_warning_of_numpys(shared):
    result = run(shared / "trials/plants/14_curtailment_expected.csv")
    assert "heat_derating" not in codes(result, "warning", "error")
