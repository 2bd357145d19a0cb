import numpy as np
import pytest
from support import SITE, plant

from pvtempfit.service.api import open_analysis

CLEAN = plant(days=4)
WEATHER, POWER = CLEAN.iloc[:, :3], CLEAN["Power (kW)"]
INVERTERS = {f"Inverter {n} power (W)": 1000 * share * POWER for n, share in ((1, 0.4), (2, 0.61))}


@pytest.mark.parametrize("columns", [None, {"power": "Meter power (kW)"}])
def test_the_inverters_beside_a_meter_are_its_devices(save, columns):
    path = save(WEATHER.assign(**INVERTERS, **{"Meter power (kW)": POWER}))
    table = open_analysis(path, SITE | {"columns": columns}).table
    assert table.columns["power"] == ["Meter power (kW)"]
    assert list(table.devices) == list(INVERTERS)
    np.testing.assert_allclose(table.devices["Inverter 1 power (W)"], 0.4 * POWER)


def test_the_parts_of_a_sum_are_its_devices_and_one_meter_has_none(save):
    assert list(open_analysis(save(WEATHER.assign(**INVERTERS))).table.devices) == list(INVERTERS)
    assert open_analysis(save(CLEAN)).table.devices == {}
