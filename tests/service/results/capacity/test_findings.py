"""A headline says no more than its interval supports."""

import numpy as np
from support import plant, settings

from pvtempfit import service
from pvtempfit.components.views import overview
from pvtempfit.components.views.context import Context
from pvtempfit.service.capacity.ranking import rank
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.capacity import documents


def cards(analysis):
    return overview.view(Context(analysis, for_report=True))[0].cards


def test_five_days_show_no_best_model_and_no_wind_effect(shared):
    folder = shared / "data/pvcaptest"
    analysis = open_analysis(
        folder / "example_measured_data.csv",
        shared / "cases/pvcaptest.toml",
        folder / "pvsyst_example_HourlyRes_2.CSV",
    )
    result = documents.results(analysis)
    assert result["wind_effect"]["slope_95"][0] < 0 < result["wind_effect"]["slope_95"][1]
    assert "cannot be told from zero in these 5 days" in result["findings"]["wind"]
    assert [card.figure for card in cards(analysis)[1:3]] == [
        "No model is clearly better",
        "Cannot be told from zero",
    ]
    assert "unphysical" in result["findings"]["ratio"]


def test_a_real_wind_effect_is_given_with_an_interval_narrower_than_any_one(save):
    analysis = open_analysis(save(plant(days=56)), settings(models=["astm"]))
    low, high = analysis.wind.effect.slope_95
    exact = open_analysis(save(plant(days=56, noise=0), "exact.csv"), settings(models=["astm"]))
    assert 0 < low < exact.wind.effect.slope < high
    assert all(high - low < np.ptp(s.slope) for s in analysis.test.sampling_bounds("astm").values())
    assert "±" in cards(analysis)[2].figure


def test_a_sure_but_small_difference_is_a_tie():
    def errors(rmse):
        return {0: np.tile([1, rmse**2, rmse**2], (30, 1))}

    ranks = rank({"a": errors(2.58), "b": errors(2.60), "c": errors(2.9)}, 100)
    assert [found.worse_than_best for found in ranks] == [False, False, True]


def test_the_ratio_says_what_it_leaves_out(save):
    sensors = {"irradiance_uncertainty": 0.02, "power_uncertainty": 0.005}
    sound = open_analysis(save(plant()), settings(test=sensors))
    assert "left out" not in cards(sound)[0].brief
    frame = plant(days=42)
    frame.loc["2024-06-24":, ["POA (W/m²)", "Power (kW)"]] *= 0.3
    card = cards(open_analysis(save(frame, "dim.csv"), settings()))[0]
    assert "1 of 3 intervals; sensor uncertainty left out" in card.brief
    assert "Most intervals were skipped" in card.text


def test_no_result_gives_no_findings(save):
    result = service.run(save(plant(days=1)), settings())
    assert [name for name, text in result["findings"].items() if text] == ["ratio"]
    assert result["wind_effect"]["slope"] is None
