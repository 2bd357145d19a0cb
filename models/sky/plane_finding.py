"""Find a sensor's tilt and azimuth, or its tracker, by matching clear skies to its readings."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from pvlib import atmosphere, clearsky, irradiance, location

from .solar import Place, Plane, sun_position, utc_index

_HAZES = (0.7, 1.0, 1.3)  # times the usual turbidity
_GAINS = (0.95, 1.05)  # how far a day may be scaled: the level tells the tilt too
_CLOSE = 15.0  # W/m²; samples much further from the model count as cloud
_MOST_MISFIT = 25.0  # W/m², in the better half of the days
_PER_ODDNESS = 2.0  # W/m²
_NIGHT, _DAYLIGHT = 100, 50  # degrees of zenith, and W/m²
_LEAST_SAMPLES = 6  # of a day


@dataclass(frozen=True)
class _Sky:
    """Clear skies, with a row for each haze, at the samples that have the sun well up."""

    zenith: np.ndarray
    azimuth: np.ndarray
    dni: np.ndarray
    dhi: np.ndarray
    ghi: np.ndarray
    extra: np.ndarray

    def on(self, plane: Plane) -> np.ndarray:
        """Hay and Davies's transposition, written out because the search calls it so often."""
        tilt, facing = np.radians(plane.orientation(self.zenith, self.azimuth))
        zenith, azimuth = np.radians([self.zenith, self.azimuth])
        incidence = np.cos(tilt) * np.cos(zenith)
        incidence = (incidence + np.sin(tilt) * np.sin(zenith) * np.cos(azimuth - facing)).clip(0)
        near_sun, open_sky = self.dni / self.extra, (1 + np.cos(tilt)) / 2
        diffuse = self.dhi * (near_sun * incidence / np.cos(zenith) + (1 - near_sun) * open_sky)
        return np.asarray(self.dni * incidence + diffuse + 0.2 * self.ghi * (1 - open_sky))


def _sky(seconds: np.ndarray, zenith: np.ndarray, azimuth: np.ndarray, place: Place) -> _Sky:
    times = utc_index(seconds)
    altitude = place.altitude or location.lookup_altitude(place.latitude, place.longitude)
    usual = clearsky.lookup_linke_turbidity(times, place.latitude, place.longitude).to_numpy()
    extra = irradiance.get_extra_radiation(times).to_numpy()
    airmass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(zenith), atmosphere.alt2pres(altitude)
    )
    sky = clearsky.ineichen(zenith, airmass, np.outer(_HAZES, usual), altitude, extra)
    return _Sky(zenith, azimuth, sky["dni"], sky["dhi"], sky["ghi"], extra)


def _misfits(light: np.ndarray, modelled: np.ndarray, days: list[np.ndarray]) -> np.ndarray:
    """Each day's robust distance in W/m², under the haze and the gain that suit it best."""
    found = []
    for rows in days:
        shares = np.sort(light[rows] / modelled[:, rows], axis=1)
        gains = shares[:, [len(rows) // 2]].clip(*_GAINS)
        losses = np.log1p(((light[rows] - gains * modelled[:, rows]) / _CLOSE) ** 2)
        found.append(losses.mean(axis=1).min())
    return np.asarray(_CLOSE * np.sqrt(np.expm1(found)))


def _trackers() -> list[Plane]:
    limits, coverages = (45.0, 50.0, 55.0, 60.0), np.arange(20, 61, 5) / 100
    backtracking = [Plane(0, 180, True, limit, float(c)) for limit, c in product(limits, coverages)]
    return [*backtracking, *(Plane(0, 180, True, limit, backtrack=False) for limit in limits)]


def _oddness(plane: Plane, place: Place) -> float:
    """A penalty for a fixed plane far from the usual tilt towards the equator; 0.7 at 10° from it.

    Within one season, haze and a sensor's gain can stand in for much of the tilt. This decides
    between tilts that fit alike.
    """
    usual = min(0.75 * abs(place.latitude), 30)
    to_equator = plane.tilt * -np.cos(np.radians(plane.azimuth)) * np.copysign(1, place.latitude)
    return 0.0 if plane.tracking else float(np.log1p(((to_equator - usual) / 10) ** 2))


def find_plane(
    seconds: np.ndarray, days: np.ndarray, light: np.ndarray, place: Place
) -> Plane | None:
    """The fixed plane or tracker that fits best; None if no clear sky fits. The search is our own.

    Args:
        seconds, days: The samples' middles in seconds since 1970 UTC, and the day that each is on.
        light, place: The measured irradiance in W/m², and the site.
    """
    zenith, azimuth = sun_position(seconds, place)
    if (light[zenith > _NIGHT] > _DAYLIGHT).sum() > len(np.unique(days)) / 4:
        return None  # light at night: the place or the clock is wrong
    up = (zenith < 82) & ~np.isnan(light)
    light, days = light[up], days[up]
    groups = [np.flatnonzero(days == day) for day in np.unique(days)]
    if not (groups := [rows for rows in groups if len(rows) >= _LEAST_SAMPLES]):
        return None
    sky = _sky(seconds[up], zenith[up], azimuth[up], place)

    def misfit(plane: Plane) -> float:
        by_day = np.sort(_misfits(light, sky.on(plane), groups))
        return float(by_day[: (len(by_day) + 1) // 2].mean())

    def cost(plane: Plane) -> float:
        return misfit(plane) + _PER_ODDNESS * _oddness(plane, place)

    coarse = product(range(10, 91, 10), range(0, 360, 15))
    best = min((Plane(*angles) for angles in coarse), key=cost)
    for step in (4, 2, 1):
        tilts = np.unique((best.tilt + step * np.arange(-3, 4)).clip(0, 90))
        facings = (best.azimuth + step * np.arange(-3, 4)) % 360
        best = min((Plane(float(t), float(a)) for t, a in product(tilts, facings)), key=cost)
    best = min([best, *_trackers()], key=cost)
    return best if misfit(best) < _MOST_MISFIT else None
