from dataclasses import replace

import numpy as np
import pandas as pd
import pvlib
import pytest
from support import codes, note, plant, settings

from pvtempfit import service
from pvtempfit.data.demos.plants import DEMOS
from pvtempfit.data.demos.simulation import simulate
from pvtempfit.data.time.seconds import index_seconds
from pvtempfit.models.capacity import filters
from pvtempfit.models.sky import clear_sky
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.samples.clear_sky import find_clear

pytestmark = pytest.mark.slow

PLACE = {"latitude": 39.13, "longitude": -77.21, "tilt": 20, "azimuth": 180}


def kept(path, **sections):
    return pd.concat(i.points for i in open_analysis(path, settings(**sections)).points.intervals)


@pytest.mark.parametrize("name", DEMOS)
def test_clear_sky_on_the_demos_also_with_a_low_or_noisy_sensor(demo, name):
    truth, analysis = simulate(DEMOS[name].plant), demo(name)
    clear, poa = truth["clear"].to_numpy(), truth["poa_global"].to_numpy()
    noise = np.random.default_rng(0).normal(0, 5, len(poa))
    for reading in (poa, 0.85 * poa, poa + noise):
        table = replace(analysis.table, sensors={"poa_global": {"sensor": reading}})
        found = find_clear(table, analysis.study.site).mask
        assert found[clear & (poa > 400)].mean() > 0.95
        assert clear[found].mean() > 0.95


@pytest.mark.parametrize("minutes", [1, 5, 15])
def test_the_five_criteria_equal_pvlibs(minutes):
    truth = simulate(replace(DEMOS["fixed"].plant, days=12))["ghi"].resample(f"{minutes}min").mean()
    site = pvlib.location.Location(39.1319, -77.2141)
    modelled = site.get_clearsky(truth.index.tz_localize("Etc/GMT+5"))["ghi"].to_numpy() + 1
    truth = truth.clip(lower=1)
    with pytest.warns(RuntimeWarning, match="converge"):  # one pass keeps its scale at 1
        wanted = pvlib.clearsky.detect_clearsky(
            truth, pd.Series(modelled, truth.index), infer_limits=minutes > 1, max_iterations=1
        )
    seconds, limits = index_seconds(truth.index), clear_sky.limits_for(minutes)
    found = clear_sky.reno_hansen(seconds, truth.to_numpy(), modelled, 60 * minutes, limits)
    assert 0 < wanted.sum() < len(wanted)
    assert (found == wanted).all()


def test_without_coordinates_no_clear_sky_test_runs_and_it_is_said(save):
    result = service.run(save(plant()), settings(filters={"clear_sky": True}))
    assert "latitude" in note(result, "no_clear_sky")[0]
    assert "clear_sky" not in result["filters"]


@pytest.mark.parametrize("step", ["1h", "20s"])
def test_clear_sky_at_steps_outside_the_published_range(save, step):
    truth = simulate(replace(DEMOS["fixed"].plant, days=40 if step == "1h" else 8))
    frame = truth[["poa_global", "temp_air", "wind_speed", "power", "clear"]].astype(float)
    frame = frame.resample(step).mean().interpolate()
    analysis = open_analysis(save(frame.drop(columns="clear")), {"site": PLACE})
    found = find_clear(analysis.table, analysis.study.site)
    bright, clear = frame["poa_global"] > 400, frame["clear"].to_numpy()
    assert found.mask[bright & (clear == 1)].mean() > 0.8
    assert clear[found.mask & bright].mean() > 0.8
    assert ("plain_clear_sky" in [n.code for n in found.notes]) == (step == "1h")
    assert "UTC-05:00" in found.notes[0].text


def test_a_plateau_is_found_only_where_there_is_one():
    for seed, step in enumerate(["1min", "15min", "1h"] * 3):
        frame = plant(step=step, seed=seed)
        poa, power = frame["POA (W/m²)"].to_numpy(), frame["Power (kW)"].to_numpy()
        assert filters.find_plateau(power, poa) is None
        assert filters.find_plateau(np.minimum(power, 66), poa) == pytest.approx(66)


