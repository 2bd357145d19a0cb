"""Each remark that no other test raises: an input that raises it, and the nearest that does not."""

import pandas as pd
import pvlib
import pytest
from support import codes, plant, settings

from pvtempfit import inspect, losses, run, temperature

pytestmark = pytest.mark.slow

POA, AIR, WIND, POWER = "POA (W/m²)", "Ambient (°C)", "Wind speed (m/s)", "Power (kW)"
PLANT = plant(days=4)
WEATHER, METER = PLANT.drop(columns=POWER), PLANT[[POWER]]
SPRING = plant(days=4, start="2024-03-08")  # Denver skips 02:00 to 03:00 on 10 March
PLACE = {"latitude": 40, "longitude": 0}
ARRAY = PLACE | {"tilt": 20, "azimuth": 180}
MODULE = {"i_sc": 5, "i_mp": 4.6, "v_mp": 40, "v_oc": 48}
NIST = ["RefCell1_Wm2_Avg", "AmbTemp_C_Avg", "WindSpeedAve_ms", "PwrMtrP_kW_Avg"]
BIFACIAL_SIMU = ["q_abs_front", AIR, WIND, "E_Wm2"]


def case(function, *files, simulated=None, **sections):
    return function, files, simulated, settings(**{"models": ["astm"]} | sections)


def named(names):
    return PLANT.set_axis(names, axis=1)


def with_row(change):
    """The plant as text, with the cells of its first noon changed."""
    lines = PLANT.to_csv().splitlines()
    lines[49] = ",".join(change(lines[49].split(",")))
    return "\n".join(lines)


def year(later_half):
    """An hourly year whose months from July on are stamped in another."""
    frame = plant(days=365, step="1h", start="2021-01-01")
    moved = frame.index + pd.DateOffset(years=later_half - 2021)
    return frame.set_axis(frame.index.where(frame.index.month < 7, moved))


def modules(heating=1, mass=None):
    frame = plant(days=2, step="2min").drop(columns=POWER)
    module = pvlib.temperature.sapm_module(
        heating * frame[POA], frame[AIR], frame[WIND], -3.3, -0.09
    )
    if mass:
        module = pvlib.temperature.prilliman(module, frame[WIND], mass)
    return frame.assign(**{"Module temp": module})


def curves():
    frame = WEATHER[WEATHER[POA] > 100]
    suns, module = frame[POA] / 1000, frame[AIR] + 0.03 * frame[POA]
    v_oc = 48 * (1 - 0.003 * (module - 25))
    values = {"Isc": 5 * suns, "Imp": 4.6 * suns, "Vmp": 0.83 * v_oc, "Voc": v_oc}
    return frame.assign(**values, Rsc=500 / suns, Roc=0.8, **{"Module temp": module})


PVSYST = named(["GlobInc", "T_Amb", "WindVel", "E_Grid"])
YEARLESS = PVSYST.set_axis(PVSYST.index.strftime("%b %d, %I:%M %p"))
SOUND, TESTED = case(inspect, PLANT), case(run, PLANT)
COMPARED = case(run, PLANT, simulated=PVSYST)
CURVES = case(losses, curves(), module=MODULE)
ONE_ZONE = case(inspect, WEATHER.tz_localize("Etc/GMT+7"), METER.tz_localize("Etc/GMT+7"))
TWO_SENSORS = PLANT.assign(**{"POA 2 (W/m²)": 1.002 * PLANT[POA]})
WITH_GHI = PLANT.assign(**{"GHI (W/m²)": 0.9 * PLANT[POA]})
CLEAR_SKY = {"clear_sky": True}
FIT_MASS = {"transient": True, "fit_mass": True}

