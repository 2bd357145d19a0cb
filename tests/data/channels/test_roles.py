import numpy as np
import pandas as pd
import pytest
from support import codes, note, plant

from pvtempfit import service
from pvtempfit.data.units import unit_in_name

CLEAN = plant(days=3)
ROLES = ["poa_global", "temp_air", "wind_speed", "power"]


@pytest.mark.parametrize(
    "names",
    [
        ["poa_irradiance__313", "ambient_temp__320", "wind_speed__321", "ac_power_kw__315"],
        ["GlobInc", "T_Amb", "WindVel", "E_Grid [kW]"],
        ["POAIRRAD", "AMBIENTTEMP", "WINDSPEED", "ACTIVEPOWER"],
        ["Einstrahlung Modulebene", "Außentemperatur", "Windgeschwindigkeit", "Leistung"],
        [
            "Subarray 1 POA front total irradiance nominal | (W/m2)",
            "Weather file ambient temperature | (C)",
            "Weather file wind speed | (m/s)",
            "System power generated | (kW)",
        ],
    ],
)
def test_the_right_columns_are_taken_from_among_lookalikes(save, names):
    decoys = [
        "GHI (W/m²)", "Power factor", "Reactive power (kVAr)", "Energy (kWh)", "Wind direction",
        "Wind gust (m/s)", "Inverter temperature (°C)", "Power meter Ia", "POA sensor temp", "Wind speed max",
    ]  # fmt: skip
    frame = pd.concat(
        [pd.DataFrame(1.0, CLEAN.index, decoys), CLEAN.set_axis(names, axis=1)], axis=1
    )
    found = service.inspect(save(frame), {"site": {"dc_capacity_kw": 100}})
    assert found["columns"] == {role: [name] for role, name in zip(ROLES, names, strict=True)} | {
        "ghi": [decoys[0]],
        "wind_direction": [decoys[4]],
    }
    assert service.inspect(save(frame[decoys], "decoys.csv"))["columns"].keys() == {
        "ghi",
        "power",
        "wind_direction",
    }


@pytest.mark.parametrize(
    ("position", "name", "convert"),
    [
        (0, "POA (kW/m²)", lambda x: x / 1000),
        (0, "POA", lambda x: x / 1000),
        (0, "POA (Wh/m2)", lambda x: x / 4),
        (1, "Ambient (°F)", lambda x: x * 1.8 + 32),
        (1, "Ambient", lambda x: x * 1.8 + 32),
        (1, "temp_air_K", lambda x: x + 273.15),
        (1, "Ambient", lambda x: x + 273.15),
        (2, "wind_mph", lambda x: x / 0.44704),
        (2, "Wind [km/h]", lambda x: x * 3.6),
        (2, "Wind (knots)", lambda x: x * 3600 / 1852),
        (3, "Power_W", lambda x: x * 1000),
        (3, "Power", lambda x: x * 1000),
        (3, "Power (MW)", lambda x: x / 1000),
        (3, "Power K W Avg", lambda x: x),
        (3, "Energy K Wh", lambda x: x / 4),
        (3, "Energy (kWh)", lambda x: x / 4),
        (3, "Energy", lambda x: x * 250),
    ],
)
def test_units_are_converted(save, read, position, name, convert):
    old = CLEAN.columns[position]
    frame = CLEAN.assign(**{old: convert(CLEAN[old])}).rename(columns={old: name})
    np.testing.assert_allclose(
        read(save(frame), {"site": {"dc_capacity_kw": 100}}), CLEAN, atol=1e-6
    )


def test_a_running_total_is_never_power(save):
    path = save(CLEAN.iloc[:, :3].assign(**{"Energy (kWh)": CLEAN["Power (kW)"].cumsum()}))
    assert "power" not in service.inspect(path)["columns"]
    with pytest.raises(service.InputError, match="running total"):
        service.inspect(path, {"columns": {"power": ["Energy (kWh)"]}})


def test_a_repeated_power_column_is_not_summed(save, read):
    assert list(read(save(pd.concat([CLEAN, CLEAN["Power (kW)"]], axis=1)))["power"]) == list(
        CLEAN["Power (kW)"]
    )


def test_error_codes_and_impossible_values_become_missing_and_are_counted(save, read):
    frame = CLEAN.astype(object)
    frame.iloc[:5, 1] = [-999, -9999, "NAN", "#N/A", -6396.7]
    path = save(frame)
    assert read(path)["temp_air"].isna().sum() == 5
    text, _ = note(service.inspect(path), "missing_values")
    assert "2 error codes and 1 impossible value and 2 empty" in text


