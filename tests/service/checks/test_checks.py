from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import codes, note

from pvtempfit import service
from pvtempfit.data.demos.plants import DEMOS
from pvtempfit.data.demos.simulation import simulate
from pvtempfit.service.settings.study import merged

pytestmark = pytest.mark.slow

SITE = {"site": {"dc_capacity_kw": 271, "longitude": -77.2}, "time": {"stamp": "start"}}


@pytest.fixture(scope="module")
def minutes():
    clean = replace(DEMOS["fixed"].plant, days=365, snow_day=None, gap_days=(), seed=5)
    return simulate(clean).drop(columns=["clear", "poa_rear", "dni", "dhi"])


@pytest.fixture
def year(minutes):
    return minutes.resample("15min").mean().round(3)


def found_and_mended(path, code, study=SITE):
    """The note's text, once its first mend is shown to clear it."""
    text, mends = note(service.inspect(path, study), code)
    assert code not in codes(service.inspect(path, merged(study, mends[0]["settings"])))
    return text


@pytest.mark.parametrize("step", ["1min", "15min", "1h"])
def test_a_clean_year_is_quiet(tmp_path, minutes, step):
    minutes.resample(step).mean().tz_localize("Etc/GMT+5").to_parquet(tmp_path / "year.parquet")
    assert codes(service.inspect(tmp_path / "year.parquet", SITE)) == ["unit_detected"]


@pytest.mark.parametrize(
    "column", ["poa_global", "temp_air", "wind_speed", "power", "temp_module_1"]
)
def test_a_frozen_sensor(save, year, column):
    year.loc["2017-06-05":"2017-06-06", column] = 21.5
    text = found_and_mended(save(year), "frozen_sensor")
    assert column in text and "2017-06-05 to 2017-06-06" in text


def test_a_dead_sensor_and_one_that_disagrees(save, year):
    year["temp_module_3"] = 0.0
    assert "temp_module_3" in found_and_mended(save(year), "dead_sensor")
    year["temp_module_3"] = year["temp_module_1"] + 12
    assert '"temp_module_3" disagrees' in found_and_mended(save(year), "sensors_disagree")


def test_a_detached_module_sensor(save, year):
    year.loc["2017-09-01":, "temp_module_2"] = year["temp_air"] + 1
    assert "temp_module_2" in found_and_mended(save(year), "detached_sensor")


def test_a_clock_that_does_not_fit_the_sun(save, year):
    assert "5.0 hours after" in found_and_mended(
        save(year.shift(freq="5h").tz_localize("Etc/GMT+5")), "clock_off"
    )
    assert "clock_off" in codes(service.inspect(save(year.shift(freq="-9h"))))


@pytest.mark.parametrize("step", ["15min", "1h"])
def test_a_daylight_saving_jump(save, year, step):
    local = year.resample(step).mean().tz_localize("Etc/GMT+5").tz_convert("America/New_York")
    assert "2017-03-1" in found_and_mended(save(local.tz_localize(None)), "clock_jump")


@pytest.mark.parametrize("periods", [-4, 1, 20])
def test_power_shifted_against_irradiance(save, year, periods):
    path = save(year.assign(power=year["power"].shift(periods)))
    assert f"{15 * abs(periods)} min" in found_and_mended(path, "power_shift")


def test_an_outage_a_step_and_a_gap(save, year):
    sunniest = year["poa_global"].resample("D").sum().idxmax()
    year.loc[sunniest : sunniest + pd.Timedelta("23h"), "power"] = 0
    year.loc["2017-09-15":, "power"] *= 0.93
    year.loc["2017-02-03":"2017-02-09", "temp_air"] = np.nan
    path = save(year)
    assert f"1 day: {sunniest:%Y-%m-%d}" in found_and_mended(path, "outage")
    found = service.inspect(path, SITE)
    assert (
        "steps down" in note(found, "yield_step")[0] and "2017-09-1" in note(found, "yield_step")[0]
    )
    assert "2017-02-03 to 2017-02-09" in note(found, "coverage")[0]
    assert found["means"]["power"] == pytest.approx(year["power"].mean())


@pytest.mark.parametrize(
    ("column", "name", "factor", "code"),
    [
        ("power", "power (kW)", 1000, "power_unit"),
        ("power", "power (kW)", 0.25, "power_unit"),
        ("wind_speed", "wind (m/s)", 4.5, "weather_unit"),
        ("poa_global", "poa (W/m2)", 0.001, "weather_unit"),
        ("poa_global", "poa (kW/m2)", 1, "weather_unit"),
    ],
)
def test_units_that_do_not_fit(save, year, column, name, factor, code):
    path = save(year.assign(**{column: year[column] * factor}).rename(columns={column: name}))
    assert name in found_and_mended(path, code)