CASES = {
    "simulated": (case(inspect, PLANT.assign(SIMULATED=1)), SOUND),
    "unused_files": (
        case(inspect, PLANT, METER.set_axis(["Door openings"], axis=1)),
        case(inspect, WEATHER, METER),
    ),
    "short_rows": (
        case(inspect, with_row(lambda cells: cells[:-1])),
        case(inspect, with_row(lambda cells: [*cells[:-1], ""])),
    ),
    "long_rows": (case(inspect, with_row(lambda cells: [*cells, "7"])), SOUND),
    "text_cells": (
        case(inspect, with_row(lambda cells: [*cells[:-1], "tripped"])),
        case(inspect, with_row(lambda cells: [*cells[:-1], "NAN"])),
    ),
    "joined": (case(inspect, WEATHER, METER), case(inspect, PLANT[:192], PLANT[192:])),
    "per_area": (
        case(inspect, named(BIFACIAL_SIMU)),
        case(inspect, named([*BIFACIAL_SIMU[:-1], POWER])),
    ),
    "nist_reference_cell": (
        case(inspect, named(NIST).assign(Pyra2_mV_Avg=PLANT[POA] / 110)),
        case(inspect, named(NIST).assign(Pyra2_Wm2_Avg=PLANT[POA])),
    ),
    "unreadable_stamps": (
        case(inspect, with_row(lambda cells: ["2024-06-10 12:xx:00", *cells[1:]])),
        case(inspect, with_row(lambda cells: [""] * len(cells))),
    ),
    "typical_year": (case(inspect, year(2015)), case(inspect, year(2021))),
    "unsorted": (
        case(inspect, pd.concat([PLANT[192:], PLANT[:192]])),
        case(inspect, PLANT[192:], PLANT[:192]),
    ),
    "step_changes": (
        case(inspect, pd.concat([plant(days=2, step="5min"), PLANT[192:]])),
        case(inspect, pd.concat([PLANT[:100], PLANT[192:]])),
    ),
    "stamp_assumed": (SOUND, case(inspect, PLANT, time={"stamp": "start"})),
    "daylight_saving": (
        case(inspect, SPRING.tz_localize("Etc/GMT+7").tz_convert("America/Denver")),
        case(inspect, SPRING.tz_localize("Etc/GMT+7")),
    ),
    "skipped_hour": (
        case(inspect, SPRING, time={"zone": "America/Denver"}),
        case(
            inspect, SPRING.drop(SPRING.loc["2024-03-10 02"].index), time={"zone": "America/Denver"}
        ),
    ),
    "clock_converted": (
        case(
            inspect,
            WEATHER.tz_localize("Etc/GMT+7"),
            METER.tz_localize("Etc/GMT+7").tz_convert("UTC"),
        ),
        ONE_ZONE,
    ),
    "clock_assumed": (case(inspect, WEATHER.tz_localize("Etc/GMT+7"), METER), ONE_ZONE),
    "zone_assumed": (
        case(run, PLANT, site=ARRAY, filters=CLEAR_SKY),
        case(run, PLANT, site=ARRAY, filters=CLEAR_SKY, time={"zone": "UTC"}),
    ),
    "unclear_plane": (case(inspect, named(["Irradiance (W/m²)", AIR, WIND, POWER])), SOUND),
    "unit_overruled": (
        case(inspect, named([POA, "ambient_temp_f", WIND, POWER])),
        case(inspect, PLANT.drop(columns=AIR).assign(ambient_temp_f=1.8 * PLANT[AIR] + 32)),
    ),
    "counter_read": (
        case(
            inspect,
            WEATHER.assign(**{"Energy (kWh)": PLANT[POWER].cumsum() / 4}),
            input={"counters": ["Energy (kWh)"]},
        ),
        case(inspect, WEATHER.assign(**{"Energy (kWh)": PLANT[POWER] / 4})),
    ),
    "weights": (
        case(inspect, TWO_SENSORS, weights={"poa_global": [1, 3]}),
        case(inspect, TWO_SENSORS),
    ),
    "angular_correction": (
        case(run, WITH_GHI, site=ARRAY, diagnostics={"angular_a_r": 0.16}),
        case(run, WITH_GHI, site=ARRAY),
    ),
    "no_rear": (
        case(run, PLANT, site={"bifaciality": 0.7}),
        case(run, PLANT.assign(**{"POA rear (W/m²)": 0.1 * PLANT[POA]}), site={"bifaciality": 0.7}),
    ),
    "clear_sky_on_ghi": (
        case(run, WITH_GHI, site=PLACE, filters=CLEAR_SKY),
        case(run, WITH_GHI, site=ARRAY, filters=CLEAR_SKY),
    ),
    "plateau": (
        case(run, WEATHER.join(METER.clip(upper=65)), site={"ac_limit_kw": 80}),
        case(run, WEATHER.join(METER.clip(upper=65)), site={"ac_limit_kw": 65}),
    ),
    "expected_kind": (COMPARED, TESTED),
    "year_assumed": (
        case(run, PLANT, simulated=YEARLESS, expected={"kind": "test_period"}),
        COMPARED,
    ),
    "expected_windless": (case(run, PLANT, simulated=PVSYST.assign(WindVel=2)), COMPARED),
    "no_ratio": (case(run, PLANT, simulated=PVSYST[:96]), COMPARED),
    "other_test_model": (
        case(run, PLANT, models=["faiman"]),
        case(run, PLANT, models=["faiman"], test={"model": "faiman"}),
    ),
    "wind_height": (
        case(temperature, modules(), site={"wind_height_m": 3}, temperature={"wind_height_m": 10}),
        case(temperature, modules(), site={"wind_height_m": 10}, temperature={"wind_height_m": 10}),
    ),
    "doubtful_fit": (case(temperature, modules(heating=-0.2)), case(temperature, modules())),
    "doubtful_mass": (
        case(temperature, modules(mass=300), temperature=FIT_MASS),
        case(temperature, modules(mass=11), temperature=FIT_MASS),
    ),
    "curves_left_out": (
        case(losses, curves(), module=MODULE, diagnostics={"min_irradiance": 200}),
        CURVES,
    ),
    "reduced_factors": (case(losses, curves().drop(columns="Roc"), module=MODULE), CURVES),
    "odd_factors": (case(losses, curves(), module=MODULE | {"i_sc": 10, "i_mp": 9.2}), CURVES),
}


@pytest.mark.parametrize("code", CASES)
def test_a_remark_is_made_only_where_it_applies(save, code):
    def remarks(function, files, simulated, stated):
        paths = [save(content, f"part-{number}.csv") for number, content in enumerate(files)]
        more = [] if simulated is None else [save(simulated, "expected.csv")]
        return codes(function(paths, stated, *more))

    raising, sound = CASES[code]
    assert code in remarks(*raising)
    assert code not in remarks(*sound)
