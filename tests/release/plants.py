"""The simulated files that a recording uploads. The plant is sound, so no check should fault it."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pvlib
from scipy.signal import lfilter

SITE = {"latitude": 35.05, "longitude": -106.54, "altitude": 1650, "tilt": 25, "azimuth": 180}
RATINGS = {"dc_capacity_kw": 500, "ac_limit_kw": 480}
MODULE = {"i_sc": 5.0, "i_mp": 4.6, "v_mp": 40.0, "v_oc": 48.0}
DAYS, SAMPLES_A_DAY = 15, 288


def _simulate(random):
    """Five-minute samples, stamped at their start."""
    times = pd.date_range("2024-05-06", periods=DAYS * SAMPLES_A_DAY, freq="5min", tz="Etc/GMT+7")
    middles = times + pd.Timedelta(seconds=150)

    def wander(memory):
        kept = np.exp(-1 / memory)
        return lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.standard_normal(len(times)))

    place = pvlib.location.Location(SITE["latitude"], SITE["longitude"], altitude=SITE["altitude"])
    sun = place.get_solarposition(middles)
    zenith, azimuth = sun["apparent_zenith"], sun["azimuth"]
    sky = place.get_clearsky(middles, solar_position=sun, linke_turbidity=3.2 + 0.2 * wander(600))
    passing = np.where(wander(20) > 1.1, np.clip(0.6 + 0.15 * wander(2), 0.3, 0.9), 1)
    ghi, dni = sky["ghi"] * passing, sky["dni"] * (passing - 0.3) / 0.7
    dhi = ghi - dni * np.cos(np.radians(zenith))
    tilt, facing = SITE["tilt"], SITE["azimuth"]
    plane = pvlib.irradiance.get_total_irradiance(tilt, facing, zenith, azimuth, dni, ghi, dhi)
    poa = plane["poa_global"]
    afternoon = -np.cos(2 * np.pi * (np.arange(len(times)) / SAMPLES_A_DAY - 1 / 8))
    air = 17 + 7 * afternoon + 2.5 * lfilter(np.ones(24) / 24, 1, wander(500))
    wind = 2.4 * np.exp(0.45 * wander(100) + 0.15 * wander(4) + 0.2 * afternoon)
    steady = pvlib.temperature.pvsyst_cell(poa, air, wind, 25, 2.0)
    module = pvlib.temperature.prilliman(steady, pd.Series(wind, middles))
    beam = (plane["poa_direct"] / poa).fillna(0)
    angle = pvlib.irradiance.aoi(tilt, facing, zenith, azimuth)
    air_mass = pvlib.atmosphere.get_relative_airmass(zenith).clip(upper=10)
    columns = {
        "ghi": ghi,
        "dni": dni,
        "dhi": dhi,
        "poa": poa,
        "absorbed": poa * (beam * pvlib.iam.martin_ruiz(angle, 0.18) + (1 - beam) * 0.95),
        "air": air,
        "wind": wind,
        "module": module,
        "power": pvlib.pvsystem.pvwatts_dc(poa, module, 0.9 * RATINGS["dc_capacity_kw"], -0.004),
        "blue": 0.53 - 0.018 * (air_mass - 1.5) + 0.04 * (1 - passing),
        "zenith": zenith,
        "azimuth": azimuth,
    }
    return pd.DataFrame(columns).set_axis(times.rename("Timestamp"))


def _csv(columns, **options):
    frame = pd.DataFrame(columns).assign(SIMULATED=1)
    return frame.to_csv(lineterminator="\n", **options).encode()


def _weather_zip(true, sensed):
    weather = pd.DataFrame(
        {
            "POA 1 (W/m²)": sensed(1.002 * true["poa"], 0.002, 1),
            "POA 2 (W/m²)": sensed(0.998 * true["poa"], 0.002, 1),
            "Ambient (°C)": sensed(true["air"], 0.003, 2),
            "Wind speed (m/s)": sensed(true["wind"], 0.02, 2),
            "Module temperature 1 (°C)": sensed(true["module"] + 0.3, 0.005, 1),
            "Module temperature 2 (°C)": sensed(true["module"] - 0.3, 0.005, 1),
        }
    ).tz_localize(None)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for week, rows in weather.groupby(weather.index.isocalendar()["week"]):
            archive.writestr(f"week-{week}.csv", _csv(rows))
    return packed.getvalue()


def _meter_file(true, sensed):
    """Another clock and other spellings than the weather's, so that it needs its own settings."""
    meter = pd.DataFrame(
        {
            "Power (kW)": sensed(true["power"], 0.003, 1),
            "Power factor": sensed(0.99 + 0 * true["power"], 0.002, 3),
        }
    )
    ends = meter.shift(freq="5min").tz_convert(None)
    return gzip.compress(_csv(ends, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"))


def _expected_file(true):
    weather = true[["poa", "air", "wind"]].resample("15min").mean().tz_localize(None)
    module = pvlib.temperature.pvsyst_cell(weather["poa"], weather["air"], weather["wind"], 29, 0)
    rating = 0.89 * RATINGS["dc_capacity_kw"]
    columns = {
        "POA (W/m²)": weather["poa"],
        "Ambient (°C)": weather["air"],
        "Wind speed (m/s)": weather["wind"],
        "Power (kW)": pvlib.pvsystem.pvwatts_dc(weather["poa"], module, rating, -0.004),
    }
    return gzip.compress(_csv(pd.DataFrame(columns).round(2)))


def _iv_file(true, sensed):
    true = true.resample("15min").mean().iloc[: 7 * 96]
    i_sc = MODULE["i_sc"] * true["absorbed"] / 1000 * (1 + 0.9 * (true["blue"].fillna(0.5) - 0.52))
    dimness = np.log10(true["poa"].where(true["poa"] > 1) / 1000)
    v_oc = MODULE["v_oc"] * (1 - 0.003 * (true["module"] - 25) + 0.05 * dimness)
    columns = {
        "POA (W/m²)": sensed(true["poa"], 0.002, 1),
        "Reference cell (W/m²)": sensed(0.99 * true["absorbed"], 0.002, 1),
        **{
            f"{name.upper()} (W/m²)": sensed(true[name], 0.002, 1) for name in ("ghi", "dni", "dhi")
        },
        "Ambient (°C)": sensed(true["air"], 0.003, 2),
        "Wind speed (m/s)": sensed(true["wind"], 0.02, 2),
        "Module temperature (°C)": sensed(true["module"], 0.005, 1),
        "Solar zenith": true["zenith"].round(1),
        "Solar azimuth": true["azimuth"].round(1),
        "Blue fraction": sensed(true["blue"], 0.002, 3),
        "Isc": sensed(i_sc, 0.001, 4),
        "Imp": sensed(0.92 * i_sc, 0.001, 4),
        "Vmp": sensed(0.83 * v_oc, 0.001, 2),
        "Voc": sensed(v_oc, 0.001, 2),
        "Rsc": sensed(1500 / i_sc.where(i_sc > 0), 0.02, 0),
        "Roc": sensed(0.5 + 1.8 / i_sc.where(i_sc > 0), 0.01, 2),
    }
    return gzip.compress(_csv(columns))


def uploads():
    """Each upload's files, by name."""
    random = np.random.default_rng(3)
    true = _simulate(random)

    def sensed(values, noise, decimals):
        return (values * random.normal(1, noise, len(values))).round(decimals)

    return {
        "measured": {
            "simulated-weather.zip": _weather_zip(true, sensed),
            "simulated-meter.csv.gz": _meter_file(true, sensed),
        },
        "expected": {"simulated-expected.csv.gz": _expected_file(true)},
        "curves": {"simulated-iv.csv.gz": _iv_file(true, sensed)},
    }
