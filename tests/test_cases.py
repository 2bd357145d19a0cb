"""The right answers in ../shared/cases, through the command."""

import json

import pytest
from support import codes, command

from pvtempfit import service

CONTRACTS = ["band-first", "bifacial", "envelope", "even-band", "outliers-first", "wide-band"]
PVSYST = ["HourlyRes_2.CSV", "HourlyRes_2_semicolon.csv", "day_month_year.csv"]


def assert_matches(result, case):
    wanted = json.loads(case.read_text())["intervals"]
    assert [(i["start"], i["points"]) for i in result["intervals"]] == [
        (i["start"], i["points"]) for i in wanted
    ]
    for found, interval in zip(result["intervals"], wanted, strict=True):
        assert found["models"].keys() == interval["models"].keys()
        assert found["reporting"] == pytest.approx(interval.get("reporting"))
        for model, values in interval["models"].items():
            for name, value in values.items():
                tolerance = {"abs": 2e-7} if "slope" in name else {"rel": 2e-6}
                assert found["models"][model][name] == pytest.approx(value, **tolerance)


def test_nist_hourly_by_command_and_api(shared):
    data, study = shared / "data/nist/NIST_ground_hourly.csv", shared / "cases/nist-hourly.toml"
    done = command("run", data, "--study", study, "--json")
    result = json.loads(done.stdout, parse_constant=pytest.fail)
    assert_matches(result, shared / "cases/nist-hourly.json")
    assert service.run(data, study) == result
    assert "as in an outage" in done.stderr


@pytest.mark.parametrize("copy", PVSYST)
def test_pvcaptest_with_each_pvsyst_copy(shared, copy):
    folder = shared / "data/pvcaptest"
    result = service.run(
        folder / "example_measured_data.csv",
        shared / "cases/pvcaptest.toml",
        folder / f"pvsyst_example_{copy}",
    )
    assert_matches(result, shared / "cases/pvcaptest.json")
    assert result["expected"]["kind"] == "typical_year"


@pytest.mark.parametrize("name", CONTRACTS)
def test_a_contracts_procedure_gives_what_pvcaptest_gives(shared, name):
    study, folder = shared / f"cases/contracts/{name}.toml", shared / "data/pvcaptest"
    *_, data, _, expected = study.read_text().splitlines()[0].split()
    result = service.run(folder / data, study, folder / expected)
    wanted = json.loads(study.with_suffix(".json").read_text())
    (found,), (interval,) = result["intervals"], wanted["intervals"]
    assert found["points"] == interval["points"]
    assert result["expected"]["filters"]["kept"] == wanted["expected"]["filters"]["kept"]
    assert found["reporting"] == pytest.approx(interval["reporting"], rel=1e-4)
    for key, value in interval["models"]["astm"].items():
        assert found["models"]["astm"][key] == pytest.approx(value, rel=1e-5, abs=1e-5)


def corrected_case(shared, name):
    study, folder = shared / f"cases/corrected/{name}.toml", shared / "data/pvcaptest"
    *_, data, _, expected = study.read_text().splitlines()[0].split()
    result = service.run(folder / data, study, folder / expected)
    return result, json.loads(study.with_suffix(".json").read_text())


@pytest.mark.parametrize("name", ["measured-module", "modelled-module", "total-irradiance"])
def test_a_corrected_test_gives_what_pvcaptest_gives(shared, name):
    result, wanted = corrected_case(shared, name)
    (found,), (interval,) = result["intervals"], wanted["intervals"]
    assert found["points"] == interval["points"]
    assert result["expected"]["filters"]["kept"] == wanted["expected"]["filters"]["kept"]
    assert found["reporting"]["poa_global"] == pytest.approx(interval["reporting"]["poa_global"])
    for key, value in interval["models"]["corrected"].items():
        assert found["models"]["corrected"][key] == pytest.approx(value, rel=1e-5)
    assert "warm_at_night" not in codes(result)


def test_a_rear_that_follows_the_front_gives_no_verdict_with_any_model(shared):
    result, wanted = corrected_case(shared, "rear-term-unfit")
    (found,) = result["intervals"]
    assert (
        found["points"] == wanted["intervals"][0]["points"] and "corrected" not in found["models"]
    )
    assert [model["passed"] for model in found["models"].values()] == [None] * 5
    assert codes(result, "error") == ["rear_undetermined"]
    assert "On both sides, the rear irradiance follows the front" in result["notes"][0]


def test_performance_ratios_equal_pvcaptests(shared):
    data = shared / "data/pvcaptest/example_measured_data.csv"
    found = service.run(data, shared / "cases/pvcaptest.toml")["performance_ratio"]
    assert found["samples"] == 1440
    assert (found["plain"], found["at_25"]) == pytest.approx((0.856264, 0.927307), abs=1e-6)
