"""The temperature-corrected test, on pvcaptest's example and against pvlib."""

import tomllib

import numpy as np
import pandas as pd
import pvlib
import pytest
from support import codes, note, plant, settings

from pvtempfit import InputError, run
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.settings.study_files import mended

POA, AIR, WIND, POWER = plant(days=1).columns
MODULE, REAR = "Module temperature", "Rear irradiance"
STUDY = settings(
    test={"model": "corrected", "tolerance": 0.03},
    models=["corrected"],
    reference={"gamma_pdc": -0.004},
)


def simulated(cells_above=3, **options):
    """The simulated plant, with a thermometer so far under its cells."""
    frame = plant(6, **options)
    cells = frame[AIR] + 0.81 * frame[POA] / (26 + 1.5 * frame[WIND])
    return frame.assign(**{MODULE: cells - cells_above * frame[POA] / 1000})


def expected():
    return simulated(0, noise=0)


def corrected(result):
    return result["intervals"][0]["models"]["corrected"]


@pytest.fixture
def example(shared):
    """The measured data, the study and the simulation."""
    folder = shared / "data/pvcaptest"
    data = pd.read_csv(folder / "example_measured_data.csv", index_col=0, parse_dates=True)
    study = tomllib.loads((shared / "cases/corrected/measured-module.toml").read_text())
    return (
        data,
        mended(study, {"test": {"tolerance": 0.03}}),
        folder / "pvsyst_example_HourlyRes_2.CSV",
    )


# Points, measured capacity and ratio from pvcaptest 0.17.0 on the same frames.
@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        ({"corrected": {"rear_term": True}}, (265, 6096.7768, 0.9925926)),
        (
            {
                "corrected": {"rear_term": True},
                "filters": {"order": ["envelope", "outliers", "reporting", "band"]},
            },
            (255, 6114.7930, 0.9953378),
        ),
        (
            {"corrected": {"source": "sandia"}, "site": {"mounting": "close_mount_glass_glass"}},
            (248, 6140.2031, 1.0126645),
        ),
        (
            {
                "corrected": {"base_temperature": 50},
                "site": {"mounting": "insulated_back_glass_polymer"},
            },
            (249, 5328.0429, 0.9775503),
        ),
    ],
)
def test_other_presets_give_what_pvcaptest_gives(example, save, changes, wanted):
    def with_rear(frame, front, power):
        """A simulated rear that varies by itself, and its power."""
        rear = front * (0.1 + 0.05 * np.sin(np.arange(len(frame))))
        return frame.assign(
            GlobBak=rear, **{power: frame[power] * (1 + 0.7 * rear / front.clip(1))}
        )

    data, study, path = example
    data = with_rear(data, data.filter(like="poa_pyranometer").mean(axis=1), "meter_power")
    year = open_analysis(path).with_every_role.table.frame()
    names = {"poa_global": "GlobInc", "temp_air": "T_Amb", "wind_speed": "WindVel"}
    names |= {"temp_module": "TArray", "power": "E_Grid (kW)"}
    year = with_rear(year[list(names)], year["poa_global"], "power").rename(columns=names)
    bifacial = {"site": {"bifaciality": 0.7}, "columns": {"poa_rear": REAR}}
    study = mended(mended(study, bifacial | {"expected": {"kind": "typical_year"}}), changes)
    analysis = open_analysis(
        save(data.rename(columns={"GlobBak": REAR})), study, save(year, "year.csv")
    )
    capacity = analysis.test.capacities("corrected").values[0]
    found = len(analysis.points.intervals[0].points), capacity.measured[0], capacity.ratio
    assert found == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize(
    ("source", "cells"),
    [
        ("sandia", lambda g, t, v: pvlib.temperature.sapm_cell(g, t, v, -3.56, -0.075, 3)),
        ("faiman", lambda g, t, v: pvlib.temperature.faiman(g, t, v) + 3 * g / 1000),
        ("ross", lambda g, t, v: pvlib.temperature.ross(g, t, 45)),
        ("sam_noct", lambda g, t, v: pvlib.temperature.noct_sam(g, t, v, 45, 0.19)),
        ("reference", lambda g, t, v: pvlib.temperature.pvsyst_cell(g, t, v, 20, 2)),
        ("own", lambda g, t, v: t + g / 40 + 3 * g / 1000),
    ],
)
def test_only_a_model_of_the_back_gets_the_step_to_the_cells(save, source, cells):
    own = {"name": "own", "formula": "temp_air + poa_global / 40"}
    changes = {"corrected": {"source": source}, "reference": {"u_c": 20, "u_v": 2}}
    points = open_analysis(save(plant(6)), mended(STUDY, changes | {"custom_models": [own]})).points
    frame = points.intervals[0].points
    wanted = cells(frame["poa_global"], frame["temp_air"], frame["wind_speed"])
    assert list(frame["temp_cell"]) == pytest.approx(list(wanted))


