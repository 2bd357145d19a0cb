"""What is pasted reproduces a simulated module in the equations of the program that it is for."""

import re

import numpy as np
import pandas as pd
import pytest
from pvlib import temperature
from support import plant

from pvtempfit import service

STUDY = {"site": {"wind_height_m": 3}, "reference": {"efficiency": 0.22}}
HEIGHTS = {3: 1, 10: np.log(10 / 0.25) / np.log(3 / 0.25)}


def fitted(model, step="15min", study=STUDY):
    frame = plant(days=4, step=step).iloc[:, :3]
    weather = [frame[name] for name in frame]
    module = model(*weather)
    return service.temperature(frame.assign(**{"Module temp": module}), study), weather, module


def pasted(text, height, *names):
    return [float(re.search(rf"wind at {height} m:.*?\b{n} = ([-\d.]+)", text)[1]) for n in names]


def test_sams_sandia_form():
    found, (g, air, wind), module = fitted(lambda *w: temperature.sapm_module(*w, -3.3, -0.09))
    for height, ratio in HEIGHTS.items():
        values = pasted(found["paste"]["SAM"], height, "a", "b", "dT")
        assert (temperature.sapm_cell(g, air, ratio * wind, *values) - module).abs().max() < 0.01


@pytest.mark.parametrize("height", HEIGHTS)
def test_sams_noct(height):
    found, *_ = fitted(
        lambda g, air, v: temperature.noct_sam(g, air, HEIGHTS[height] * v, 47, 0.22)
    )
    assert pasted(found["paste"]["SAM"], height, "NOCT") == pytest.approx([47], abs=0.01)
    assert "22.0%" in found["paste"]["SAM"]
    assert found["models"]["ross"]["parameters"]["noct"] < 45


def test_pvsysts_uc_and_uv_at_the_references_efficiency():
    def model(g, air, wind):
        return temperature.pvsyst_cell(g, air, wind, 26, 2, module_efficiency=0.22)

    found, (g, air, wind), module = fitted(model)
    assert found["models"]["faiman"]["pvsyst"] == pytest.approx({"u_c": 26, "u_v": 2}, rel=1e-3)
    assert (found["pvsyst_efficiency"], found["wind_height_m"]) == (0.22, 3)
    for height, ratio in HEIGHTS.items():
        values = pasted(found["paste"]["PVsyst"], height, "Uc", "Uv")
        assert (
            temperature.pvsyst_cell(g, air, ratio * wind, *values, 0.22) - module
        ).abs().max() < 0.02
    unstated = fitted(model, study={})[0]["paste"]["PVsyst"]
    assert "efficiency is assumed" in unstated and "state the anemometer's height" in unstated


def test_prillimans_lag_is_given_the_wind_at_2_m():
    def model(g, air, wind):
        low = wind * np.log(2 / 0.25) / np.log(10 / 0.25)
        return temperature.prilliman(temperature.sapm_module(g, air, wind, -3.3, -0.09), low)

    found, weather, module = fitted(model, "5min", {"site": {"wind_height_m": 10}})
    names = dict(zip(("poa_global", "temp_air", "wind_speed"), weather, strict=True))
    exec(found["transient"]["paste"]["pvlib"], names)
    assert (names["sandia"] - module).abs().max() < 0.01


def run_pasted(code, frame):
    """Each variable's RMSE on the fitted samples, and the one that the code states for it."""
    names = dict(frame.items())
    exec(code, names)
    bright = frame[frame["poa_global"] >= 200].dropna(subset=["temp_air", "wind_speed"])
    lines = re.findall(r"RMSE ([\d.]+) °C\n((?:\w+ = )+)", code)
    return {
        name: (np.sqrt(((names[name] - bright["temp_module"]) ** 2).mean()), float(stated))
        for stated, targets in lines
        for name in targets.split(" = ")[:-1]
    }


@pytest.mark.slow
@pytest.mark.parametrize("leader", ["faiman_sky_lag", "fuentes", "astm", "sandia", "own"])
def test_every_pvlib_line_gives_its_stated_rmse_and_the_leader_is_among_them(shared, leader):
    path = shared / "data/thermal/tmod_sample_data_subset.csv"
    frame = pd.read_csv(path, index_col=0, parse_dates=True).resample("5min").mean()
    frame = frame.rename(columns={"temp_pv": "temp_module"})
    g, air, wind = (frame[role] for role in ("poa_global", "temp_air", "wind_speed"))
    frame["Rel_hum"] = 50 + 30 * np.sin(np.arange(len(frame)) / 70)
    others = {
        "fuentes": lambda: temperature.fuentes(g, air, wind, 45),
        "astm": lambda: air + 0.03 * g - wind,
        "sandia": lambda: temperature.prilliman(
            temperature.sapm_module(g, air, wind, -3, -0.2), wind
        ),
        "own": lambda: air + g / 30 - 0.1 * frame["Rel_hum"],
    }
    if leader in others:
        frame["temp_module"] = others[leader]() + np.random.default_rng(0).normal(
            0, 0.2, len(frame)
        )
    frame = frame.drop(frame["2020-03-20 10:00":"2020-03-20 11:30"].index)
    frame.loc["2020-03-18 11:00", "wind_speed"] = np.nan
    own = {
        "name": "own",
        "formula": 'temp_air + a * poa_global - c * "Rel. hum"',
        "parameters": {"a": 0, "c": 0},
    }
    found = service.temperature(
        frame.rename(columns={"Rel_hum": "Rel. hum"}), {"custom_models": [own]}
    )
    first = found["ranking"][0]
    assert (first["model"], first["transient"]) == (leader, leader == "sandia")
    best = (found["transient"] if first["transient"] else found)["models"][leader]["rmse"]
    for part in found, found["transient"]:
        errors = run_pasted(part["paste"]["pvlib"], frame)
        assert {"astm", "faiman", "sandia", "ross", "own"} <= errors.keys()
        for name, (rmse, stated) in errors.items():
            exact = best if name == "leader" else (found["models"] | part["models"])[name]["rmse"]
            assert stated == round(exact, 2)
            assert rmse == pytest.approx(exact, abs=0.005 if leader == "fuentes" else 1e-3)
        assert "leader" in errors


def test_pvsyst_and_sam_get_the_steady_fits_with_transient_on():
    def model(g, air, wind):
        return temperature.prilliman(temperature.faiman(g, air, wind), wind)

    found, *_ = fitted(model, "5min", STUDY | {"temperature": {"transient": True}})
    lagged = found["transient"]
    assert lagged["models"]["faiman"]["parameters"] != pytest.approx(
        found["models"]["faiman"]["parameters"], 0.05
    )
    assert lagged["models"]["faiman"]["pvsyst"] == found["models"]["faiman"]["pvsyst"]
    assert [
        lagged["paste"][name] == found["paste"][name] for name in ("PVsyst", "SAM", "pvlib")
    ] == [True, True, False]
