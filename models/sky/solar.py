"""The sun's position and the modelled clear sky. Times are seconds since 1970 in UTC; angles are degrees."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import atmosphere, clearsky, irradiance
from pvlib.shading import projected_solar_zenith_angle
from pvlib.solarposition import ephemeris
from pvlib.tracking import singleaxis

NODE_SECONDS = 600  # the sky is modelled this often and interpolated between
_EXACT_UP_TO = 50_000  # samples


@dataclass(frozen=True)
class Place:
    latitude: float
    longitude: float
    altitude: float = 0.0


@dataclass(frozen=True)
class Plane:
    """A fixed plane, or one on a level north-south tracker."""

    tilt: float = 0.0
    azimuth: float = 180.0
    tracking: bool = False
    max_angle: float = 60.0
    gcr: float = 0.35
    backtrack: bool = True

    def orientation(self, zenith: np.ndarray, azimuth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The plane's tilt and azimuth for each position of the sun."""
        if not self.tracking:
            return np.full(len(zenith), self.tilt), np.full(len(zenith), self.azimuth)
        angles = singleaxis(zenith, azimuth, 0, 180, self.max_angle, self.backtrack, self.gcr)
        return np.nan_to_num(angles["surface_tilt"]), np.nan_to_num(angles["surface_azimuth"])


def backtracking(zenith: np.ndarray, azimuth: np.ndarray, gcr: float) -> np.ndarray:
    """Whether trackers with ground coverage `gcr` backtrack, with the sun at `zenith` and `azimuth`."""
    turn = np.radians(projected_solar_zenith_angle(zenith, azimuth, 0, 180))
    return (zenith <= 90) & (np.cos(turn) < gcr)


def utc_index(seconds: np.ndarray) -> pd.DatetimeIndex:
    """`seconds` as the index that pvlib takes."""
    return pd.DatetimeIndex(seconds.astype(np.int64).astype("datetime64[s]"), tz="UTC")


def sun_position(seconds: np.ndarray, place: Place) -> tuple[np.ndarray, np.ndarray]:
    """The sun's apparent zenith and azimuth at `seconds` and a `place`, by pvlib's `ephemeris`."""
    sun = ephemeris(utc_index(seconds), place.latitude, place.longitude)
    return sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()


def _nodes(moments: np.ndarray) -> np.ndarray:
    """The multiples of NODE_SECONDS on either side of each of the sorted moments."""
    below = np.floor(moments / NODE_SECONDS).astype(np.int64).ravel()
    below = below[np.r_[True, np.diff(below) != 0]]
    nodes = np.column_stack([below, below + 1]).ravel()
    return nodes[np.r_[True, np.diff(nodes) > 0]] * NODE_SECONDS


def sun_track(seconds: np.ndarray, place: Place) -> tuple[np.ndarray, np.ndarray]:
    """As `sun_position` for `seconds` and `place`, but interpolated for a long, dense series."""
    nodes = _nodes(seconds)
    if len(seconds) < max(_EXACT_UP_TO, 2 * len(nodes)):
        return sun_position(seconds, place)
    zenith, azimuth = np.radians(sun_position(nodes, place))
    direction = np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)
    east, north, up = (np.interp(seconds, nodes, part) for part in direction)
    zenith, azimuth = np.degrees([np.arctan2(np.hypot(east, north), up), np.arctan2(east, north)])
    return zenith, azimuth % 360


def _clear_sky_at(seconds: np.ndarray, place: Place, plane: Plane) -> np.ndarray:
    zenith, azimuth = sun_position(seconds, place)
    up = zenith < 90
    result = np.zeros(len(seconds))
    if not up.any():
        return result
    zenith, azimuth = zenith[up], azimuth[up]
    days, day_of = np.unique(seconds[up] // 86400, return_inverse=True)
    dates = utc_index(days * 86400)
    turbidity = clearsky.lookup_linke_turbidity(dates, place.latitude, place.longitude)
    extra = irradiance.get_extra_radiation(dates).to_numpy()[day_of]
    airmass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(zenith), atmosphere.alt2pres(place.altitude)
    )
    sky = clearsky.ineichen(zenith, airmass, turbidity.to_numpy()[day_of], place.altitude, extra)
    result[up] = irradiance.get_total_irradiance(
        *plane.orientation(zenith, azimuth), zenith, azimuth, sky["dni"], sky["ghi"], sky["dhi"],
        dni_extra=extra, model="haydavies",
    )["poa_global"]  # fmt: skip
    return result


def clear_sky(starts: np.ndarray, step: int, place: Place, plane: Plane) -> np.ndarray:
    """Clear-sky irradiance in W/m², by Ineichen and Perez (2002) and Hay and Davies (1980).

    It is the mean over each sample of `step` seconds from `starts`, in a `plane` at a `place`.
    """
    parts = -(-step // 900)
    moments = starts[:, None] + (np.arange(parts) + 0.5) * step / parts
    nodes = _nodes(moments)
    return np.interp(moments, nodes, _clear_sky_at(nodes, place, plane)).mean(axis=1)
