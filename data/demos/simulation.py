"""Simulated one-minute plant data whose true coefficients are known."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pvlib
from scipy.signal import lfilter

MINUTES = 1440
DAY_KINDS = {"clear": 0.42, "broken": 0.33, "cirrus": 0.07, "overcast": 0.18}


@dataclass(frozen=True)
class Plant:
    """Module temperature is PVsyst's model (absorption 0.9, efficiency 0.1) with thermal lag."""

    site: dict[str, Any]
    utc_hours: int
    start: str
    days: int
    gamma_pdc: float
    losses: float
    u_c: float
    u_v: float
    snow_day: str | None = None
    gap_days: tuple[str, ...] = ()
    seed: int = 0


def _ar1_noise(random: np.random.Generator, size: int, memory: float) -> np.ndarray:
    """AR(1) noise of unit variance, with a correlation time of `memory` samples."""
    kept = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.standard_normal(size))


def _transmission(random: np.random.Generator, days: int) -> np.ndarray:
    """The share of clear-sky irradiance that passes the clouds; exactly 1 when there are none."""
    size = days * MINUTES
    kind = np.repeat(random.choice(list(DAY_KINDS), days, p=list(DAY_KINDS.values())), MINUTES)
    field = lfilter(np.ones(12) / 12, 1, _ar1_noise(random, size, 70))
    cover = field - np.repeat(random.uniform(-0.6, 1.0, days), MINUTES)
    texture = _ar1_noise(random, size, 4)
    broken = np.where(cover > 0, 0.85 - 0.5 * np.tanh(4 * cover) + 0.06 * texture, 1)
    cirrus = 0.87 + 0.04 * field + 0.025 * texture
    overcast = 0.27 + 0.08 * field + 0.02 * texture
    cloudy = np.select([kind == "broken", kind == "cirrus"], [broken, cirrus], overcast)
    clear = (kind == "clear") | ((kind == "broken") & (cover <= 0))
    return np.where(clear, 1, np.clip(cloudy, 0.04, 0.97))


def _sun_by_day(utc: pd.DatetimeIndex, site: dict[str, Any]) -> tuple[np.ndarray, ...]:
    """The minutes at which the sun is up, and its zenith and azimuth at those."""

    def position(moments: pd.DatetimeIndex) -> np.ndarray:
        sun = pvlib.solarposition.ephemeris(moments, site["latitude"], site["longitude"])
        return sun[["apparent_zenith", "azimuth"]].to_numpy().T

    # The sun moves at most 4° in a quarter of an hour, so the deep night is skipped: a demo opens sooner.
    up = np.repeat(position(utc[15::30])[0] < 94.5, 30)
    zenith, azimuth = position(utc[up])
    up[up] = risen = zenith < 89.5
    return up, zenith[risen], azimuth[risen]


def _irradiance(plant: Plant, times: pd.DatetimeIndex, random: np.random.Generator) -> pd.DataFrame:
    site = plant.site
    utc = (times - pd.Timedelta(hours=plant.utc_hours, seconds=30)).tz_localize("UTC")
    up, zenith, azimuth = _sun_by_day(utc, site)
    season = -np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 15) / 365)
    turbidity = 2.8 + 0.5 * season + 0.35 * np.repeat(_ar1_noise(random, plant.days, 2), MINUTES)
    extra = np.asarray(pvlib.irradiance.get_extra_radiation(utc.day_of_year.to_numpy()[up]))
    airmass = pvlib.atmosphere.get_relative_airmass(zenith)
    pressure = pvlib.atmosphere.alt2pres(site["altitude"])
    sky = pvlib.clearsky.ineichen(
        zenith, airmass * pressure / 101325, turbidity[up], site["altitude"], extra
    )
    transmission = _transmission(random, plant.days)
    ghi = sky["ghi"] * transmission[up]
    dni = sky["dni"] * np.clip((transmission[up] - 0.3) / 0.7, 0, 1)
    dhi = ghi - dni * np.cos(np.radians(zenith))
    tilt, facing = site.get("tilt"), site.get("azimuth")
    if site.get("tracking"):
        angles = pvlib.tracking.singleaxis(
            zenith, azimuth, axis_azimuth=180, max_angle=site["max_angle"], gcr=site["gcr"]
        )
        tilt, facing = angles["surface_tilt"], angles["surface_azimuth"]
    plane = pvlib.irradiance.get_total_irradiance(
        tilt, facing, zenith, azimuth, dni, ghi, dhi, extra, airmass, model="perez"
    )
    albedo = np.repeat(0.22 + 0.02 * _ar1_noise(random, plant.days, 10), MINUTES)[up]
    columns = {
        "poa_global": plane["poa_global"],
        "poa_rear": 0.42 * albedo * ghi + 0.05 * dhi,
        "ghi": ghi,
        "dni": dni,
        "dhi": dhi,
    }
    frame = pd.DataFrame(0.0, times, list(columns))
    frame.loc[up] = np.nan_to_num(np.column_stack(list(columns.values())))
    return frame.assign(clear=(transmission == 1) & up, season=season)