def test_each_source_gives_the_ratio_that_the_test_gives_with_it():
    result = run(simulated(), STUDY, expected())
    first, *others = result["cell_temperature_sources"]
    assert (first["source"], first["ratio"]) == ("module", corrected(result)["ratio"])
    assert first["ratio"] == pytest.approx(1, abs=0.001) and len(others) == 8
    other = corrected(
        run(simulated(), mended(STUDY, {"corrected": {"source": "fuentes"}}), expected())
    )
    assert (others[-1]["ratio"], others[-1]["ratio_95"]) == (
        other["ratio"],
        other["ratio_total_95"],
    )
    assert "moves the corrected ratio by 0.0" in result["findings"]["cell_temperature"]


@pytest.mark.parametrize(("source", "role"), [("module", "temperature"), ("faiman", "wind")])
def test_a_sensors_uncertainty_is_what_such_an_error_would_do(source, role):
    study = mended(STUDY, {"corrected": {"source": source}, "test": {f"{role}_uncertainty": 0.5}})
    data, column = simulated(), MODULE if source == "module" else WIND
    true, wrong = (
        corrected(run(frame, study, expected()))
        for frame in (data, data.assign(**{column: data[column] + 0.5}))
    )
    assert true["ratio_sensor_uncertainty"] == pytest.approx(
        abs(wrong["ratio"] - true["ratio"]), rel=0.01
    )


@pytest.mark.parametrize("side", ["measured", "expected"])
def test_a_side_without_a_temperature_is_offered_a_model(side):
    sides = {"measured": simulated(), "expected": expected()}
    del sides[side][MODULE]
    with pytest.raises(InputError, match="corrected test needs") as refusal:
        run(sides["measured"], STUDY, sides["expected"])
    for mend in refusal.value.mends:
        ratio = corrected(run(sides["measured"], mended(STUDY, mend.settings), sides["expected"]))[
            "ratio"
        ]
        assert ratio == pytest.approx(1, abs=0.03)
    assert len(refusal.value.mends) == (3 if side == "expected" else 1)


