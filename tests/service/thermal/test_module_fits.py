import json

import numpy as np
import pandas as pd
import pvlib
import pytest
from scipy import optimize
from support import codes, command, note, plant, settings

from pvtempfit import service
from pvtempfit.data.demos.plants import DEMOS
from pvtempfit.models.fitting import module_fit, scores
from pvtempfit.models.fitting.projected_fit import ProjectedFitter
from pvtempfit.models.temperature import transient
from pvtempfit.models.temperature.library import MODELS
from pvtempfit.models.temperature.weather import Weather
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.thermal import worth
from pvtempfit.service.thermal.module_fits import ThermalAnalysis

pytestmark = pytest.mark.slow

DAY = "data/nist/onemin-Ground-2017-01-01.csv"


def modules(days=8, step="1min", mass=None, noise=0.0):
    """Simulated weather with a Sandia module of a = −3.3 and b = −0.09, and no power."""
    frame = plant(days=days, step=step).drop(columns="Power (kW)")
    poa, air, wind = (frame[name] for name in frame)
    module = pvlib.temperature.sapm_module(poa, air, wind, -3.3, -0.09)
    if mass:
        module = pvlib.temperature.prilliman(module, wind, mass)
    errors = noise * np.random.default_rng(0).exponential(1, len(frame))
    return frame.assign(**{"Module temp 1": module + errors})


def test_the_real_day_matches_its_case_and_gains_from_lag(shared):
    done = command(
        "temperature", shared / DAY, "--study", shared / "cases/nist-day-temperature.toml", "--json"
    )
    found = json.loads(done.stdout, parse_constant=pytest.fail)
    wanted = json.loads((shared / "cases/nist-day-temperature.json").read_text())
    assert found["points"] == wanted["points"]
    for key, model in wanted["models"].items():
        assert found["models"][key]["parameters"] == pytest.approx(
            model.pop("parameters"), rel=1e-4
        )
        assert {name: found["models"][key][name] for name in model} == pytest.approx(
            model, abs=1e-5
        )
    assert found["transient"]["models"]["sandia"]["rmse"] <= 0.65
    assert found["models"]["sandia"]["held_out"] is None and "few_days" in codes(found)
    assert "For pvlib" in command("temperature", shared / DAY).stdout


@pytest.mark.parametrize("step", [60, 120, 420])
def test_the_smoothing_equals_pvlibs_on_even_steps(step):
    random, seconds = np.random.default_rng(0), step * np.arange(200)
    steady, wind = (
        pd.Series(random.uniform(0, top, 200), pd.to_datetime(seconds, unit="s")) for top in (60, 9)
    )
    smoothed = (
        transient.PrillimanWeights(seconds, np.arange(200)).weights(wind.to_numpy(), 13)
        @ steady.to_numpy()
    )
    assert smoothed == pytest.approx(pvlib.temperature.prilliman(steady, wind, 13).to_numpy())


def test_the_papers_uneven_example():
    seconds = -np.array([1200, 1080, 960, 840, 480, 240, 120, 0])
    steady = [19.0, 18.3, 18.2, 19.0, 28.7, 26.2, 22.5, 32.5]
    weights = transient.PrillimanWeights(seconds, np.array([7])).weights(
        np.array([5.0]), 18.2 / (1.65 * 0.992)
    )
    assert round((weights @ steady)[0], 1) == 24.1


def test_keeratimahats_table_1():
    slopes = np.array([0.0339, 0.0351, 0.0316, 0.0328, 0.0272, 0.0295])
    assert round(scores.slope_p_value(np.arange(1, 7), slopes), 3) == 0.049


def test_scores_by_hand():
    found = scores.scores(np.array([12.0, 19, 33]), np.array([10.0, 20, 30]))
    wanted = {
        "mbe": 4 / 3,
        "nmbe": 1 / 15,
        "mae": 2,
        "mape": 0.35 / 3,
        "rmse": (14 / 3) ** 0.5,
        "r2": 0.93,
    }
    wanted |= {
        "nrmse": wanted["rmse"] / 20,
        "pearson_r": np.corrcoef([12, 19, 33], [10, 20, 30])[0, 1],
    }
    assert found == pytest.approx(wanted)


@pytest.mark.parametrize("key", ["sandia", "faiman", "ross", "astm"])
@pytest.mark.parametrize("objective", ["rmse", "mae", "zero_bias"])
@pytest.mark.parametrize("step", ["1min", "15min"])
def test_no_general_optimiser_does_better(key, objective, step):
    frame = modules(step=step, noise=2).query("`POA (W/m²)` > 200")
    poa, air, wind, measured = (frame[name].to_numpy() for name in frame)
    model = MODELS[key]
    found = ProjectedFitter(model, Weather(poa, air, wind), objective).fit(measured).parameters

    def errors(values):
        return air + model.rise(dict(zip(found, values, strict=True)), poa, wind) - measured

    def cost(values):
        bias = 100 * abs(errors(values).mean()) if objective == "zero_bias" else 0
        return (
            np.abs(errors(values)).mean()
            if objective == "mae"
            else np.mean(errors(values) ** 2) + bias
        )

    ours = np.array(list(found.values()))
    assert cost(ours) <= optimize.minimize(cost, 1.02 * ours, method="Nelder-Mead").fun * (1 + 1e-5)


