import json

import numpy as np
import pytest

from pvtempfit.components.blocks import Chart
from pvtempfit.components.figures.base import figure_table
from pvtempfit.components.views import capacity, fit, residuals, wind
from pvtempfit.components.views.context import Context
from pvtempfit.components.views.headline_charts import headline_charts
from pvtempfit.service.opening import open_analysis


@pytest.fixture(scope="module")
def year(shared):
    return open_analysis(
        shared / "data/nist/NIST_ground_hourly.csv", shared / "cases/nist-hourly.toml"
    )


@pytest.fixture(scope="module")
def single(shared):
    folder = shared / "data/pvcaptest"
    files = folder / "example_measured_data.csv", shared / "cases/pvcaptest.toml"
    analysis = open_analysis(*files, folder / "pvsyst_example_HourlyRes_2.CSV")
    return analysis.changed({"test": {"tolerance": 0.03}})


def drawn(analysis):
    charts = headline_charts(Context(analysis))
    for chart in charts:
        assert chart.half and len(figure_table(chart.figure))
        assert len(json.dumps(chart.figure, allow_nan=False)) < 150_000
    return {chart.id.removeprefix("overview-"): chart.figure for chart in charts}


def test_many_intervals_get_the_four_charts(year):
    assert list(drawn(year)) == ["rmse", "residuals", "surface", "ratios"]


def test_the_wind_chart_draws_medians_and_the_quartiles_of_the_tested_model(year):
    traces = {t["name"]: t["y"] for t in capacity.ratio_wind_chart(Context(year)).figure["data"]}
    at_five = [
        c.measured[-1] / c.expected[-1] for c in year.test.capacities("astm").values.values()
    ]
    assert traces["ASTM"][-1] == pytest.approx(np.median(at_five))
    assert traces["ASTM, spread"][5:7] == pytest.approx(np.percentile(at_five, [25, 75]))


def test_a_single_test_gets_each_ratio_against_the_threshold(single):
    charts = drawn(single)
    assert list(charts) == ["power", "ratios", "wind"]
    assert charts["ratios"]["data"][0]["x"] == pytest.approx(
        [single.test.capacities("astm").values[0].ratio]
    )
    assert charts["ratios"]["layout"]["shapes"][0]["x0"] == 0.97


def test_without_wind_no_chart_is_about_wind(year):
    assert list(drawn(year.changed({"columns": {"wind_speed": []}}))) == ["rmse", "ratios"]


@pytest.mark.parametrize("view", [fit, capacity, wind])
def test_a_single_test_draws_nothing_per_interval(single, view):
    charts = [block for block in view.view(Context(single)) if isinstance(block, Chart)]
    assert charts and "Interval start" not in json.dumps([chart.figure for chart in charts])


def test_residuals_stand_side_by_side_on_one_scale(year):
    [chart] = [b for b in residuals.view(Context(year)) if getattr(b, "id", "") == "residuals-all"]
    clouds = [t for t in chart.figure["data"] if t["mode"] == "markers" and "meta" not in t]
    assert len({cloud["xaxis"] for cloud in clouds}) == len(year.study.models)
    assert {cloud.get("yaxis", "y") for cloud in clouds} == {"y"}
