"""Sky models, beam fraction and angular response. Angles are in degrees, and irradiance in W/m²."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pvlib.atmosphere import get_relative_airmass
from pvlib.iam import martin_ruiz, martin_ruiz_diffuse
from pvlib.irradiance import (
    aoi,
    beam_component,
    clearness_index,
    erbs,
    get_ground_diffuse,
    get_sky_diffuse,
)
from scipy.optimize import minimize_scalar

from ..undetermined import Undetermined

SKY_MODELS = {
    "isotropic": "Isotropic",
    "haydavies": "Hay-Davies",
    "reindl": "Reindl",
    "klucher": "Klucher",
    "king": "King",
    "perez": "Perez",
}
ANGULAR_RANGE = (0.02, 0.8)
_MIN_ANGLE_SPAN = 15


@dataclass(frozen=True)
class Geometry:
    """The sun and the array's plane at each sample."""

    zenith: np.ndarray
    azimuth: np.ndarray
    tilt: np.ndarray
    facing: np.ndarray
    extraterrestrial: np.ndarray  # W/m², normal to the sun

    def rows(self, rows: np.ndarray) -> "Geometry":
        return Geometry(*(values[rows] for values in vars(self).values()))

    @property
    def incidence(self) -> np.ndarray:
        return aoi(self.tilt, self.facing, self.zenith, self.azimuth)

    @property
    def air_mass(self) -> np.ndarray:
        return get_relative_airmass(self.zenith)


def clearness(ghi: np.ndarray, sun: Geometry) -> np.ndarray:
    """The clearness index: `ghi` over the irradiance above the atmosphere, for the `sun`'s position."""
    return clearness_index(ghi, sun.zenith, sun.extraterrestrial)


def components(
    ghi: np.ndarray,
    dni: np.ndarray | None,
    dhi: np.ndarray | None,
    sun: Geometry,
    day_of_year: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """DNI and DHI in W/m²: as measured, one from the other, or both from GHI by Erbs et al. (1982).

    `ghi`, `dni` and `dhi` are in W/m², or None if not measured. `sun` and `day_of_year` are per sample.
    """
    if dhi is None and dni is None:
        up, dni, dhi = sun.zenith < 90, np.zeros(len(ghi)), ghi.astype(float)  # as Erbs's nights
        split = erbs(ghi[up], sun.zenith[up], day_of_year[up])
        dni[up], dhi[up] = split["dni"], split["dhi"]
        return dni, dhi
    height = np.cos(np.radians(sun.zenith))
    if dni is None:
        dni = np.where(sun.zenith < 87, (ghi - dhi).clip(0) / height.clip(0.05), 0)
    return dni, (ghi - dni * height).clip(0) if dhi is None else dhi


def transposer(
    sun: Geometry, ghi: np.ndarray, dni: np.ndarray, dhi: np.ndarray, albedo: float
) -> Callable[[str], np.ndarray]:
    """A function from a key of SKY_MODELS to the irradiance in the array's plane, by pvlib's models.

    `sun` holds the plane too. `ghi`, `dni` and `dhi` are in W/m², and `albedo` is a fraction.
    """
    angles = sun.tilt, sun.facing, sun.zenith, sun.azimuth
    beam, ground = beam_component(*angles, dni), get_ground_diffuse(sun.tilt, ghi, albedo)

    def transposed(model: str) -> np.ndarray:
        basis = "isotropic" if model == "king" else model
        with np.errstate(all="ignore"):  # several models divide by the night's zeros
            sky = get_sky_diffuse(*angles, dni, ghi, dhi, sun.extraterrestrial, model=basis)
        if model == "king":  # pvlib is dropping it: it is the isotropic sky and a horizon term
            horizon = ghi * (0.012 * sun.zenith - 0.04) * (1 - np.cos(np.radians(sun.tilt))) / 2
            sky = np.maximum(sky + horizon, 0)
        total = np.asarray(beam + (sky + ground))
        dark = (sun.zenith >= 90) | (ghi <= 0) | (np.isnan(total) & (dhi <= 0))
        return np.where(dark & ~np.isnan(ghi), 0, total)

    return transposed


def angular_factor(a_r: float, sun: Geometry, beam_fraction: np.ndarray) -> np.ndarray:
    """The share of a pyranometer's irradiance that passes flat glass, by Martin and Ruiz (2001).

    `a_r` is their coefficient, `sun` the geometry, and `beam_fraction` the beam's share of GHI.
    """
    incidence = sun.incidence
    lean = np.cos(np.radians(incidence)).clip(0) / np.cos(np.radians(sun.zenith)).clip(0.05)
    beam = beam_fraction * lean
    diffuse = (1 - beam_fraction) * (1 + np.cos(np.radians(sun.tilt))) / 2
    sky: Any = martin_ruiz_diffuse(sun.tilt.clip(0.01), a_r)
    from_sky = sky["sky"] if isinstance(sky, dict) else sky[0]
    return (beam * martin_ruiz(incidence, a_r) + diffuse * from_sky + 1e-9) / (
        beam + diffuse + 1e-9
    )


def fit_angular(ratio: np.ndarray, sun: Geometry, beam_fraction: np.ndarray) -> tuple[float, float]:
    """The gain and a_r for which ratio = gain · `angular_factor`, with the least absolute error.

    `ratio` is a reference cell's reading over a pyranometer's, at each `sun` and `beam_fraction`.
    """
    direct = sun.incidence[beam_fraction > 0.3]
    if len(direct) < 20 or np.ptp(direct) < _MIN_ANGLE_SPAN:
        raise Undetermined(f"it needs direct sun over at least {_MIN_ANGLE_SPAN}° of incidence")

    def solve(a_r: float) -> tuple[float, float]:
        factor = angular_factor(a_r, sun, beam_fraction)
        gain = float(np.median(ratio / factor))
        return gain, float(np.abs(ratio - gain * factor).mean())

    a_r = float(minimize_scalar(lambda value: solve(value)[1], bounds=ANGULAR_RANGE).x)
    return solve(a_r)[0], a_r
