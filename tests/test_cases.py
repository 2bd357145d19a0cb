"""The right answers in ../shared/cases, through the command."""

import json

import pytest
from support import command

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


def test_performance_ratios_equal_pvcaptests(shared):
    data = shared / "data/pvcaptest/example_measured_data.csv"
    found = service.run(data, shared / "cases/pvcaptest.toml")["performance_ratio"]
    assert found["samples"] == 1440
    assert (found["plain"], found["at_25"]) == pytest.approx((0.856264, 0.927307), abs=1e-6)
