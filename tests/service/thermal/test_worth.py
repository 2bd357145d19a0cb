"""Whether the coefficients hold, what they are worth, and what bends them."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from support import codes, mend_of, note, plant, settings

from pvtempfit import run, temperature

pytestmark = pytest.mark.slow

POA, AIR, WIND, POWER = plant(days=1).columns
MODULE = "Module (°C)"
R15 = {"input": {"select": {"randid": "R15"}}}
CYPRUS = {
    "poa_global": "G_pyrano",
    "temp_air": "T_air",
    "wind_speed": "u_w",
    "temp_module": "T_mod",
}


def with_module(u0=30, u1=4, **options):
    frame = plant(**options)
    noise = np.random.default_rng(1).normal(0, 0.3, len(frame))
    return frame.assign(**{MODULE: frame[AIR] + frame[POA] / (u0 + u1 * frame[WIND]) + noise})


def faiman(found):
    return list(found["models"]["faiman"]["parameters"].values())


def test_cyprus_moves_with_the_season_and_the_wind_as_its_sources_say(shared):
    found = temperature(
        shared / "data/cyprus/data3.csv.gz", {"columns": CYPRUS | {"wind_direction": "a_w"}}
    )
    assert "U1 from 2.81 to 7.4" in note(found, "coefficients_unstable")[0]
    groups = found["stability"]
    assert [round(g["parameters"]["u1"], 1) for g in groups["by_season"]] == [3.9, 4.3, 2.8, 7.4]
    by_sector = {group["label"]: group["parameters"]["u1"] for group in groups["by_wind_sector"]}
    assert [by_sector[side] for side in ("East", "South", "West")] == pytest.approx(
        [1.1, 2.1, 3], abs=0.1
    )
    assert sum(group["points"] for group in groups["by_hour"]) == found["points"]
    assert not {"stuck_anemometer", "rise_drops"} & set(codes(found))


def test_r15_holds_and_its_few_low_days_do_not_bend_the_fit(shared):
    study = R15 | {"temperature": {"learner": True}}
    found = temperature(shared / "data/pvops/example_prod_with_covariates.csv", study)
    assert codes(found, "warning") == ["clock_jump"] and "outage" in codes(found, "info")
    assert len(found["stability"]["by_season"]) == 4 and found["energy"]["whole_year"]
    assert found["learner"]["rmse"] == pytest.approx(1.51, abs=0.05)  # the method's own trial


@pytest.mark.parametrize(
    ("days", "warmer", "scatter", "raised"),
    [(60, 2, 0, True), (60, 0.5, 0, False), (60, 2, 6, False), (16, 2, 0, False)],
)
def test_seasons_must_differ_surely_and_by_enough_over_enough_days(days, warmer, scatter, raised):
    start = pd.Timestamp("2024-07-01") - pd.Timedelta(days=days // 2)
    frame = with_module(days=days, step="1h", start=start)
    by_day = np.resize([scatter, -scatter], days).repeat(24)
    frame[MODULE] += (warmer * (frame.index.quarter == 3) + by_day) * frame[POA] / 700
    assert ("coefficients_unstable" in codes(temperature(frame))) == raised


def pvlibs_gain(frame, u0, u1, wind_ratio=1):
    g, air, wind = frame[POA], frame[AIR], frame[WIND]
    ours = pvlib.temperature.faiman(g, air, wind / wind_ratio, u0, u1)
    default = pvlib.temperature.pvsyst_cell(g, air, wind, module_efficiency=0.2)
    with_ours, with_default = (
        pvlib.pvsystem.pvwatts_dc(g, t, 1, -0.0035).sum() for t in (ours, default)
    )
    return with_ours / with_default - 1


def test_energy_is_pvlibs_on_the_measured_weather_or_on_a_typical_year():
    frame, year = with_module(), plant(365, "1h", "2021-01-01", seed=5)
    study = {"reference": {"efficiency": 0.2, "gamma_pdc": -0.0035}, "site": {"wind_height_m": 3}}
    found = temperature(frame, study)
    assert found["energy"]["against_default"] == pytest.approx(pvlibs_gain(frame, *faiman(found)))
    low, high = found["energy"]["against_default_95"]
    assert low < pvlibs_gain(frame, 30, 4) < high < low + 0.001
    assert "annual" not in str(found) and "14 days" in found["findings"]["energy"]
    assert "leaves out clipping" in found["findings"]["energy"]
    typical, at_10_m = temperature(frame, study, year), np.log(10 / 0.25) / np.log(3 / 0.25)
    assert typical["energy"]["against_default"] == pytest.approx(
        pvlibs_gain(year, *faiman(found), at_10_m)
    )
    assert "annual energy in the typical year" in typical["findings"]["energy"]
    assert "may not hold in other seasons" in typical["findings"]["energy"]
    windless = temperature(frame, study, year.drop(columns=WIND))
    assert windless["energy"] == found["energy"] and "not used" in windless["findings"]["energy"]
    assert not temperature(with_module(days=500, step="1h"))["energy"]["whole_year"]


def test_the_cell_offset_reaches_every_value_for_pvsyst():
    frame, offset = with_module(), settings(temperature={"cell_offset": 3})
    cells = frame.assign(**{MODULE: frame[MODULE] + 3 * frame[POA] / 1000})
    back, found, wanted = temperature(frame), temperature(frame, offset), temperature(cells)
    assert (
        faiman(found) == pytest.approx(faiman(wanted)) and "for the cells" in found["paste"]["SAM"]
    )
    gained = found["energy"]["against_default"] - back["energy"]["against_default"]
    assert gained == pytest.approx(back["energy"]["of_cell_offset"], rel=0.02)
    ours, theirs = (
        run(*each)["wind_bias"]["heat_loss"] for each in ((frame, offset), (cells, settings()))
    )
    assert ours["u_c"] == pytest.approx(theirs["u_c"], rel=1e-4)


def test_hours_and_ranges_are_named_until_they_are_applied():
    frame = with_module().assign(Stowed=0)
    frame.loc["2024-06-15", "Stowed"] = 1
    frame.loc[(frame.index.hour < 10) | (frame["Stowed"] == 1), MODULE] -= 6
    study = {"filters": {"first_hour": 10, "ranges": [{"column": "Stowed", "max": 0}]}}
    found = temperature(frame, study)
    assert faiman(found) == faiman(temperature(frame)) != pytest.approx([30, 4], rel=0.03)
    applied = temperature(frame, mend_of(found, "filters_not_applied", study))
    assert faiman(applied) == pytest.approx([30, 4], rel=0.03) and not codes(applied, "warning")
    assert applied["filters"]["time_of_day"] == 14 * 40 and applied["filters"]["ranges"] == 56


def test_a_sun_patch_always_applies():
    site = {"latitude": 40, "longitude": 0}
    study = {"site": site, "sun_patches": [{"azimuth": [60, 130], "elevation": [0, 90]}]}
    assert temperature(with_module(), study)["filters"]["exclusions"] > 14 * 12


def real_week(shared):
    frame = pd.read_csv(
        shared / "data/thermal/tmod_sample_data_subset.csv", index_col=0, parse_dates=True
    )
    return frame.resample("5min").mean()


def test_an_anemometer_stuck_in_a_real_week_is_found_and_its_answer_restores_the_fit(shared):
    frame = real_week(shared)
    stuck = (frame.index.hour < 13) & (frame.index.day % 2 == 0)
    found = temperature(frame.assign(wind_speed=frame["wind_speed"].mask(stuck, 0.2)))
    assert "Without these times Faiman has" in note(found, "stuck_anemometer")[0]
    mended = temperature(
        frame.assign(wind_speed=frame["wind_speed"].mask(stuck, 0.2)),
        mend_of(found, "stuck_anemometer", {}),
    )
    assert faiman(mended) == pytest.approx(faiman(temperature(frame[~stuck])), rel=1e-3)


def test_a_sensor_that_slowly_lifts_in_a_real_year_is_found(shared):
    path = shared / "data/pvops/example_prod_with_covariates.csv"
    frame = pd.read_csv(path, index_col=0, parse_dates=True).query("randid == 'R15'").iloc[:, 3:]
    sound, days = faiman(temperature(frame)), (frame.index - pd.Timestamp("2018-10-01")).days
    frame["temp_mod_C"] -= (
        0.45 * np.clip(days / 20, 0, 1) * (frame["temp_mod_C"] - frame["temp_amb_C"])
    )
    found = temperature(frame)
    assert faiman(temperature(frame, mend_of(found, "rise_drops", {}))) == pytest.approx(
        sound, rel=0.05
    )


def test_idle_days_at_the_start_are_an_outage_and_no_loose_sensor():
    frame = with_module()
    frame.loc[:"2024-06-14", POWER] = 0
    frame.loc[:"2024-06-14", MODULE] += 0.4 * (frame[MODULE] - frame[AIR])
    found = temperature(frame)
    assert codes(found, "warning") == ["outage"]
    assert [mend["kind"] for mend in note(found, "outage")[1]] == ["exclude"]
