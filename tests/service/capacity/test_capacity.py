import numpy as np
import pandas as pd
import pytest
from support import codes, note, plant, settings

from pvtempfit import service
from pvtempfit.data.demos.plants import DEMOS
from pvtempfit.service.capacity.expected.matching import typical_window
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.capacity import documents

pytestmark = pytest.mark.slow

POWER = "Power (kW)"


def astm(result):
    return result["intervals"][0]["models"]["astm"]


def scaled(frame, factor):
    return frame.assign(**{POWER: frame[POWER] * factor})


def test_the_plants_own_reference_gives_a_ratio_of_one_and_no_verdict(save):
    reference = {"u_c": 26, "u_v": 1.5, "losses": 0.1, "degradation": 0.05}
    result = service.run(
        save(plant(noise=0)), settings(reference=reference, test={"tolerance": 0.03})
    )
    faiman = result["intervals"][0]["models"]["faiman"]
    assert faiman["ratio"] == pytest.approx(1 / 0.95, abs=1e-5)
    assert faiman["ratio_wind_slope"] == pytest.approx(0, abs=1e-6)
    assert faiman["passed"] is None and "no pass or fail" in result["findings"]["ratio"]


@pytest.mark.parametrize("form", ["file", "power only", "finer", "hourly", "column"])
def test_a_simulation_of_the_test_period(save, form):
    fine = plant(step="5min", noise=0)
    measured = fine.resample("15min").mean()
    simulated = (
        scaled(fine, 1.25).resample({"finer": "5min", "hourly": "1h"}.get(form, "15min")).mean()
    )
    if form == "column":
        path = save(measured.assign(**{"Expected power (W)": 1000 * simulated[POWER]}))
        result = service.run(path, settings(expected={"column": "Expected power (W)"}))
    else:
        simulated = (
            simulated[[POWER]].add_prefix("Simulated ") if form == "power only" else simulated
        )
        result = service.run(save(measured), settings(), save(simulated, "simulated.csv"))
    assert result["expected"]["kind"] == "test_period"
    assert astm(result)["ratio"] == pytest.approx(0.8, abs=1e-3 if form == "hourly" else 1e-6)


def test_sam_results_and_a_year_of_mixed_years_are_typical_years(save):
    year = scaled(plant(days=365, step="1h", start="1990-01-01", seed=3), 1.25)
    results = year.set_axis(year.index.strftime("%b %d, %I:%M %p").rename("Time stamp"))
    mixed = year.set_axis(
        pd.Index([at.replace(year=2001 + at.month * 5 % 7) for at in year.index], name="time")
    )
    for frame in (results.rename(columns={POWER: "System power generated | (kW)"}), mixed):
        result = service.run(save(plant()), settings(), save(frame, "sam.csv"))
        assert result["expected"]["kind"] == "typical_year"
        assert sum(result["expected"]["filters"].values()) == 30 * 24
        assert astm(result)["ratio"] == pytest.approx(0.8, abs=2e-3)


@pytest.mark.parametrize(
    ("first", "last", "begins", "ends"),
    [
        ("2024-10-09", "2024-10-13", "09-27", "10-26"),
        ("2023-12-28", "2024-01-10", "12-20", "01-18"),
    ],
)
def test_the_typical_window_widens_and_wraps(first, last, begins, ends):
    days = pd.date_range("1990-01-01", "1990-12-31")
    chosen = set(
        days[typical_window(days, pd.Timestamp(first), pd.Timestamp(last))].strftime("%m-%d")
    )
    wanted = pd.date_range(f"1990-{begins}", periods=30).strftime("%m-%d")
    assert chosen == set(wanted) and wanted[-1] == ends


def test_bifacial_on_both_sides_or_a_refusal(save):
    frame = plant()
    frame = frame.assign(**{"POA (W/m²)": frame["POA (W/m²)"] - 40, "GlobBak": 50.0})
    path, study = save(frame), settings(site={"bifaciality": 0.8})
    assert astm(service.run(path, study, save(scaled(frame, 1.25), "e.csv")))[
        "ratio"
    ] == pytest.approx(0.8)
    with pytest.raises(service.InputError, match="no rear"):
        service.run(path, study, save(frame.drop(columns="GlobBak"), "front.csv"))


