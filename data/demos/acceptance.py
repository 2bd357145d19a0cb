"""A ten-day acceptance test on pvlib's single-diode chain: the plant's export and its simulation.

The plant is sound. One of its inverters stops for a morning, and the grid curtails one afternoon.
"""

from typing import Any

import numpy as np
import pandas as pd
import pvlib

from .simulation import Plant, true_weather

SITE: dict[str, Any] = {
    "name": "Simulated 5 MW plant",
    "dc_capacity_kw": 5000,
    "ac_limit_kw": 4400,
    "latitude": 35.05,
    "longitude": -106.54,
    "altitude": 1600,
    "tilt": 25,
    "azimuth": 180,
}
STUDY: dict[str, Any] = {
    "site": SITE,
    "time": {"stamp": "end"},
    "expected": {"time": {"stamp": "start"}},
    "intervals": {"single": True},
    "test": {"tolerance": 0.03, "irradiance_uncertainty": 0.015, "power_uncertainty": 0.005},
}
PLANT = Plant(SITE, -7, "2024-09-09", 10, -0.004, 0.03, u_c=25, u_v=1.2, seed=3)
HEALTH = 0.995  # the real array's DC power over the simulated one's
INVERTERS = 4
OUTAGE = slice("2024-09-09 06:00", "2024-09-09 10:10")  # of the third inverter
CURTAILMENT = slice("2024-09-18 13:30", "2024-09-18 16:30")
CURTAILED_KW = 2200
# A made-up 72-cell module, in the terms of De Soto's model.
_MODULE = {
    "alpha_sc": 0.0045, "a_ref": 1.85, "I_L_ref": 10.4, "I_o_ref": 3e-11, "R_sh_ref": 400,
    "R_s": 0.3,
}  # fmt: skip
_RATING = SITE["ac_limit_kw"] / INVERTERS
WEATHER_COLUMNS = {
    "poa_global": "POA irradiance (W/m2)",
    "temp_air": "Ambient temperature (C)",
    "wind_speed": "Wind speed (m/s)",
}


def _module_watts(poa: np.ndarray, cell: np.ndarray) -> np.ndarray:
    diode = pvlib.pvsystem.calcparams_desoto(poa, cell, **_MODULE)
    return np.asarray(pvlib.pvsystem.max_power_point(*diode, method="newton")["p_mp"])


def dc_share(poa: pd.Series, cell: pd.Series) -> np.ndarray:
    """DC power over that at STC."""
    lit, watts = poa.to_numpy() > 1, np.zeros(len(poa))
    watts[lit] = _module_watts(poa.to_numpy()[lit], cell.to_numpy()[lit])
    return watts / _module_watts(np.array([1000.0]), np.array([25.0]))


def _dc_per_inverter(poa: pd.Series, cell: pd.Series) -> np.ndarray:
    return dc_share(poa, cell) * SITE["dc_capacity_kw"] * (1 - PLANT.losses) / INVERTERS


def _inverter_output(dc: np.ndarray) -> np.ndarray:
    return pvlib.inverter.pvwatts(dc, _RATING / 0.98, 0.98)


def _steady_cell(weather: pd.DataFrame) -> pd.Series:
    poa, air, wind = (weather[role] for role in WEATHER_COLUMNS)
    return pvlib.temperature.pvsyst_cell(poa, air, wind, PLANT.u_c, PLANT.u_v)


def as_file(columns: pd.DataFrame, plant: Plant = PLANT) -> pd.DataFrame:
    frame = columns.rename(columns=WEATHER_COLUMNS).round(2).assign(SIMULATED=1)
    return frame.tz_localize(f"{plant.utc_hours:+03}:00").rename_axis("Timestamp").reset_index()


def _weather() -> pd.DataFrame:
    """The true weather, less its first sample, which ends at midnight and so belongs to the day before."""
    return true_weather(PLANT, np.random.default_rng(PLANT.seed))[list(WEATHER_COLUMNS)].iloc[1:]


def as_read(weather: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """With the sensors' noise."""
    size = len(weather)
    return weather[list(WEATHER_COLUMNS)].assign(
        poa_global=weather["poa_global"] * random.normal(1, 0.001, size),
        temp_air=weather["temp_air"] + random.normal(0, 0.08, size),
        wind_speed=(weather["wind_speed"] + random.normal(0, 0.05, size)).clip(lower=0),
    )


def measured() -> pd.DataFrame:
    """One-minute samples as the plant's logger would export them."""
    weather, random = _weather(), np.random.default_rng(PLANT.seed + 1)
    size = len(weather)
    cell = pvlib.temperature.prilliman(_steady_cell(weather), weather["wind_speed"])
    soiling = random.normal(1, 0.002, 32)[pd.DatetimeIndex(weather.index).day]
    dc = HEALTH * soiling * _dc_per_inverter(weather["poa_global"], cell)
    names = [f"Inverter {n + 1} AC power (kW)" for n in range(INVERTERS)]
    shares = random.normal(1, 0.003, (size, INVERTERS))
    inverters = pd.DataFrame(_inverter_output(dc[:, None] * shares), weather.index, names)
    inverters.loc[OUTAGE, names[2]] = 0
    inverters.loc[CURTAILMENT] = inverters.loc[CURTAILMENT].clip(upper=CURTAILED_KW / INVERTERS)
    readings = as_read(weather, random)
    readings["Module temperature (C)"] = cell + random.normal(0, 0.15, size)
    readings["Meter power (kW)"] = inverters.sum(axis=1) * random.normal(1, 0.001, size)
    return as_file(readings.join(inverters))


def expected() -> pd.DataFrame:
    """The design model's 15-minute output for the test's weather, stamped at the start."""
    weather = _weather().resample("15min", closed="right").mean()
    dc = _dc_per_inverter(weather["poa_global"], _steady_cell(weather))
    return as_file(weather.assign(**{"Grid power (kW)": INVERTERS * _inverter_output(dc)}))
