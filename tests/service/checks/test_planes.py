import numpy as np
import pandas as pd
import pytest
from support import SITE, codes, mend_of, note, plant

from pvtempfit import service

CLEAN = plant()
SOUTH = CLEAN["POA (W/m²)"]
WEST = (SOUTH.shift(6, fill_value=0) * (SOUTH > 0)).round(4)
LIGHT = 0.8 * SOUTH + 0.2 * WEST
PLANES = CLEAN.iloc[:, 1:3].assign(
    **{"POA West": WEST, "POA South": SOUTH, "Power (kW)": 0.09 * LIGHT * (1.02 - LIGHT / 9000)}
)


def weighted(weights):
    return SITE | {"weights": {"poa_global": weights}}


def test_sensors_in_different_planes_need_weights(save):
    found = service.inspect(save(PLANES), SITE)
    assert codes(found, "error") == ["several_planes"] and "sensors_disagree" not in codes(found)
    assert "in this order: POA West, POA South" in note(found, "several_planes")[0]


@pytest.mark.parametrize("weights", [[0.2, 0.8], [20, 80], "0.2, 0.8", "0,2; 0,8", "1,4"])
def test_weights_give_the_plants_light_and_no_alarm(save, read, weights):
    frame = PLANES.copy()
    frame.iloc[50, frame.columns.get_loc("POA West")] = np.nan
    path = save(frame)
    np.testing.assert_allclose(
        read(path, weighted(weights))["poa_global"], LIGHT + 0 * frame["POA West"], atol=1e-6
    )
    assert not codes(service.inspect(path, weighted(weights)), "warning", "error")


def test_weights_in_the_wrong_order_are_caught(save):
    found = service.inspect(save(PLANES), weighted([0.8, 0.2]))
    assert mend_of(found, "weights_misfit") == weighted([0.2, 0.8])


@pytest.mark.parametrize("kind", ["calibration", "morning shadow"])
def test_sensors_in_one_plane_are_not_asked_for_weights(save, kind):
    gain = 0.9 if kind == "calibration" else np.where(SOUTH.index.hour < 9, 0.4, 1)
    frame = pd.concat(
        [CLEAN.iloc[:, 1:], SOUTH.rename("POA 1"), (gain * SOUTH).rename("POA 2")], axis=1
    )
    found = codes(service.inspect(save(frame), SITE))
    assert "sensors_disagree" in found and "several_planes" not in found


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"poa_global": [1, 1, 1]}, "3 weights, but the role has 2 columns: POA West, POA South"),
        ({"poa_global": [-1, 2]}, "no weight may be negative"),
        ({"poa_global": [0, 0]}, "above 0"),
        ({"poa_global": "south"}, "one number for each column"),
        ({"power": [1]}, "not averaged"),
        ({"poa_rear": [1]}, "no column plays that role"),
    ],
)
def test_weights_that_cannot_be_used_are_refused(save, weights, message):
    with pytest.raises(service.InputError, match=message):
        service.inspect(save(PLANES), {"weights": weights})


def test_module_sensors_are_weighted_in_the_temperature_fits(save):
    module = CLEAN.iloc[:, 1] + SOUTH / (25 + 6.84 * CLEAN.iloc[:, 2])
    path = save(CLEAN.assign(**{"Module temp 1": module + 3, "Module temp 2": module - 1}))
    found = service.temperature(path, {"weights": {"temp_module": [1, 3]}})
    assert found["models"]["faiman"]["parameters"]["u0"] == pytest.approx(25, rel=1e-3)