def true_weather(plant: Plant, random: np.random.Generator) -> pd.DataFrame:
    """The weather by role, stamped at the end of each minute, and whether the sky is `clear`."""
    size = plant.days * MINUTES
    times = pd.date_range(plant.start, periods=size, freq="min", unit="s")
    frame = _irradiance(plant, times, random)
    daily = -np.cos(2 * np.pi * (np.arange(size) % MINUTES - 180) / MINUTES)
    air = 12 + 11 * frame.pop("season").to_numpy() + 5 * daily
    air += 3.5 * lfilter(np.ones(120) / 120, 1, _ar1_noise(random, size, 3000))
    breeze = 0.55 * _ar1_noise(random, size, 900) + 0.12 * _ar1_noise(random, size, 20)
    breeze += 0.2 * daily
    return frame.assign(temp_air=air, wind_speed=np.minimum(2.2 * np.exp(breeze), 16))


def _lagged(steady: pd.Series, wind: pd.Series) -> pd.Series:
    """Apply Prilliman's thermal lag, a week at a time, because pvlib holds 20 values for each sample."""
    parts = []
    for first in range(0, len(steady), 7 * MINUTES):
        rows = slice(max(0, first - 60), first + 7 * MINUTES)
        lagged = pvlib.temperature.prilliman(steady.iloc[rows], wind.iloc[rows])
        parts.append(lagged.iloc[first - rows.start :])
    return pd.concat(parts)


def simulate(plant: Plant) -> pd.DataFrame:
    """The weather, the plant's power and the module temperature, as noisy sensors would read them."""
    random = np.random.default_rng(plant.seed)
    frame = true_weather(plant, random)
    times, size = pd.DatetimeIndex(frame.index), len(frame)
    air, wind = frame["temp_air"].to_numpy(), frame["wind_speed"].to_numpy()
    effective = frame["poa_global"] + plant.site.get("bifaciality", 0) * frame["poa_rear"]
    steady = pvlib.temperature.pvsyst_cell(effective, air, wind, plant.u_c, plant.u_v)
    module = _lagged(steady, pd.Series(wind, times))
    soiling = 1 + 0.002 * np.repeat(random.standard_normal(plant.days), MINUTES)
    rating = plant.site["dc_capacity_kw"] * (1 - plant.losses) * soiling
    power = pvlib.pvsystem.pvwatts_dc(effective, module, rating, plant.gamma_pdc)
    if plant.snow_day:
        melting = np.clip((times.hour + times.minute / 60 - 13) / 3, 0.03, 1)
        power = power.where(times.normalize() != plant.snow_day, power * melting)
    power = np.minimum(power, plant.site.get("ac_limit_kw", np.inf))

    def noisy(values: Any, share: float, floor: float) -> np.ndarray:
        values = np.asarray(values)
        return values + np.hypot(share * values, floor) * random.standard_normal(size)

    for role in ("poa_global", "poa_rear", "ghi", "dni", "dhi"):
        frame[role] = noisy(frame[role], 0.001, 0.4).round(1)
    frame["temp_air"] = noisy(air, 0, 0.08).round(2)
    frame["wind_speed"] = np.maximum(noisy(wind, 0, 0.05), 0).round(2)
    frame["power"] = noisy(power, 0.002, 0).round(4)
    frame["temp_module_1"] = noisy(module + 0.2, 0, 0.15).round(2)
    frame["temp_module_2"] = noisy(module - 0.2, 0, 0.15).round(2)
    return frame[~times.normalize().isin(pd.to_datetime(list(plant.gap_days)))]
