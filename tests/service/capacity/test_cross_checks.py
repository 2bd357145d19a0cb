import pvlib
import pytest
from support import plant, settings

from pvtempfit import run
from pvtempfit.service.settings.study_files import mended

POA, POWER = "POA (W/m²)", "Power (kW)"
STUDY = settings(models=["astm"], test={"tolerance": 0.03, "guaranteed_kw": 80})


def astm(result):
    return result["intervals"][0]["models"]["astm"]


@pytest.mark.parametrize("step", ["15min", "1h"])
def test_energy_and_tested_capacity_against_a_simulation_of_the_test(step):
    expected = plant().resample(step).mean()
    expected[POWER] /= 0.96
    result = run(plant(), STUDY, expected)
    assert result["energy_ratio"] == pytest.approx(0.96)
    assert astm(result)["tested_kw"] == pytest.approx(80 * 0.96, rel=2e-3)


def test_performance_ratios_for_the_typical_year_and_for_both_faces():
    measured, year = plant(), plant(365, "1h", start="2023-01-01")
    measured["Rear POA (W/m²)"], year["Rear POA (W/m²)"] = measured[POA] / 10, year[POA] / 10
    study = mended(STUDY, {"site": {"bifaciality": 0.7}})
    found = run(measured, study, year)["performance_ratio"]
    cells = [
        pvlib.temperature.sapm_cell(*f.iloc[:, :3].T.values, -3.56, -0.075, 3)
        for f in (measured, year)
    ]
    typical = (cells[1] * year[POA]).sum() / year[POA].sum()
    ideal = pvlib.pvsystem.pvwatts_dc(measured[POA], cells[0], 100, -0.004, typical)
    assert found["at_typical"] == pytest.approx(measured[POWER].sum() / ideal.sum())
    assert found["bifacial"] == pytest.approx(found["plain"] / 1.07)


def two_sensors():
    measured = plant()
    poa = measured.pop(POA)
    return measured.assign(**{"POA 1 (W/m²)": 0.99 * poa, "POA 2 (W/m²)": 1.01 * poa})


def test_the_spread_between_sensors_widens_the_interval_only_on_request():
    plain = run(two_sensors(), STUDY, plant())
    counted = run(two_sensors(), mended(STUDY, {"test": {"sensor_spread": True}}), plant())
    assert plain["intervals"][0]["sensor_spread"] == pytest.approx(0.02)
    assert astm(plain)["ratio_sensor_uncertainty"] == 0
    assert astm(counted)["ratio_sensor_uncertainty"] == pytest.approx(0.018, abs=0.001)


def test_other_procedures_name_the_choices_that_turn_the_verdict():
    expected = plant(30, start="2023-06-02", u_v=0.2)
    expected[POWER] *= 1.046
    study = mended(
        STUDY, {"expected": {"kind": "typical_year"}, "test": {"irradiance_uncertainty": 0.03}}
    )
    result = run(two_sensors(), study, expected, sensitivity=True)
    found = result.pop("sensitivity")
    assert result == run(two_sensors(), study, expected) and found["ratio"] == astm(result)["ratio"]
    assert len({variant["choice"] for variant in found["variants"]}) == 9
    flipping = [variant for variant in found["variants"] if variant["flips"]]
    assert 0 < len(flipping) < len(found["variants"])
    for variant in flipping[:3]:
        again = astm(run(two_sensors(), mended(study, variant["settings"]), expected))
        assert again["ratio"] == variant["ratio"] and again["passed"] != astm(result)["passed"]
        assert variant["label"] in found["finding"]


def test_each_other_procedure_says_what_the_test_says_once_it_is_applied():
    measured = plant()
    measured.loc["2024-06-12":"2024-06-13", POWER] *= 0.7
    found = run(measured, STUDY, plant(), sensitivity=True)["sensitivity"]
    assert found["provisional"] and "a fail into" not in found["finding"]
    kinds = {(v["passed"], v["provisional"]): v for v in found["variants"] if v["ratio"]}
    assert len(kinds) > 1 and not any(variant["flips"] for variant in found["variants"])
    for outcome, variant in kinds.items():
        (interval,) = run(measured, mended(STUDY, variant["settings"]), plant())["intervals"]
        (again,) = interval["models"].values()
        assert (again["passed"], again["provisional"]) == outcome