def test_an_expected_column_is_not_given_the_measured_cells_unasked():
    data = simulated().assign(Simulated=expected()[POWER])
    with pytest.raises(InputError, match="expected side's cell temperature"):
        run(data, mended(STUDY, {"expected": {"column": "Simulated"}, "columns": None}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sensors", "code"), [(1, "dead_sensor"), (4, "dead_sensor"), (4, "detached_sensor")]
)
def test_faulty_module_sensors_withhold_only_a_corrected_verdict(example, sensors, code):
    data, study, simulation = example
    study |= {"models": ["astm"]}
    for name in study["columns"]["temp_module"][:sensors]:
        data[name] = 30.0 if code == "dead_sensor" else data["met2_amb_temp"] + 1
    result = run(data, study, simulation)
    assert corrected(result)["passed"] is None and code in codes(result, "error")
    (way_on,) = (
        m for m in note(result, code)[1] if m["settings"].keys() & {"columns", "corrected"}
    )
    assert ("columns" in way_on["settings"]) == (sensors == 1)
    assert corrected(run(data, mended(study, way_on["settings"]), simulation))["passed"] is not None
    plain = run(data, mended(study, {"test": {"model": "astm"}}), simulation)
    assert code not in codes(plain)


@pytest.mark.parametrize("column", [AIR, WIND])
def test_dead_weather_withholds_the_verdict_only_if_the_source_uses_it(column):
    data, close = (
        simulated().assign(**{column: 2.0 if column == WIND else 25.0}),
        {"test": {"tolerance": 0.01}},
    )
    measured = run(data, mended(STUDY, close), expected())
    assert corrected(measured)["passed"] and "does not use it" in note(measured, "dead_sensor")[0]
    modelled = run(data, mended(STUDY, close | {"corrected": {"source": "faiman"}}), expected())
    assert corrected(modelled)["provisional"]


def test_a_rear_with_only_noise_of_its_own_is_not_determined():
    data, simulation = simulated(noise=0.02), expected()
    waves = np.sin(np.arange(len(data)))
    data[REAR] = data[POA] * 0.01 * (1 + 0.05 * waves)
    simulation[REAR] = simulation[POA] * 0.1 * (1 + 0.5 * waves)
    result = run(data, mended(STUDY, {"corrected": {"rear_term": True}}), simulation)
    assert "On the measured side" in note(result, "rear_undetermined")[0]


def test_a_real_trackers_rear_is_determined(shared):
    names = "Golden_USA_field_test_data.csv", "BEST_SAM_60_Comb_01e.csv"
    week = {"start": "2021-08-01", "end": "2021-08-07"}
    changes = {"site": {"dc_capacity_kw": 0.2, "bifaciality": 0.87}, "intervals": week}
    study = mended(STUDY, changes | {"corrected": {"source": "sandia", "rear_term": True}})
    _, front, rear = corrected(run([shared / "data/best" / n for n in names], study))[
        "coefficients"
    ]
    assert abs(rear["value"] - 0.87 * front["value"]) < 2 * rear["standard_error"]


def test_an_unstated_gamma_is_asked_for():
    assert "gamma_assumed" in codes(
        run(simulated(), mended(STUDY, {"reference": None}), expected())
    )


def test_ross_alone_keeps_the_days_without_wind(example):
    data, _, simulation = example
    study = {"site": {"dc_capacity_kw": 7000}, "models": ["ross"], "filters": {"clear_sky": False}}
    data.loc["1990-10-11":"1990-10-13", ["met1_windspeed", "met2_windspeed"]] = np.nan
    (alone,) = run(data, study, simulation)["intervals"]
    assert (alone["points"], round(alone["models"]["ross"]["ratio"], 3)) == (145, 0.976)
    assert (
        run(data, study | {"models": ["ross", "astm"]}, simulation)["intervals"][0]["points"] == 64
    )


def test_a_corrected_test_alone_needs_neither_ambient_nor_wind():
    whole, gaps = corrected(run(simulated(), STUDY, expected())), simulated()
    gaps.loc["2024-06-11":"2024-06-13", [AIR, WIND]] = np.nan
    for data in (gaps, gaps.drop(columns=[AIR, WIND])):
        found = corrected(run(data, STUDY, expected().drop(columns=[AIR, WIND])))
        assert (found["ratio"], found["passed"]) == (whole["ratio"], True)


@pytest.mark.slow
def test_other_procedures_keep_the_points_and_try_the_sources():
    data, study = simulated(), mended(STUDY, {"models": ["astm"]})
    data.loc["2024-06-11", WIND] = np.nan
    variants = run(data, study, expected(), sensitivity=True)["sensitivity"]["variants"]
    by_choice = {variant["choice"]: variant for variant in variants}
    assert "Reporting wind" not in by_choice
    for variant in (by_choice[name] for name in ("Cell temperature", "Irradiance floor", "Model")):
        applied = mended(study, variant["settings"])
        models = run(data, applied, expected())["intervals"][0]["models"]
        assert models[applied["test"]["model"]]["ratio"] == variant["ratio"]
