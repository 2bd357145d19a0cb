import zipfile

import pytest

from pvtempfit import service
from pvtempfit.data.demos.acceptance import HEALTH
from pvtempfit.service.results.capacity import documents
from pvtempfit.service.verdicts.judgement import judgement
from pvtempfit.service.workspace import Workspace, demo_state


@pytest.fixture
def opened(demo_home):
    return Workspace(demo_home).analysis(demo_state("demo-acceptance"))


def headline(result):
    return result["intervals"][0]["models"]["astm"]


def doubts(analysis):
    return {note.code: note for note in judgement(analysis).notes if note.level != "info"}


@pytest.mark.parametrize("order", [1, -1])
def test_two_mends_in_either_order_lead_to_a_clear_pass_at_the_true_ratio(opened, order):
    analysis, left = opened, ["curtailed", "device_stopped"][::order]
    assert headline(documents.results(analysis, quick=True))["ratio"] < 0.97
    assert judgement(analysis).withheld
    while left:
        assert sorted(doubts(analysis)) == sorted(left)
        analysis = analysis.changed(doubts(analysis)[left.pop()].mends[0].settings)
    found = headline(documents.results(analysis))
    assert not doubts(analysis)
    assert (found["passed"], found["too_close_to_call"]) == (True, False)
    assert found["ratio"] == pytest.approx(HEALTH, abs=0.003)


def test_the_example_files_give_the_demos_result(opened, demo_home, save, tmp_path):
    names = "demo-acceptance", "demo-simulation"
    data, expected = (save(*Workspace(demo_home).example(name)[::-1]) for name in names)
    study = zipfile.ZipFile(data).extract("simulated-test-study.toml", tmp_path)
    result = service.run(data, study, expected)
    shown = headline(documents.results(opened, quick=True))
    assert result["simulated"] and headline(result)["ratio"] == pytest.approx(shown["ratio"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["demo-fixed", "demo-tracker"])
def test_the_long_demos_open_near_a_ratio_of_one(demo_home, name):
    ratios = Workspace(demo_home).analysis(demo_state(name)).test.capacities("astm").values.values()
    assert sum(capacity.ratio for capacity in ratios) / len(ratios) == pytest.approx(1, abs=0.025)
