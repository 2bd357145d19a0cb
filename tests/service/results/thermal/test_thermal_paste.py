"""What is pasted reproduces a simulated module in the equations of the program that it is for."""

import re

import numpy as np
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
    assert "reference.efficiency" in unstated and "site.wind_height_m" in unstated


def test_prillimans_lag_is_given_the_wind_at_2_m():
    def model(g, air, wind):
        low = wind * np.log(2 / 0.25) / np.log(10 / 0.25)
        return temperature.prilliman(temperature.sapm_module(g, air, wind, -3.3, -0.09), low)

    found, weather, module = fitted(model, "5min", {"site": {"wind_height_m": 10}})
    names = dict(zip(("poa_global", "temp_air", "wind_speed"), weather, strict=True))
    exec(found["transient"]["paste"]["pvlib"], names)
    assert (names["sandia"] - module).abs().max() < 0.01
