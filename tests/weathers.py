"""Random weather, and the power that a model gives in it."""

import numpy as np

from pvtempfit.models.temperature.library import MODELS
from pvtempfit.models.temperature.weather import Weather


def weather(seed, size=150):
    uniform = np.random.default_rng(seed).uniform
    return Weather(uniform(400, 1100, size), uniform(0, 35, size), uniform(0, 9, size))


def power(key, at, values, a0=0.3, a1=-0.0012):
    rise = MODELS[key].rise(values, at.poa_global, at.wind_speed)
    return at.poa_global * (a0 + a1 * (at.temp_air + rise))


def noisy(seed, noise):
    at = weather(seed)
    errors = noise * np.random.default_rng(seed + 1).standard_normal(150)
    return at, power("faiman", at, {"u0": 28, "u1": 3}) + errors