def test_a_study_that_names_columns_uses_only_those(save):
    assert service.inspect(save(CLEAN), {"columns": {"power": "power (kw)"}})["columns"] == {
        "power": ["Power (kW)"]
    }


def best_file(save, columns):
    frame = plant(days=3)
    poa, air, wind, power = (frame[name] for name in frame)
    values = {
        "front": poa,
        "rear": poa / 10,
        "air": air,
        "wind": wind,
        "watts": 77 * power,
        "bad": -6396.7,
    }
    return save(
        pd.DataFrame({name: values[kind] for name, kind in columns.items()}).rename_axis("")
    )


def test_the_best_15_minute_layout(save):
    path = best_file(
        save,
        {
            "row2dcp": "watts", "row2Gpoa_front": "front", "row9dcp": "watts", "row9Gpoa_front": "front",
            "row9Gpoa_rear": "rear", "poa_irradiance_front_IMT": "front", "temp_ambient": "bad",
            "wind_speed": "wind", "SRRL Tower Dry Bulb Temp [deg C]": "air", "Yf9": "rear",
        },
    )  # fmt: skip
    found = service.inspect(path)
    assert [names[0] for names in found["columns"].values()] == [
        "row9Gpoa_front", "row9Gpoa_rear", "SRRL Tower Dry Bulb Temp [deg C]", "wind_speed", "row9dcp",
    ]  # fmt: skip
    assert found["units"]["power"] == ["W"] and "fallback_column" in codes(found)
    other = service.inspect(path, {"site": {"row": 2}})
    assert other["columns"]["power"] == ["row2dcp"] and "best_row" in codes(other)
    with pytest.raises(service.InputError, match="2, 9"):
        service.inspect(path, {"site": {"row": 5}})


def test_other_nist_arrays_do_not_get_the_ground_arrays_site(save):
    names = ["Pyra3_Wm2_Avg", "AmbTemp_C_Avg", "WindSpeedAve_ms", "PwrMtrP_kW_Avg"]
    path = save(CLEAN.set_axis(names, axis=1).assign(Pyra2_Wm2_Avg=1), "onemin-Roof-2017.csv")
    assert service.inspect(path)["columns"]["poa_global"] == ["Pyra3_Wm2_Avg"]
    assert service.run(path)["dc_capacity"]["estimated"]


@pytest.mark.parametrize("code", [3.4e38, -1e6, 65535])
@pytest.mark.parametrize("every", [7, 150])
def test_codes_leave_power_without_a_stated_capacity(save, read, code, every):
    marked = np.arange(len(CLEAN)) % every == 3
    found = read(save(CLEAN.assign(**{"Power (kW)": CLEAN["Power (kW)"].mask(marked, code)})))
    np.testing.assert_allclose(found["power"], CLEAN["Power (kW)"].mask(marked))


def test_one_working_day_in_a_long_outage_is_no_code(save, read):
    frame = plant(days=60)
    idle = np.random.default_rng(0).uniform(0, 0.01, len(frame))
    frame["Power (kW)"] = frame["Power (kW)"].where(frame.index.day_of_year == 170, idle)
    assert read(save(frame), {"columns": {"power": "Power (kW)"}})["power"].notna().all()


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("Power (mW)", "mW"), ("P_mW", "mW"), ("Energy [mWh]", "mWh"), ("POWER (MW)", "MW"),
        ("power_mw", "MW"), ("Inv1_W", "W"), ("P_w", "W"), ("u_w", None), ("w_vel", None),
        ("POA_W", None), ("Tamb_F", "°F"), ("Inverter C", None), ("G (mW/cm²)", "mW/cm²"),
    ],
)  # fmt: skip
def test_a_unit_in_a_name(name, unit):
    assert getattr(unit_in_name(name), "name", None) == unit


def test_a_stated_unit_wins_over_the_header(save, read):
    path = save(CLEAN.rename(columns={"Wind speed (m/s)": "Mast (W)"}))
    study = {"columns": {"wind_speed": "Mast (W)"}}
    with pytest.raises(service.InputError, match="does not fit") as refusal:
        read(path, study)
    found = read(path, study | refusal.value.mends[0].settings)
    np.testing.assert_allclose(found["wind_speed"], CLEAN["Wind speed (m/s)"])