@pytest.mark.parametrize(
    ("ratio", "passed", "close"),
    [(0.99, True, False), (0.975, True, True), (0.965, False, True), (0.9, False, False)],
)
def test_verdict_margin_and_sensor_uncertainty(save, ratio, passed, close):
    expected = save(scaled(plant(noise=0), 1 / ratio), "expected.csv")
    test = {"tolerance": 0.03, "power_uncertainty": 0.006, "irradiance_uncertainty": 0.009}
    found = astm(service.run(save(plant()), settings(test=test), expected))
    assert (found["passed"], found["too_close_to_call"], found["enough_data"]) == (
        passed,
        close,
        True,
    )
    assert found["margin"] == pytest.approx(ratio - 0.97, abs=1e-3)
    assert found["ratio_sensor_uncertainty"] == pytest.approx(0.01 * ratio, rel=0.03)
    sampling, total = (found[name][1] - found["ratio"] for name in ("ratio_95", "ratio_total_95"))
    assert total == pytest.approx(np.hypot(sampling, found["ratio_sensor_uncertainty"]))


def test_an_error_in_the_data_withholds_the_verdict(save):
    frame = plant()
    late = frame.assign(**{POWER: frame[POWER].shift(4)})
    result = service.run(
        save(late), settings(test={"tolerance": 0.03}), save(frame, "expected.csv")
    )
    assert astm(result)["passed"] is None and "power_shift" in codes(result, "error")


def test_two_days_give_no_interval_and_are_not_enough(save):
    result = service.run(save(plant(days=2)), settings())
    assert (astm(result)["ratio_95"], astm(result)["enough_data"]) == (None, False)
    assert "too few days" in note(result, "few_days")[0]


def test_errors_shared_within_a_day_widen_the_interval(save):
    frame = plant(noise=0)
    random = np.random.default_rng(1)
    daily, independent = (
        np.repeat(random.normal(1, 0.01, 14), 96),
        random.normal(1, 0.01, len(frame)),
    )
    wide, narrow = (
        np.ptp(astm(service.run(save(scaled(frame, e)), settings()))["ratio_95"])
        for e in (daily, independent)
    )
    assert wide > 2.5 * narrow


def test_errors_that_persist_from_day_to_day_widen_it_further(save):
    frame, drift = plant(noise=0), np.linspace(0.985, 1.015, 14)
    shuffled = drift[[6, 12, 0, 9, 3, 13, 1, 7, 10, 2, 8, 5, 11, 4]]
    wide, narrow = (
        np.ptp(astm(service.run(save(scaled(frame, np.repeat(e, 96))), settings()))["ratio_95"])
        for e in (drift, shuffled)
    )
    assert wide > 1.6 * narrow


def test_reporting_conditions(save):
    path = save(plant())

    def under(**reporting):
        interval = open_analysis(path, settings(reporting=reporting)).points.intervals[0]
        return interval.reporting, interval.points["poa_global"]

    conditions, poa = under(method="mean")
    assert conditions.poa_global == pytest.approx(poa.mean())
    assert under(percentile=80)[0].poa_global == pytest.approx(poa.quantile(0.8))
    centre = under(method="balanced")[0].poa_global
    assert 0.4 <= (poa[(poa / centre - 1).abs() <= 0.2] > centre).mean() <= 0.6
    fixed = {"poa_global": 1200, "temp_air": 20, "wind_speed": 1}
    result = service.run(path, settings(reporting=fixed))
    assert result["intervals"][0]["reporting"] == fixed
    assert "irradiance lies outside the measured data" in note(result, "extrapolated")[0]


@pytest.mark.parametrize(
    ("intervals", "spans"),
    [
        ({}, ["06-10 06-23", "06-24 07-07", "07-08 07-09"]),
        ({"single": True, "start": "2024-06-15", "end": "2024-07-04"}, ["06-15 07-04"]),
        ({"start": "2024-05-20", "end": "2024-06-20"}, ["06-03 06-16", "06-17 06-20"]),
    ],
)
def test_intervals(save, intervals, spans):
    result = service.run(save(plant(days=30)), settings(intervals=intervals))
    assert [f"{i['start'][5:]} {i['end'][5:]}" for i in result["intervals"]] == spans


