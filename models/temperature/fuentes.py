"""Fuentes's heat balance (SAND85-0330), with the constants of pvlib's `fuentes`.

pvlib iterates on each sample in turn, which takes minutes for a year. Here the heat-loss
coefficients of all samples come from a guess of their temperatures. That leaves a linear
recurrence, whose solution is the next guess. A test holds the two together.
"""

import numpy as np

from .formula import Values
from .transient import ZERO_CELSIUS, solve_recurrence
from .weather import Weather

WIND_HEIGHT = 9.144  # m, where the anemometer's is not stated
_MODULE_HEIGHT = 5.0  # m
_LENGTH = 0.5  # m, the module's hydraulic diameter
_ABSORPTION = 0.83
_RADIANCE = 0.84 * 5.669e-8  # emissivity times Stefan's constant
_NOCT_AIR, _NOCT_SKY = 293.15, 282.21  # K
_PRANDTL = 0.71
_PASSES = 6


def _convection(module: Values, air: Values, wind: Values, turbulent_from: float = 1.2e5) -> Values:
    """Free and forced convection from the top of a module at 30°, in W/m²/K."""
    film = (module + air) / 2
    density = 0.003484 * 101325 / film
    viscosity = 0.24237e-6 * film**0.76 / density
    reynolds = wind * _LENGTH / viscosity
    stanton = np.where(
        reynolds > turbulent_from,
        0.0282 / _PRANDTL**0.4 / reynolds**0.2,
        0.86 / _PRANDTL**0.67 / np.sqrt(reynolds),
    )
    grashof = 0.5 * 9.8 / film * np.abs(module - air) * _LENGTH**3 / viscosity**2
    free = 0.21 * (grashof * _PRANDTL) ** 0.32 * 2.1695e-4 * film**0.84 / _LENGTH
    return np.cbrt(free**3 + (1007 * stanton * density * wind) ** 3)


def _radiation(module: Values, other: Values) -> Values:
    return _RADIANCE * (module**2 + other**2) * (module + other)


def _mounting(noct: float) -> tuple[float, float]:
    """From the balance at NOCT: the ground's share of the rise, and all convection over the top's."""
    rise, top = noct - _NOCT_AIR, _convection(noct, _NOCT_AIR, 1.0, np.inf)
    kept = 800 * _ABSORPTION - _RADIANCE * (noct**4 - _NOCT_SKY**4)
    back = (kept - top * rise) / ((_radiation(noct, _NOCT_AIR) + top) * rise)
    ground = (noct**4 - np.clip(back, 0, 1) * (noct**4 - _NOCT_AIR**4)) ** 0.25
    return (ground - _NOCT_AIR) / rise, (kept - _RADIANCE * (noct**4 - ground**4)) / (top * rise)


def fuentes(
    seconds: np.ndarray, weather: Weather, noct: float, wind_height: float = WIND_HEIGHT
) -> np.ndarray:
    """Module temperature in °C by Fuentes (1987), at any steps and across gaps.

    Args:
        seconds, weather: The samples' sorted times, and their weather with no value missing.
        noct: The installed nominal operating cell temperature, in °C.
        wind_height: The anemometer's, in metres.
    """
    ground_share, sides = _mounting(noct + ZERO_CELSIUS)
    capacity = 11000 * (1 + max(noct - 48, 0) / 12)  # J/m²/K; a hot mounting adds its own mass
    air, sun = weather.temp_air + ZERO_CELSIUS, _ABSORPTION * weather.poa_global
    sky = 0.68 * 0.0552 * air**1.5 + 0.32 * air
    wind = weather.wind_speed * (_MODULE_HEIGHT / wind_height) ** 0.2 + 1e-4
    elapsed, brightening = np.diff(seconds, prepend=-np.inf), np.diff(sun, prepend=sun[0])
    module = air + sun / 30
    for _ in range(_PASSES):
        ground = air + ground_share * (module - air)
        to_air = sides * _convection(module, air, wind)
        to_sky, to_ground = _radiation(module, sky), _radiation(module, ground)
        loss = to_air + to_sky + to_ground
        steady = (to_air * air + to_sky * sky + to_ground * ground + sun) / loss
        decay = loss * elapsed / capacity
        kept = np.exp(-decay)
        # The light is taken to change evenly between samples, and the module trails that ramp.
        trail = brightening / loss * ((1 - kept) / decay - kept)
        module = solve_recurrence(kept, ((1 - kept) * steady - trail)[:, None])[:, 0]
    return module - ZERO_CELSIUS
