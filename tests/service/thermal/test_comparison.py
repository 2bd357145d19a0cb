"""Sky loss, the fitted lag, Fuentes and the ranking."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from scipy import optimize
from support import codes, note, plant

from pvtempfit import service
from pvtempfit.models.fitting.resampling import Days
from pvtempfit.models.fitting.sky_and_lag import PastWeather, SkyLagFitter
from pvtempfit.models.temperature.fuentes import fuentes
from pvtempfit.models.temperature.library import MODELS
from pvtempfit.models.temperature.weather import Weather
from pvtempfit.service.thermal import comparison

RELEASED = "astm", "faiman", "sandia", "ross"


@pytest.fixture
def week(shared):
    path = shared / "data/thermal/tmod_sample_data_subset.csv"
    return pd.read_csv(path, index_col=0, parse_dates=True)


def simulated(days=8, step="15min"):
    frame = plant(days=days, step=step).iloc[:, :3]
    return frame.set_axis(["poa_global", "temp_air", "wind_speed"], axis=1)


def noise(frame, size=0.3):
    return np.random.default_rng(0).normal(0, size, len(frame))


def pasted_rmse(found, frame, key, measured):
    names = dict(frame.items())
    exec(found["paste"]["pvlib"], names)
    return np.sqrt(((names[key] - frame[measured])[frame["poa_global"] >= 200] ** 2).mean())


def test_the_real_week(week):
    found = service.temperature(week)
    first, second = found["ranking"][:2]
    assert first["model"] == "faiman_sky_lag" and first["held_out"]["rmse"] <= 1.9
    assert second["model"] == "fuentes" and second["worse_than_best"]
    assert second["held_out"]["rmse"] == pytest.approx(2.2, abs=0.01)
    best = found["models"]["faiman_sky_lag"]
    wanted = {"u0": 20.5, "u1": 4.4, "sky_loss": 133, "lag_minutes": 9.9}
    assert best["parameters"] == pytest.approx(wanted, rel=0.01)
    assert best["rmse"] < best["held_out"]["rmse"] == first["held_out"]["rmse"]
    assert "predicts best" in found["findings"]["prediction"] and not codes(found, "warning")


@pytest.mark.parametrize("step", ["10min", "60min"])
def test_coarser_steps_gain_too_and_the_pasted_code_bridges_gaps(week, step):
    frame = (
        week.resample(step)
        .mean()
        .drop(week["2020-03-20 10:00":"2020-03-20 11:30"].index, errors="ignore")
    )
    found = service.temperature(frame)
    errors = {key: model["held_out"]["rmse"] for key, model in found["models"].items()}
    assert errors["faiman_sky_lag"] < 0.85 * min(errors[key] for key in RELEASED)
    assert max(errors["faiman_sky"], errors["faiman_lag"]) < errors["faiman"]
    assert pasted_rmse(found, frame, "faiman_sky_lag", "temp_pv") == pytest.approx(
        found["models"]["faiman_sky_lag"]["rmse"], abs=1e-3
    )


@pytest.mark.parametrize(("step", "noct", "height"), [(1, 45, 9.144), (10, 56, 2), (60, 40, 3)])
def test_fuentes_follows_pvlibs_across_a_gap(week, step, noct, height):
    frame = week[::step][:900]
    frame = frame.drop(frame.index[-150:-140])
    weather = (frame[role] for role in ("poa_global", "temp_air", "wind_speed"))
    wanted = pvlib.temperature.fuentes(*weather, noct, wind_height=height)
    seconds = (frame.index - frame.index[0]).total_seconds().to_numpy()
    errors = fuentes(seconds, Weather.of(frame), noct, height) - wanted
    assert errors[seconds > 7200].abs().max() < 0.1  # pvlib starts at 20 °C


def test_a_missing_value_does_not_spoil_fuentes(week):
    frame = week.resample("10min").mean()
    whole = service.temperature(frame)["published"]["fuentes"]["rmse"]
    frame.loc["2020-03-18 11:00", "wind_speed"] = np.nan
    assert service.temperature(frame)["published"]["fuentes"]["rmse"] == pytest.approx(whole, 0.02)


@pytest.mark.parametrize("objective", ["rmse", "mae", "zero_bias"])
def test_no_general_optimiser_does_better(week, objective):
    frame = week.resample("10min").mean()
    weather, rows = frame[["poa_global", "temp_air", "wind_speed"]], frame["poa_global"] >= 200
    past = PastWeather(600 * np.arange(len(frame)), weather.to_numpy(), np.flatnonzero(rows), 600)
    fitter = SkyLagFitter(MODELS["faiman_sky_lag"], past, objective)
    fit = fitter.fit(frame["temp_pv"][rows].to_numpy())

    def cost(values):
        u0, u1, q, minutes = values
        g, air, wind = weather.ewm(alpha=1 - np.exp(-10 / minutes)).mean().to_numpy().T
        errors = (air + (g - q) / (u0 + u1 * wind) - frame["temp_pv"].to_numpy())[rows]
        bias = 100 * max(abs(errors.mean()) - 0.002, 0) * (objective == "zero_bias")
        return np.abs(errors).mean() if objective == "mae" else np.mean(errors**2) + bias

    ours = list(fit.parameters.values())
    assert cost(ours) <= 1.01 * optimize.minimize(cost, ours, method="Nelder-Mead").fun


def test_measured_infrared_is_used_and_its_gaps_are_told():
    frame = simulated()
    frame["ir_down"] = 330 + 60 * np.sin(np.arange(len(frame)) / 37)
    module = pvlib.temperature.faiman_rad(*(frame[n] for n in frame), 21, 4, sky_view=0.8)
    frame["temp_module"] = module + noise(frame, 0.1)
    frame.loc["2024-06-11 12:00", "ir_down"] = np.nan
    found = service.temperature(frame.rename(columns={"ir_down": "Longwave down (W/m²)"}))
    key = found["ranking"][0]["model"]
    assert key in ("faiman_ir", "faiman_ir_lag") and "1 of" in note(found, "long_wave_gaps")[0]
    assert found["models"]["faiman_ir"]["parameters"] == pytest.approx(
        {"u0": 21, "u1": 4, "sky_view": 0.8}, rel=0.02
    )
    assert pasted_rmse(found, frame, key, "temp_module") == pytest.approx(
        found["models"][key]["rmse"], abs=1e-3
    )
    frame.loc["2024-06-11":, "ir_down"] = np.nan
    found = service.temperature(frame)
    assert "faiman_ir" not in found["models"] and "long_wave_gaps" in codes(found, "warning")


def test_nothing_is_claimed_for_parts_that_the_module_lacks():
    frame = simulated()
    frame["temp_module"] = pvlib.temperature.faiman(*(frame[n] for n in frame)) + noise(frame)
    found = service.temperature(frame)
    worse = {place["model"]: place["worse_than_best"] for place in found["ranking"]}
    assert worse["ross"] and worse["faiman"] is False and not codes(found, "warning")
    assert found["findings"]["prediction"].startswith("No one model is clearly best")
    low, high = found["models"]["faiman_sky_lag"]["parameters_95"]["sky_loss"]
    assert low < 0 < high
    few = service.temperature(frame[:"2024-06-12"])
    assert {place["worse_than_best"] for place in few["ranking"]} == {None}
    assert "takes 4 days" in few["findings"]["prediction"]
    assert service.temperature(frame[:"2024-06-10"])["ranking"] == []
    offset = service.temperature(frame.assign(temp_air=frame["temp_air"] - 8))
    assert "doubtful_sky_loss" in codes(offset) and "sky" not in offset["paste"]["pvlib"]


@pytest.mark.parametrize(
    ("rival", "worse"), [([1.5] * 6, True), ([1.02] * 6, False), ([0.8] * 5 + [3], False)]
)
def test_worse_takes_a_gap_that_is_both_sure_and_large(rival, worse):
    errors = {"rival": np.array(rival), "first": np.ones(6)}
    first, second = comparison.rank(errors, np.zeros(6), Days.of(np.arange(6)))
    assert (first.entry, second.worse_than_best) == ("first", worse)


def test_a_long_record_is_ranked_on_some_days_and_fitted_on_all(shared, monkeypatch):
    path = shared / "data/pvops/example_prod_with_covariates.csv"
    frame = pd.read_csv(path, index_col=0, parse_dates=True).query("randid == 'R15'").iloc[:, 3:]
    monkeypatch.setattr(comparison, "MOST_RANKED", 700)
    found = service.temperature(frame)
    assert (found["days"], found["ranked_days"]) == (360, 72)
    assert found["ranking"][0]["model"] == "faiman_sky_lag"
    errors = {key: model["held_out"]["rmse"] for key, model in found["models"].items()}
    assert errors["faiman_sky_lag"] < 0.85 * min(errors[key] for key in RELEASED)
