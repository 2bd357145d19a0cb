"""Every real file, against a plain pandas read of the columns that SOURCES.md names."""

import pandas as pd
import pytest
from support import codes, note

from pvtempfit import service

ALSO = "Weather Station 1 (Standard w/ POA GHI), "
KIPP = "Weather Station 1 (Standard w/ Kipp POA), "
PVSYST = {
    "poa_global": "GlobInc",
    "temp_air": "T Amb",
    "wind_speed": "WindVel",
    "power": ("E_Grid", 1e-3),
}
GOLDEN = {"poa_global": "Q_abs_front", "poa_rear": "Q_abs_rear", "power": ("E_Wm2", 1e-3)}
IV = {"poa_global": "gti", "temp_module": "temperature_module"}
YEAR_1990 = "1990-01-01T00:00:00", "1990-12-31T23:00:00"
YEAR_2021 = "2021-01-01T00:00:00", "2021-12-31T23:00:00"
FIVE_DAYS = "1990-10-09T00:00:00", "1990-10-13T23:55:00"
SANDIA_DAY = "2015-11-11T00:00:00", "2015-11-11T22:30:00"
PVSYST_ROWS = [*range(10), 11, 12]
# file: (rows, first and last stamp, lines for pandas to skip, role → columns and a factor)
FILES = {
    "nist/onemin-Ground-2017-01-01.csv": (
        1440,
        ("2017-01-01T00:00:00-05:00", "2017-01-01T23:59:00-05:00"),
        0,
        {
            "poa_global": "Pyra2_Wm2_Avg",
            "ghi": "Pyra1_Wm2_Avg",
            "temp_air": "AmbTemp_C_Avg",
            "wind_speed": "WindSpeedAve_ms",
            "power": "PwrMtrP_kW_Avg",
            "temp_module": [f"RTD_C_Avg_{n}" for n in range(1, 10)],
        },
    ),
    "nist/NIST_ground_hourly.csv": (
        4663,
        ("2017-01-01T07:00:00-05:00", "2017-12-31T16:00:00-05:00"),
        0,
        {"poa_global": "POA_GND", "temp_air": "T_GND", "wind_speed": "WS", "power": "PAC_GND"},
    ),
    "nist/onemin-WS_1-2015-07-01.csv": (
        1440,
        ("2015-07-01T00:00:00-05:00", "2015-07-01T23:59:00-05:00"),
        0,
        {
            "ghi": "Pyra1_Wm2_Avg",
            "dni": "Pyrh1_Wm2_Avg",
            "dhi": "Pyrad1_Wm2_Avg",
            "poa_global": "RefCell5_Wm2_Avg",
        },
    ),
    "best/Golden_USA_field_test_data.csv": (8760, YEAR_2021, 0, GOLDEN),
    "best/Golden_USA_field_test_data_misaligned.csv": (8760, YEAR_2021, 0, GOLDEN),
    "best/BEST_SAM_60_Comb_01e.csv": (
        8760,
        ("2021-06-01T00:00:00", "2022-05-31T23:00:00"),
        2,
        {"poa_global": "POA", "temp_air": "Tdry", "wind_speed": "Wspd"},
    ),
    "pvcaptest/example_measured_data.csv": (
        1440,
        FIVE_DAYS,
        0,
        {
            "poa_global": ["met1_poa_pyranometer", "met2_poa_pyranometer"],
            "power": ("meter_power", 1e-3),
            "temp_air": ["met1_amb_temp", "met2_amb_temp"],
            "wind_speed": ["met1_windspeed", "met2_windspeed"],
        },
    ),
    "pvcaptest/example_meas_data.csv": (
        1440,
        FIVE_DAYS,
        2,
        {
            "poa_global": [f"{ALSO}Sun", "Weather Station 2 (Standard with POA GHI), Sun"],
            "temp_air": [f"{ALSO}TempF", "Weather Station 2 (Standard with POA GHI), TempF"],
            "power": "Elkor Production Meter, KW",
        },
    ),
    "pvcaptest/ae_site1.csv": (
        3,
        ("2018-08-04T00:00:00", "2018-08-04T00:30:00"),
        [0, 1, 3],
        {
            "poa_global": f"{KIPP}Sun",
            "power": "Elkor Production Meter, KW",
            "wind_speed": (f"{KIPP}WindSpeed", 0.44704),
        },
    ),
    "pvcaptest/pvsyst_example_HourlyRes_2.CSV": (8760, YEAR_1990, PVSYST_ROWS, PVSYST),
    "sandia/Baseline6kW_2015_11_11.dat": (
        1351,
        SANDIA_DAY,
        [0, 2, 3],
        {
            "poa_global": "POAIrrad1_Avg",
            "temp_air": "LocalAmbientTemp_Avg",
            "power": (["Sys1Wac_Avg", "Sys2Wac_Avg"], 2e-3),
        },
    ),
    "sandia/MET_2015_11_11.dat": (
        1351,
        SANDIA_DAY,
        [0, 2, 3],
        {"ghi": "Global_Wm2_Avg", "wind_speed": "WS_ms_Mean", "temp_air": "Temp_C_Avg"},
    ),
    "iv/nrel_eugene_hit_05667_15m_2011_542.csv": (
        542,
        ("2013-01-01T10:15:12", "2013-12-31T10:00:12"),
        0,
        IV,
    ),
    "iv/nrel_golden_cdte_75669_15m_2013_347.csv": (
        347,
        ("2012-09-02T07:15:49", "2013-08-31T11:00:56"),
        0,
        IV,
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_rows_stamps_roles_and_means(shared, name):
    rows, stamps, skipped, roles = FILES[name]
    found = service.inspect(shared / "data" / name)
    plain = pd.read_csv(shared / "data" / name, skiprows=skipped, encoding="latin-1")
    assert (found["rows"], found["start"], found["end"]) == (rows, *stamps)
    for role, wanted in roles.items():
        columns, factor = wanted if isinstance(wanted, tuple) else (wanted, 1)
        columns = [columns] if isinstance(columns, str) else columns
        assert found["columns"][role] == columns
        assert found["means"][role] == pytest.approx(
            factor * plain[columns].mean(axis=1).mean(), rel=2e-3
        )


def test_units_in_a_row_and_percent_encoded(shared):
    also = service.inspect(shared / "data/pvcaptest/ae_site1.csv")
    assert also["means"]["temp_air"] == pytest.approx(21.65, abs=0.01)
    locus = service.inspect(shared / "data/pvcaptest/locus.csv")
    assert (locus["rows"], locus["start"], locus["end"]) == (
        3,
        "2018-08-02T00:00:00",
        "2018-08-02T00:10:00",
    )
    assert locus["columns"]["poa_global"] == ["KZ POA - Measured Irradiance Other, avg (W/m²)"]
    wanted = {
        "poa_global": -1.6,
        "ghi": -1,
        "temp_air": 14.747,
        "wind_speed": 1.44,
        "power": -4.667,
    }
    assert locus["means"] == pytest.approx(wanted, abs=1e-3)


def test_a_list_of_modules_is_no_time_series(shared):
    with pytest.raises(service.InputError, match="no time column"):
        service.inspect(shared / "data/iv/ref.csv")


def test_the_three_pvsyst_copies_give_one_table(shared, read):
    first, *others = map(read, (shared / "data/pvcaptest").glob("pvsyst*"))
    assert [first.equals(other) for other in others] == [True, True]


def test_newer_pvsyst_spellings(shared, save, read):
    path = shared / "data/pvcaptest/pvsyst_example_HourlyRes_2_semicolon.csv"
    text = (
        path.read_text("utf-8")
        .replace("v6.63", "V8.0.2")
        .replace("T Amb", "T_Amb")
        .replace("IL ", "IL_")
    )
    head, body = text.replace(";W;W;W;W;W;W", ";kW;kW;kW;kW;kW;kW").split("01/01/90 00:00")
    newer, older = read(save(f"{head}01/01/90 00:00{body.replace('.', ',')}")), read(path)
    pd.testing.assert_frame_equal(newer, older.assign(power=1000 * older["power"]))


def test_the_sandia_files_join(shared, read):
    joined = read(shared / "data/sandia")
    assert len(joined) == len(joined[["poa_global", "wind_speed", "power"]].dropna()) == 1351


def test_the_best_files_join_despite_their_different_stamps(shared):
    files = [
        shared / "data/best" / n
        for n in ("Golden_USA_field_test_data.csv", "BEST_SAM_60_Comb_01e.csv")
    ]
    study = {
        "site": {"dc_capacity_kw": 0.2, "bifaciality": 0.87},
        "intervals": {"start": "2021-08-01", "end": "2021-08-31", "single": True},
        "filters": {"clear_sky": False},
    }
    (august,) = service.run(files, study)["intervals"]
    assert august["points"] > 200 and august["models"]["astm"]["rmse_fraction"] < 0.025
    study["columns"] = {"poa_global": ["POA"], "power": ["E_Wm2"]}
    assert "power_shift" not in codes(service.inspect(files, study))


def test_health_finds_the_shift_in_the_misaligned_file_and_its_mend_works(shared):
    path = shared / "data/best/Golden_USA_field_test_data_misaligned.csv"
    text, (mend,) = note(service.inspect(path), "power_shift")
    assert "60 min ahead" in text
    assert "power_shift" not in codes(service.inspect(path, mend["settings"]))


@pytest.mark.parametrize(
    "study", [None, {"columns": {"temp_air": "Temp", "poa_global": "POA_GND", "power": "PAC_GND"}}]
)
def test_health_finds_nists_faults(shared, study):
    found = service.inspect(shared / "data/nist/NIST_ground_hourly.csv", study)
    assert '"Temp" looks faulty' in note(found, "sensors_disagree")[0]
    outages = [n["spans"] for n in found["note_details"] if n["code"] == "outage"]
    days = {start[5:10] for spans in outages for start, _ in spans}
    assert days >= {"05-28", "05-29", "12-10", "12-11", "12-30"}
    assert any(
        "steps up" in text and "2017-10-10 and 2017-10-14" in text for text in found["notes"]
    )


def test_health_finds_watts_under_a_kw_header(shared):
    path = shared / "data/pvcaptest/example_meas_data.csv"
    _, (mend,) = note(service.inspect(path, {"site": {"dc_capacity_kw": 7000}}), "power_unit")
    assert mend["settings"] == {"units": {"power": "W"}}


def test_one_nist_day_has_too_few_points(shared):
    result = service.run(shared / "data/nist/onemin-Ground-2017-01-01.csv")
    assert [(i["start"], i["models"]) for i in result["intervals"]] == [("2017-01-01", {})]
    assert "too few points" in note(result, "nothing_fitted")[0]
