import pytest
from support import SITE, codes, mend_of, note, plant

from pvtempfit import service

CLEAN = plant(days=6)
TESTED = SITE | {"intervals": {"min_minutes": 60}, "test": {"tolerance": 0.03}}
POA, AIR = CLEAN["POA (W/m²)"], CLEAN["Ambient (°C)"]
SOUND = CLEAN.assign(**{"Module (°C)": AIR - 5 + POA / (28 + 2 * CLEAN["Wind speed (m/s)"])})
SENSOR_ALARMS = {"frozen_sensor", "sensors_disagree", "detached_sensor", "ambient_contradicted"}


def test_other_thermometers_are_neither_compared_nor_offered(save):
    frame = CLEAN.assign(**{"Temp box": AIR + 14, "Temp unit": AIR + POA / 40})
    assert not codes(service.inspect(save(frame), SITE), "warning")
    dead = frame.drop(columns="Temp box").assign(**{AIR.name: 20.0})
    assert note(service.inspect(save(dead), SITE), "dead_sensor")[1] == []


def test_an_ambient_converted_twice_withholds_the_verdict(save):
    study, expected = TESTED, save(CLEAN, "expected.csv")
    assert not codes(service.run(save(SOUND), study, expected), "warning", "error")
    result = service.run(save(SOUND.assign(**{AIR.name: (AIR - 32) / 1.8})), study, expected)
    assert "ambient_contradicted" in codes(result, "error")
    assert AIR.name in note(result, "ambient_contradicted")[0]


@pytest.mark.parametrize(
    "frame",
    [
        SOUND.assign(**{AIR.name: AIR - 20, "Ambient spare": AIR}),
        SOUND.assign(**{"Module (°C)": 1.8 * (AIR + POA / 50) + 32}),
    ],
)
def test_a_contradiction_is_mended_by_a_sound_sensor_or_a_unit(save, frame):
    study = mend_of(service.inspect(save(frame), SITE), "ambient_contradicted")
    found = service.inspect(save(frame), study)
    assert "ambient_contradicted" not in codes(found)
    assert found["means"]["temp_air"] == pytest.approx(AIR.mean())


def test_one_wrong_module_sensor_does_not_accuse_the_ambient(save):
    frame = CLEAN.assign(**{"Module temp 1": AIR + POA / 33, "Module temp 2": AIR + 30 + POA / 33})
    assert "ambient_contradicted" not in codes(service.inspect(save(frame), SITE))


@pytest.mark.parametrize(("site", "wrong"), [("R10", True), ("R15", False)])
def test_the_real_plant_with_a_wrong_ambient(shared, site, wrong):
    path = shared / "data/pvops/example_prod_with_covariates.csv"
    found = service.inspect(path, {"input": {"select": {"randid": site}}})
    assert ("ambient_contradicted" in codes(found, "warning")) == wrong


@pytest.mark.parametrize("name", ["Sim_00_Monofacial.CSV.gz", "sam_greensboro_all_outputs.csv.gz"])
def test_a_simulator_has_no_faulty_sensors(shared, name):
    assert not SENSOR_ALARMS & set(codes(service.inspect(shared / "data/simulators" / name)))
