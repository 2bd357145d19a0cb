"""Simulated months with a known obstacle, and known angular and spectral effects."""

from dataclasses import replace

import numpy as np
import pvlib

from pvtempfit.data.demos.plants import DEMOS
from pvtempfit.data.demos.simulation import simulate

SITE = {
    "latitude": 39.1319,
    "longitude": -77.2141,
    "tilt": 20,
    "azimuth": 180,
    "dc_capacity_kw": 271,
}
MODULE = {"i_sc": 5.0, "i_mp": 4.6, "v_mp": 40.0, "v_oc": 48.0}
STUDY = {"site": SITE, "module": MODULE, "reference": {"gamma_pdc": -0.00485}}
OBSTACLE = (216, 236), (24, 42)
A_R, SPECTRAL_SLOPE, BLUE = 0.21, 0.9, (0.53, -0.018, -0.06)


def months(obstacle=False):
    frame = simulate(replace(DEMOS["fixed"].plant, start="2017-02-01", days=90)).iloc[::5]
    frame = frame.drop(columns=["clear", "poa_rear", "temp_module_2"]).tz_localize("Etc/GMT+5")
    sun = pvlib.solarposition.get_solarposition(
        frame.index + np.timedelta64(150, "s"), 39.1319, -77.2141
    )
    zenith, azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    if obstacle:
        (first, last), (low, high) = OBSTACLE
        frame.loc[
            (azimuth > first) & (azimuth < last) & (90 - zenith > low) & (90 - zenith < high),
            "power",
        ] *= 0.8
    plane = pvlib.irradiance.get_total_irradiance(
        20, 180, zenith, azimuth, frame["dni"], frame["ghi"], frame["dhi"]
    )
    beam = (plane["poa_direct"] / plane["poa_global"]).fillna(0).clip(0, 1)
    taken_in = beam * pvlib.iam.martin_ruiz(pvlib.irradiance.aoi(20, 180, zenith, azimuth), A_R)
    taken_in += (1 - beam) * pvlib.iam.martin_ruiz_diffuse(20, A_R)["sky"]
    clearness = pvlib.irradiance.clearness_index(
        frame["ghi"], zenith, pvlib.irradiance.get_extra_radiation(frame.index)
    )
    air_mass = np.minimum(pvlib.atmosphere.get_relative_airmass(zenith), 12)
    blue = BLUE[0] + BLUE[1] * (air_mass - 1.5) + BLUE[2] * (clearness - 0.8)
    i_sc = 5 * frame["poa_global"] / 1000 * taken_in * (1 + SPECTRAL_SLOPE * (blue - 0.52))
    v_oc = 48 * (1 - 0.003 * (frame["temp_module_1"] - 25))
    curves = {
        "Isc": i_sc,
        "Imp": 0.92 * i_sc,
        "Vmp": 0.83 * v_oc,
        "Voc": v_oc,
        "Blue fraction": blue,
    }
    return frame.assign(
        poa_refcell=0.98 * frame["poa_global"] * taken_in, SIMULATED=1, **curves
    ).round(5)
