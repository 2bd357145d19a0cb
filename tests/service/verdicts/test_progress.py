"""A test under way. The plant is simulated."""

import json

import pytest
from support import command, plant, settings

from pvtempfit import run

POA, AIR, WIND, POWER = plant(days=1).columns
STUDY = settings(models=["astm"], test={"tolerance": 0.03}, intervals={"single": True})
DATA, EXPECTED = plant(days=8), plant(days=8, noise=0)


def until(day, data=DATA, **intervals):
    study = STUDY | {"intervals": STUDY["intervals"] | intervals}
    return run(data[: f"2024-06-{day}"], study, EXPECTED)


def test_each_days_ratio_is_what_the_test_gave_on_that_day():
    result = run(DATA[:"2024-06-15"], STUDY, EXPECTED, history=True)
    days, ratios = result["progress"]["days"], result["history"]
    assert [day["enough"] for day in days] == [False, False, True, True, True, True]
    for day, ratio in zip(days[1:4], ratios[1:4], strict=True):
        (then,) = until(day["date"][-2:])["intervals"]
        astm = then["models"]["astm"]
        assert (day["total"], ratio["ratio_95"]) == (then["points"], astm["ratio_total_95"])
        assert ratio["ratio"] == pytest.approx(astm["ratio"], rel=1e-12)
    assert ratios[2]["ratio_95"] is None and ratios[3]["ratio_95"]


def test_the_estimate_comes_true_when_the_days_are_alike():
    assert until(11, min_minutes=2800)["progress"]["more_days"] == 4
    assert [bool(until(day, min_minutes=2800)["intervals"][0]["skipped"]) for day in (14, 15)] == [
        True,
        False,
    ]


def test_a_day_without_points_slows_the_estimate_and_names_its_filter():
    data = DATA.copy()
    data.loc["2024-06-11", POWER] = 0
    found = until(11, data, end="2024-06-13")["progress"]
    assert found["more_days"] == 4 and found["days"][1]["points"] == 0
    assert found["loss"]["filter"] == found["days"][1]["loss"]["filter"] == "min_power"
    assert "after the agreed last day" in found["finding"]
    assert until(11, data["2024-06-11":])["progress"]["more_days"] is None


def test_a_row_at_midnight_begins_no_day():
    assert len(run(DATA[:"2024-06-11 00:00"], STUDY, EXPECTED)["progress"]["days"]) == 1


def test_a_result_before_the_agreed_last_day_says_so():
    early, whole = (until(day, end="2024-06-15")["findings"]["ratio"] for day in (14, 15))
    assert "before the agreed last day" in early and "agreed" not in whole


def test_a_series_of_full_intervals_is_not_followed():
    assert until(17, single=False, days=4)["progress"] is None
    assert until(14, single=False, days=4)["progress"]["start"] == "2024-06-14"


@pytest.mark.slow
def test_the_command_shows_the_first_day_without_an_error(save):
    study = save("[site]\ndc_capacity_kw = 100", "study.toml")
    done = command("run", save(DATA[:"2024-06-10"]), "--study", study)
    assert done.stdout.startswith("Incomplete") and "error" not in done.stderr
    assert "about 2 more days" in " ".join(done.stdout.split()) and "Total (of 50)" in done.stdout
    done = command("run", save(DATA[:"2024-06-10"]), "--study", study, "--json", "--history")
    assert [day["date"] for day in json.loads(done.stdout)["history"]] == ["2024-06-10"]