def test_each_sample_is_charged_to_the_first_filter_that_drops_it(save):
    frame = plant()
    frame.loc["2024-06-11 12:00":"2024-06-11 12:45", "Wind speed (m/s)"] = np.nan
    exclusion = {"start": "2024-06-11", "end": "2024-06-11", "reason": "snow"}
    tally = service.run(save(frame), settings(site={"ac_limit_kw": 75}, exclusions=[exclusion]))[
        "filters"
    ]
    rest = frame.drop(frame.loc["2024-06-11"].index)
    assert (tally["missing"], tally["exclusions"]) == (4, 92)
    assert tally["clipping"] == (rest["Power (kW)"] >= 73.5).sum() > 0
    assert sum(tally.values()) == len(frame)


def test_end_stamps_give_the_same_points_and_days_as_start_stamps(save):
    frame = plant(step="5min")
    ends = save(frame.shift(freq="5min"), "ends.csv")
    pd.testing.assert_frame_equal(kept(ends, time={"stamp": "end"}), kept(save(frame)))
    midnight = service.run(save(frame), settings(time={"stamp": "end"}))
    assert [interval["start"] for interval in midnight["intervals"]] == ["2024-06-10"]


def test_a_period_needs_four_fifths_of_its_samples(save):
    frame = plant(days=3, step="1min")
    gaps = [
        *pd.date_range("2024-06-10 11:00", periods=3, freq="min"),
        *pd.date_range("2024-06-10 12:00", periods=4, freq="min"),
    ]
    points = kept(save(frame.drop(gaps)))
    assert points.loc["2024-06-10 11:00", "power"] == pytest.approx(
        frame.loc["2024-06-10 11:03":"2024-06-10 11:14", "Power (kW)"].mean()
    )
    assert pd.Timestamp("2024-06-10 12:00") not in points.index


def test_a_period_is_raised_to_a_multiple_of_the_step(save):
    assert "20 min" in note(service.run(save(plant(step="10min")), settings()), "period_raised")[0]


def test_sensors_are_averaged_power_is_summed_and_the_rear_counts(save):
    frame = plant().rename(columns={"POA (W/m²)": "POA 1", "Power (kW)": "Inverter 1 (kW)"})
    frame["POA 2"], frame["Inverter 2 (kW)"], frame["Rear POA"] = frame["POA 1"] + 10, 2.0, 100.0
    frame.loc["2024-06-10 12:00", "POA 1"] = frame.loc["2024-06-10 12:15", "Inverter 2 (kW)"] = (
        np.nan
    )
    points = kept(save(frame), site={"bifaciality": 0.5})
    first, second = frame.loc["2024-06-10 11:00"], frame.loc["2024-06-10 12:00"]
    assert points.loc[first.name, "poa_global"] == pytest.approx(first["POA 1"] + 55)
    assert points.loc[first.name, "power"] == pytest.approx(first["Inverter 1 (kW)"] + 2)
    assert points.loc[second.name, "poa_global"] == pytest.approx(second["POA 2"] + 50)
    assert pd.Timestamp("2024-06-10 12:15") not in points.index
    assert "rear_unused" in codes(service.run(save(frame), settings()))


@pytest.mark.parametrize(
    "chosen",
    [
        {"min_power_factor": 0.95},
        {"ranges": [{"column": "status", "max": 0}]},
        {"max_sensor_spread": 0.05},
        {"max_instability": 0.1},
        {"outlier_sigmas": 8},
    ],
)
def test_optional_filters_drop_the_one_bad_point(save, chosen):
    frame = plant(step="5min").rename(columns={"POA (W/m²)": "POA 1"})
    frame = frame.assign(**{"POA 2": frame["POA 1"], "Power factor": -0.99, "Status": 0})
    frame.loc["2024-06-12 12:05", ["POA 2", "Power factor", "Status"]] = 200, 0.5, 1
    path = save(frame)
    lost = kept(path).index.difference(kept(path, filters=chosen).index)
    assert list(lost) == [pd.Timestamp("2024-06-12 12:00")]


def test_ceiling_hours_and_band(save):
    path = save(plant())
    everything = kept(path)
    poa = everything["poa_global"]
    assert kept(path, filters={"max_irradiance": 700}).equals(everything[poa <= 700])
    assert kept(path, filters={"first_hour": 10, "last_hour": 14}).equals(
        everything.between_time("10:00", "13:45")
    )
    inside = (poa / poa.quantile(0.6) - 1).abs() <= 0.2
    assert kept(path, filters={"irradiance_band": 0.2}).equals(everything[inside])
    tally = service.run(path, settings(procedure="e2848"))["filters"]
    assert tally["band"] == (~inside).sum() and tally["outliers"] > 0
