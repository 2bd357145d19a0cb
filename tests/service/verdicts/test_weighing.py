import math

import pytest
from support import codes, note, plant, settings

from pvtempfit import InputError, run
from pvtempfit.data.messages import Mend, Note, by_urgency
from pvtempfit.service.settings.study_files import mended
from pvtempfit.service.verdicts.weighing import Ratio, weigh

MEND = Mend("Mend it", {"filters": {"clipping": False}})
STUDY = settings(test={"tolerance": 0.03}, models=["astm", "ross"])
TYPICAL = STUDY | {"expected": {"kind": "typical_year"}}


def weighed(before, after, level="warning", mends=(MEND,), **more):
    ratios = [] if after is None else [Ratio("first", (0, 10), after)]
    doubt = Note("doubt", "A doubt.", level, mends, **more)
    return weigh(doubt, [Ratio("first", (0, 10), before)], 0.97, lambda _: ratios)


@pytest.mark.parametrize(
    ("before", "after", "more", "level"),
    [
        (1.0, 1.001, {}, "info"),
        (1.0, 1.003, {}, "warning"),
        (1.0, 1.01, {}, "error"),
        (0.9695, 0.9705, {}, "error"),
        (1.0, None, {}, "error"),
        (1.0, 1.0, {"level": "error"}, "error"),
        (1.0, 1.02, {"level": "info", "question": True}, "info"),
        (0.96, 0.98, {"level": "info", "question": True}, "error"),
        (1.0, None, {"question": True}, "info"),
        (0.96, 0.98, {"level": "info"}, "info"),
        (1.0, None, {"mends": ()}, "warning"),
        (1.0, None, {"mends": (), "possible_effect": math.inf}, "error"),
        (1.0, None, {"mends": (), "possible_effect": 0.02, "question": True}, "warning"),
        (0.98, None, {"mends": (), "possible_effect": 0.02, "question": True}, "error"),
        (0.96, 0.98, {"spans": ((20, 30),)}, "info"),
    ],
)
def test_a_doubt_gets_the_level_that_its_effect_deserves(before, after, more, level):
    found = weighed(before, after, **more)
    assert found.note.level == level
    assert found.withheld == ({"first"} if level == "error" else set())


def test_the_effect_is_told_and_orders_the_notes():
    small, large = weighed(1.0, 0.99).note, weighed(0.959, 1.0).note
    assert large.effect == pytest.approx(0.041) and "is 1.0000, not 0.9590" in large.text
    assert by_urgency([small, large]) == [large, small]


def with_outage(days=14):
    measured = plant(days)
    measured.loc["2024-06-12":"2024-06-13", "Power (kW)"] *= 0.7
    return measured


def astm(result, n=0):
    return result["intervals"][n]["models"]["astm"]


def test_the_stated_effect_is_what_the_mend_gives():
    result = run(with_outage(), STUDY, plant())
    assert (astm(result)["passed"], astm(result)["provisional"]) == (None, True)
    assert result["intervals"][0]["models"]["ross"]["passed"] is None
    assert "provisional" in result["findings"]["ratio"]
    _, (mend,) = note(result, "low_power")
    after = astm(run(with_outage(), mended(STUDY, mend["settings"]), plant()))
    assert (after["passed"], after["ratio"]) == (True, pytest.approx(1, abs=1e-6))
    effect = result["note_details"][codes(result).index("low_power")]["effect"]
    assert astm(result)["ratio"] + effect == pytest.approx(after["ratio"])


def test_only_the_interval_with_the_fault_loses_its_verdict():
    result = run(with_outage(28), STUDY, plant(28))
    assert [astm(result, n)["passed"] for n in (0, 1)] == [None, True]
    assert "1 pass and 0 fail" in result["findings"]["ratio"]


def test_an_accepted_error_stays_in_sight_and_lets_the_verdict_through():
    entries = [
        {"code": "low_power", "reason": "The builder's risk"},
        {"code": "typo", "reason": "x"},
    ]
    result = run(with_outage(), STUDY | {"accepted": entries}, plant())
    assert (astm(result)["passed"], astm(result)["provisional"]) == (False, False)
    assert result["note_details"][0]["accepted"] == "The builder's risk"
    assert "low_power" in codes(result, "warning")
    assert '"typo"' in note(result, "nothing_to_accept")[0]
    with pytest.raises(InputError, match="say why"):
        run(with_outage(), STUDY | {"accepted": [{"code": "low_power", "reason": " "}]}, plant())


def test_an_expected_side_that_stops_short_of_the_reporting_irradiance():
    expected = plant(seed=3, start="2023-06-10")
    _, (mend,) = note(run(plant(), TYPICAL, expected[expected.iloc[:, 0] < 650]), "extrapolated")
    assert 550 < mend["settings"]["reporting"]["poa_global"] < 650


def test_sides_of_unlike_shape_get_no_verdict():
    expected = plant()
    expected["Power (kW)"] *= 1 - 0.4 * (expected["POA (W/m²)"] / 1000 - 0.75)
    result = run(plant(), STUDY, expected)
    assert "higher in bright light" in note(result, "unlike_sides")[0]
    assert astm(result)["passed"] is None