def test_coefficients_and_mass_are_recovered_through_lag_and_gaps(save):
    frame = modules(mass=14)
    path = save(frame.drop(frame["2024-06-12 11:00":"2024-06-12 12:30"].index))
    found = service.temperature(path, {"temperature": {"fit_mass": True}})
    sandia = found["transient"]["models"]["sandia"]
    assert sandia["parameters"] == pytest.approx({"a": -3.3, "b": -0.09}, rel=3e-3)
    assert sandia["unit_mass"] == pytest.approx(14, abs=0.15)
    assert sandia["held_out"]["rmse"] < 0.1 * found["models"]["sandia"]["held_out"]["rmse"]
    energy, gain = sandia["energy_errors"], found["transient"]["gain_by_step"]
    assert energy["transient"]["absolute"] < energy["steady"]["absolute"]
    assert [row["minutes"] for row in gain] == list(range(1, 11)) and gain[0]["transient"] < gain[
        -1
    ]["transient"]
    stated = service.temperature(path, {"temperature": {"module_mass_kg": 28, "module_area_m2": 2}})
    assert stated["transient"]["models"]["sandia"]["rmse"] == pytest.approx(
        sandia["rmse"], abs=0.01
    )


@pytest.mark.parametrize("name", DEMOS)
def test_the_demos_coefficients_are_recovered_and_the_steady_ones_become_the_reference(demo, name):
    thermal, truth = ThermalAnalysis(demo(name, temperature={"transient": True})), DEMOS[name].plant
    share = thermal.study.reference.heat_share
    lagged, steady = (
        [share * value for value in thermal.fit_of("faiman", on).parameters.values()]
        for on in (True, False)
    )
    assert lagged == pytest.approx([truth.u_c, truth.u_v], rel=0.005)
    assert list(worth.as_reference(thermal).values()) == pytest.approx(steady, abs=1e-3)
    warm, cool = (fit.parameters["u0"] for fit in thermal.by_sensor("faiman", True).values())
    assert warm < cool


@pytest.mark.parametrize("objective", ["rmse", "mae", "zero_bias"])
def test_intervals_match_the_scatter_of_repeated_fits(objective):
    frame = modules(days=20, step="30min").query("`POA (W/m²)` > 200")
    poa, air, wind, truth = (frame[name].to_numpy() for name in frame)
    weather, days = Weather(poa, air, wind), module_fit.Days.of(frame.index.day.to_numpy())
    random, covered = np.random.default_rng(0), []
    for _ in range(40):
        measured = truth + random.normal(0, 1, 20)[days.of_point] + random.normal(0, 1, len(truth))
        fitter = ProjectedFitter(MODELS["sandia"], weather, objective)
        fit = fitter.fit(measured)
        low, high = fitter.resampled(fit, measured, days).bounds(fit)["b"]
        covered.append(low < -0.09 < high)
        assert high - low < 0.1
    assert np.mean(covered) >= 0.85


def test_published_values_are_pvlibs_and_the_pasted_code_runs(save):
    frame = modules(step="15min")
    found = service.temperature(save(frame))
    poa, air, wind, measured = (frame[frame["POA (W/m²)"] >= 200][name] for name in frame)
    for key, modelled in (
        ("sam_noct", pvlib.temperature.noct_sam(poa, air, wind, 45, 0.19)),
        ("faiman", pvlib.temperature.faiman(poa, air, wind)),
    ):
        assert found["published"][key]["mbe"] == pytest.approx((modelled - measured).mean())
    names = {"poa_global": poa, "temp_air": air, "wind_speed": wind}
    exec(found["paste"]["pvlib"], names)
    assert (names["sandia"] - measured).abs().max() < 0.01
    assert found["transient"] is None and "too coarse" in note(found, "no_lag")[0]


def test_wind_is_moved_by_the_log_law(save):
    study = {"site": {"wind_height_m": 10}, "temperature": {"wind_height_m": 2}}
    found = service.temperature(save(modules(step="15min")), study)
    assert found["models"]["sandia"]["parameters"]["b"] == pytest.approx(
        -0.09 * np.log(40) / np.log(8), rel=1e-4
    )


def test_only_short_gaps_are_interpolated_and_only_on_request(save):
    frame = modules(step="15min")
    whole = service.temperature(save(frame))["points"]
    frame.loc["2024-06-11 10:00":"2024-06-11 10:45", "Wind speed (m/s)"] = np.nan
    absent = [
        frame["2024-06-12 10:00":"2024-06-12 11:45"].index,
        frame["2024-06-13 10:00":"2024-06-13 12:00"].index,
    ]
    path = save(frame.drop(absent[0].union(absent[1])))
    assert service.temperature(path)["points"] == whole - 21
    filled = service.temperature(path, {"temperature": {"interpolate": True}})
    assert filled["points"] == whole - 9 and "36 values" in note(filled, "interpolated")[0]


def test_detached_and_frozen_sensors_are_pointed_out(save):
    frame = modules(step="5min")
    frame = frame.assign(**{"Module temp 2": frame["Ambient (°C)"] + 0.5, "Module temp 3": 31.0})
    found = service.temperature(save(frame))
    assert "Module temp 2" in note(found, "detached_sensor")[0]
    assert "Module temp 3" in note(found, "dead_sensor")[0]


def test_without_wind_only_ross_is_fitted(save):
    found = service.temperature(save(modules().drop(columns="Wind speed (m/s)")))
    assert list(found["models"]) == list(found["published"]) == ["ross"]


def test_lag_in_the_power_fits(save):
    frame = modules(mass=11.1)
    power = 0.09 * frame["POA (W/m²)"] * (1 - 0.004 * (frame.pop("Module temp 1") - 25))
    path = save(frame.assign(**{"Power (kW)": power}))
    steady, lagged = (
        open_analysis(path, settings(temperature={"in_power_fits": on}))
        .models.fits("sandia")
        .values[0]
        for on in (False, True)
    )
    assert lagged.rmse < 0.2 * steady.rmse and lagged.shape == pytest.approx(-0.09, abs=1e-3)
