import json

import numpy as np
import pytest
from scipy import stats

from pvtempfit.components.blocks import Chart
from pvtempfit.components.figures.base import figure_table
from pvtempfit.components.views import capacity, fit, residuals, wind
from pvtempfit.components.views.context import Context
from pvtempfit.components.views.headline_charts import headline_charts
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.capacity import tables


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


def test_the_wind_chart_and_the_table_have_the_headlines_one_estimate(year):
    traces = {t["name"]: t["y"] for t in capacity.ratio_wind_chart(Context(year)).figure["data"]}
    effect, tests = year.wind.effect, year.test.capacities("astm").values.values()
    assert np.diff(traces["ASTM"]) == pytest.approx([effect.slope] * 5, abs=2e-6)
    assert traces["ASTM, slope"] == pytest.approx([100 * c.slope for c in tests], abs=1e-5)
    in_table = tables.remedy_summary(year)["Remaining slope (% per m/s)"][0]
    assert [traces["Pooled, slope"][0], in_table] == pytest.approx(
        [100 * effect.slope] * 2, abs=1e-5
    )


def test_the_residual_chart_has_theil_sen_slopes(year):
    ross = drawn(year)["residuals"]["data"][-1]
    slopes = [
        stats.theilslopes(fit.residuals, year.points.intervals[n].weather.wind_speed).slope
        for n, fit in year.models.fits("ross").values.items()
    ]
    drawn_slope = np.diff(ross["y"]) / np.diff(ross["x"])
    assert drawn_slope == pytest.approx(100 * np.median(slopes) / 271, rel=1e-4)


def test_the_error_surface_is_that_of_the_users_data(year):
    field, _, point = drawn(year)["surface"]["data"]
    n = Context(year, {"interval": point["name"].split()[-1]}).interval()
    rmse = 100 * year.models.fits("sandia").values[n].rmse / 271
    assert np.min(field["z"]) == pytest.approx(rmse, rel=1e-3)


def test_an_open_interval_keeps_its_date_when_their_length_changes(year):
    monthly = year.changed({"intervals": {"days": 30}})
    opened = monthly.points.intervals[Context(monthly, {"interval": "2017-09-24"}).interval()]
    assert opened.label == "2017-08-29"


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
