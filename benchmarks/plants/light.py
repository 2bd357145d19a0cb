"""From the sky to the light on the sensors and in the cells."""

import numpy as np
import pandas as pd
import pvlib

from .design import Faults, Plant

ALBEDO = 0.22
SOILING = 0.02


def _plane(plant: Plant, faults: Faults, weather: pd.DataFrame, turn: float) -> pd.DataFrame:
    zenith, sun_azimuth, dni, dhi, ghi, extra = (
        weather[name].to_numpy() for name in ("zenith", "azimuth", "dni", "dhi", "ghi", "extra")
    )
    tilt, azimuth = plant.tilt, (plant.azimuth + turn) % 360
    if plant.mount == "tracker":
        angles = pvlib.tracking.singleaxis(zenith, sun_azimuth, max_angle=60, gcr=plant.gcr)
        tilt, azimuth = (np.nan_to_num(angles[key]) for key in ("surface_tilt", "surface_azimuth"))
    with np.errstate(invalid="ignore", divide="ignore"):  # Perez has no value at night
        parts = pvlib.irradiance.get_total_irradiance(
            tilt, azimuth, zenith, sun_azimuth, dni, ghi, dhi, extra, albedo=ALBEDO, model="perez"
        )
    beam, diffuse = np.nan_to_num(parts["poa_direct"]), np.nan_to_num(parts["poa_diffuse"])
    iam = pvlib.iam.physical(pvlib.irradiance.aoi(tilt, azimuth, zenith, sun_azimuth))
    shade = lost = np.zeros(len(weather))
    if fault := faults.get("row_shade"):
        shade = (beam > 0) * pvlib.shading.shaded_fraction1d(
            zenith, sun_azimuth, azimuth - 90, tilt, collector_width=fault["gcr"], pitch=1
        )
        lost = np.minimum(1, shade * fault["mismatch"])  # a shaded cell holds back its string
    facing_down = (1 + np.cos(np.radians(tilt))) / 2
    rear = ALBEDO * (1 - 1.2 * plant.gcr) * ghi * facing_down + dhi * (1 - facing_down)
    columns = {
        "front": beam + diffuse,
        "absorbed": (beam * iam * (1 - lost) + 0.96 * diffuse) * (1 - SOILING),
        "rear": rear * (plant.bifaciality > 0),
        "shade": shade,
    }
    return pd.DataFrame(columns, index=weather.index)


def make_light(plant: Plant, faults: Faults, weather: pd.DataFrame) -> pd.DataFrame:
    """`front` and `rear` are what a sensor sees; `absorbed` and `rear_net` reach the cells."""
    light = _plane(plant, faults, weather, 0)
    if fault := faults.get("two_planes"):
        other = _plane(plant, faults, weather, fault["turn"])
        both = light * (1 - fault["share"]) + other * fault["share"]
        light = both.assign(plane_1=light["front"], plane_2=other["front"])
    light["rear_net"] = light["rear"] * (1 - faults.get("rear_shade", {}).get("share", 0))
    return light.join(weather[["ghi", "cover", "temp_air", "wind"]])
