"""Three simulated arrays at one site: on an open rack, close above a roof, and on floats.

Their temperature follows a heat balance that is none of the fitted models. Each face loses heat by
mixed natural and forced convection, and radiates to the sky or to what lies behind it. The module
stores heat, and its electricity is no heat.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.constants import Stefan_Boltzmann, zero_Celsius

from .acceptance import WEATHER_COLUMNS, as_file, as_read, dc_share
from .simulation import Plant, true_weather


@dataclass(frozen=True)
class Mounting:
    front_wind: float  # over the mast's wind
    back_wind: float
    back_draught: float  # natural convection behind the module, over that in the open
    floor_rise: float  # °C by which 1000 W/m² warm what lies behind it
    floor_inertia: float  # 1 if that keeps the week's mean air temperature, 0 if it follows the air


MOUNTINGS = {
    "Rack": Mounting(0.7, 0.5, 1.0, 6, 0),
    "Roof": Mounting(0.7, 0.05, 0.3, 30, 0),
    "Water": Mounting(1.1, 0.8, 1.0, 0, 1),
}
SITE: dict[str, Any] = {
    "dc_capacity_kw": 100,
    "latitude": 39.5,
    "longitude": -0.4,
    "altitude": 20,
    "tilt": 15,
    "azimuth": 180,
    "wind_height_m": 3,
}
_EFFICIENCY = 0.2
_LOSSES = 0.06
_PLANT = Plant(SITE, 0, "2024-05-06", 56, -0.0038, _LOSSES, u_c=0, u_v=0, seed=5)  # for its weather
_STEP = 300  # seconds
_ABSORBED = 0.92
_RADIATION = 0.88 * Stefan_Boltzmann
_HEAT_CAPACITY = 11_000  # J/m²/K


def _columns(name: str) -> dict[str, str]:
    return {"power": f"{name} power (kW)", "temp_module": f"{name} module temperature (C)"}


STUDIES: dict[str, dict[str, Any]] = {
    name: {
        "site": SITE | {"name": f"Simulated array: {name.lower()}"},
        "columns": WEATHER_COLUMNS | _columns(name),
        "time": {"stamp": "end"},
        "reference": {"losses": _LOSSES, "gamma_pdc": _PLANT.gamma_pdc, "efficiency": _EFFICIENCY},
    }
    for name in MOUNTINGS
}


def example_studies(data_file: str) -> dict[str, dict[str, Any]]:
    """Each array's study and their list for `pvtempfit compare`, by the name of the file."""
    files = {name: f"{name.lower()}.toml" for name in STUDIES}
    listed = [{"name": name, "files": data_file, "study": file} for name, file in files.items()]
    studies = {file: STUDIES[name] for name, file in files.items()}
    return studies | {"mountings.toml": {"title": "Simulated mountings", "studies": listed}}


def _module_temperature(weather: pd.DataFrame, mounting: Mounting) -> np.ndarray:
    """In °C. Each step relaxes towards the balance that holds at the last temperature."""
    poa, wind = weather["poa_global"].to_numpy(), weather["wind_speed"].to_numpy()
    air = weather["temp_air"].to_numpy() + zero_Celsius
    weekly = weather["temp_air"].rolling("7D").mean().to_numpy() + zero_Celsius
    floor = air + mounting.floor_inertia * (weekly - air) + mounting.floor_rise * poa / 1000
    sky = air - np.where(weather["clear"] > 0.5, 16, 6)
    front, back = (
        5.5 * (share * wind) ** 0.8 for share in (mounting.front_wind, mounting.back_wind)
    )
    heat = (_ABSORBED - _EFFICIENCY) * poa
    module, found = air[0], []
    for gain, t_air, t_sky, t_floor, *forced in np.c_[heat, air, sky, floor, front, back].tolist():
        natural = 1.4 * abs(module - t_air) ** (1 / 3)
        draughts = natural, mounting.back_draught * natural
        to_air = sum((a**3 + b**3) ** (1 / 3) for a, b in zip(draughts, forced, strict=True))
        to_sky, to_floor = (
            _RADIATION * (module**2 + t**2) * (module + t) for t in (t_sky, t_floor)
        )
        loss = to_air + to_sky + to_floor
        balance = (gain + to_air * t_air + to_sky * t_sky + to_floor * t_floor) / loss
        module = balance + (module - balance) * np.exp(-loss * _STEP / _HEAT_CAPACITY)
        found.append(module)
    return np.array(found) - zero_Celsius


def measured() -> pd.DataFrame:
    """One weather station and the three arrays, every five minutes and stamped at the end."""
    random = np.random.default_rng(_PLANT.seed)
    # The first minute ends at midnight, so it is of the day before.
    minutes = true_weather(_PLANT, random).iloc[1:]
    weather = minutes.resample(f"{_STEP}s", closed="right", label="right").mean()
    readings, size = as_read(weather, random), len(weather)
    for name, mounting in MOUNTINGS.items():
        module = pd.Series(_module_temperature(weather, mounting), weather.index)
        power = SITE["dc_capacity_kw"] * (1 - _LOSSES) * dc_share(weather["poa_global"], module)
        readings[_columns(name)["power"]] = power * random.normal(1, 0.002, size)
        readings[_columns(name)["temp_module"]] = module + random.normal(0, 0.15, size)
    return as_file(readings, _PLANT)