def test_left_out_days_show_which_differences_are_real(save):
    windy = service.run(save(plant(days=28, u_v=5)), settings())["ranking"]
    assert (windy[0]["key"], windy[-1]["key"], windy[-1]["worse_than_best"]) == (
        "faiman",
        "ross",
        True,
    )
    calm = {
        rank["key"]: rank
        for rank in service.run(save(plant(days=28, u_v=0)), settings())["ranking"]
    }
    assert not calm["ross"]["worse_than_best"]
    assert all(rank["held_out_fraction"] > rank["rmse_fraction"] for rank in calm.values())


@pytest.mark.parametrize("name", DEMOS)
def test_the_demos_uc_and_uv_are_recovered_and_remove_the_bias(demo, name):
    result, truth = documents.results(demo(name)), DEMOS[name].plant
    site, remedies = result["wind_bias"]["heat_loss"], result["wind_bias"]["remedies"]
    assert site["u_c_bounds"][0] < truth.u_c < site["u_c_bounds"][1]
    assert site["u_v_bounds"][0] < truth.u_v < site["u_v_bounds"][1]
    slopes = {
        remedy: np.median([row["slope"] for row in rows]) for remedy, rows in remedies.items()
    }
    assert (
        slopes["as_tested"] > 0.004
        and slopes["no_wind"] == 0
        and abs(slopes["site_reference"]) < 0.001
    )
    gammas = [
        i["models"]["faiman"]["parameters"]["gamma"] for i in result["intervals"] if i["models"]
    ]
    assert np.median(gammas) == pytest.approx(truth.gamma_pdc, rel=0.1)
    assert result["simulated"] and {"outage", "coverage"} <= set(codes(result))
    assert result["filters"]["clipping"] > 0
    assert result["ranking"][0]["key"] == "faiman"  # the true form, despite the snow day


def test_the_references_agree_where_their_heat_losses_are_equal(save):
    study, frame = settings(models=["faiman"]), plant(noise=0)
    poa, air, wind = frame.to_numpy().T[:3]
    data = save(frame.assign(**{"Module temperature": air + 0.81 * poa / (26 + 1.5 * wind)}))
    bias = service.run(data, study)["wind_bias"]
    assert bias["remedies"]["agreeing_wind"][0]["reporting_wind"] == pytest.approx(
        (29 - 26) / 1.5, abs=0.01
    )
    never = service.run(data, study | {"reference": {"u_c": 20}})["wind_bias"]
    assert never["remedies"]["agreeing_wind"] == [] and never["remedies"]["site_reference"]


def test_an_uploaded_simulation_gets_an_estimate_beside_the_contractual_result(save):
    blind = save(plant(noise=0, u_v=0), "blind.csv")
    result = service.run(save(plant(noise=0)), settings(reference={"u_c": 26}), blind)
    tested, adjusted = (
        result["wind_bias"]["remedies"][n][0] for n in ("as_tested", "site_reference")
    )
    assert result["wind_bias"]["estimate"] and tested["ratio"] == astm(result)["ratio"] > 1.005
    # Power cannot give the level, so the slope goes and the ratio stays.
    assert adjusted["ratio"] == pytest.approx(tested["ratio"], abs=5e-4)
    assert tested["slope"] > 0.003 and abs(adjusted["slope"]) < 1e-4


@pytest.mark.parametrize(
    ("wind", "fitted", "cause"),
    [(2.0, {"sandia_default", "ross"}, "constant"), (None, {"ross"}, "no wind")],
)
def test_constant_or_absent_wind(save, wind, fitted, cause):
    frame = plant().assign(**{"Wind speed (m/s)": wind}).dropna(axis=1)
    result = service.run(save(frame), settings())
    assert result["intervals"][0]["models"].keys() == fitted
    assert cause in note(result, "not_fitted")[0]
