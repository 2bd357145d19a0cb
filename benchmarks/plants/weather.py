"""Seeded clear, broken and overcast days. Times are standard time, and mark a sample's start."""

import numpy as np
import pandas as pd
import pvlib
from scipy.signal import lfilter

from .design import Rng, Site

NEW_YEAR = pd.Timestamp("2023-01-01")


def wander(rng: Rng, count: int, memory: float) -> np.ndarray:
    """Noise of unit variance that forgets its past over `memory` samples."""
    keep = np.exp(-1 / memory)
    shocks = rng.normal(size=count)
    shocks[1:] *= np.sqrt(1 - keep**2)
    return lfilter([1], [1, -keep], shocks)


def make_weather(rng: Rng, site: Site, first_day: int, days: int, step: int) -> pd.DataFrame:
    per_day = 1440 // step
    count = days * per_day
    start = NEW_YEAR + pd.Timedelta(days=first_day)
    times = pd.date_range(start, periods=count, freq=f"{step}min")

    def noise(minutes: float) -> np.ndarray:
        return wander(rng, count, minutes / step)

    def by_day(values: np.ndarray) -> np.ndarray:
        return np.interp(np.arange(count) / per_day - 0.5, np.arange(days), values)

    middles = (times + pd.Timedelta(minutes=step / 2 - 60 * site.utc_offset)).tz_localize("UTC")
    sun = pvlib.solarposition.ephemeris(middles, site.latitude, site.longitude)
    zenith = sun["apparent_zenith"].to_numpy()
    extra = pvlib.irradiance.get_extra_radiation(times.day_of_year.to_numpy())
    pressure = pvlib.atmosphere.alt2pres(site.altitude)
    aerosol = 0.07 * np.exp(0.4 * by_day(wander(rng, days, 2)))
    clear = pvlib.clearsky.simplified_solis(90 - zenith, aerosol, 1.5, pressure, extra)

    # How often the sun is hidden: never, now and then, half of the time, always.
    threshold = rng.choice([9, 1, 0, -9], days, p=[0.55, 0.2, 0.15, 0.1]).repeat(per_day)
    field = 0.8 * noise(90) + 0.6 * noise(8)
    cover = np.clip(2 * (field - threshold), 0, 1)
    up = np.cos(np.radians(zenith)).clip(0)
    dni = clear["dni"] * (1 - cover) * (zenith < 90)
    scattered = np.clip(0.3 + 0.1 * noise(30), 0.05, 0.6)
    dhi = (clear["dhi"] * (1 - cover) + cover * scattered * clear["ghi"]) * (zenith < 90)

    hour = np.arange(count) % per_day * step / 60
    afternoon = np.cos(2 * np.pi * (hour - 15) / 24)
    summer = np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 200) / 365) * np.sign(site.latitude)
    temp = site.mean_temp + site.seasonal_swing * summer + 3 * by_day(wander(rng, days, 3))
    breeze = 0.35 * by_day(wander(rng, days, 1.5)) + 0.25 * noise(60) + 0.15 * noise(3)
    columns = {
        "zenith": zenith,
        "azimuth": sun["azimuth"].to_numpy(),
        "extra": extra,
        "dni": dni,
        "dhi": dhi,
        "ghi": dni * up + dhi,
        "cover": cover,
        "clear_day": threshold > 1,
        "temp_air": temp + 6 * afternoon + 0.4 * noise(60),
        "wind": rng.uniform(1.8, 3.8) * np.exp(breeze + 0.2 * afternoon),
    }
    return pd.DataFrame(columns, index=times)
