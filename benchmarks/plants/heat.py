"""A simulated single-diode plant whose true Uc and Uv are known."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pvlib

from .clocks import averaged
from .design import draw_plant
from .light import make_light
from .power import deliver, invert, module_table
from .weather import make_weather, wander

EFFICIENCY = 0.2
MODULE = "Module temperature (°C)"


@dataclass(frozen=True)
class HeatedPlant:
    frame: pd.DataFrame
    study: dict[str, Any]
    u_c: float
    u_v: float

    def cooling(self, wind_speed: float) -> float:
        """The true °C per m/s at 1000 W/m²."""
        calmer, windier = (
            pvlib.temperature.pvsyst_cell(1000, 0, wind_speed + d, self.u_c, self.u_v, EFFICIENCY)
            for d in (-0.01, 0.01)
        )
        return float((calmer - windier) / 0.02)


def heated_plant(
    seed: int, module: int, days: int, u_c: float = 26, u_v: float = 2, step: int = 15
) -> HeatedPlant:
    """Its power has reflection, wires, an inverter, a transformer and a drift from day to day."""
    rng = np.random.default_rng(seed)
    plant = draw_plant(rng, {"bifaciality": (0.0,), "metering": ("meter",), "dc_ac": ((1, 1),)})
    plant = replace(plant, first_day=min(plant.first_day, 365 - days))
    light = make_light(plant, {}, make_weather(rng, plant.site, plant.first_day, days, 5))
    steady = pvlib.temperature.pvsyst_cell(
        light["front"], light["temp_air"], light["wind"], u_c, u_v, EFFICIENCY
    )
    cell, count = steady.ewm(alpha=1 - np.exp(-5 / 7)).mean(), len(light)
    table = module_table(module)
    share = table((light["absorbed"], cell))
    drift = 0.003 * wander(rng, days, 3).repeat(count // days) + 0.003 * wander(rng, count, 6)
    dc = plant.dc_kw * share * (1 - 0.015 * share) * (1 + drift)
    columns = {
        "POA (W/m²)": light["front"] * rng.normal(1, 0.003, count),
        "Ambient (°C)": light["temp_air"] + rng.normal(0, 0.1, count),
        "Wind speed (m/s)": light["wind"],
        "Power (kW)": deliver(plant, invert(dc, plant.ac_kw)),
        MODULE: cell + 0.5 * wander(rng, count, 12),
    }
    frame = averaged(pd.DataFrame(columns), step).round(3).assign(SIMULATED=1)
    rated, warm = table([(1000, 25), (1000, 50)])
    study = {
        "site": {"dc_capacity_kw": plant.dc_kw},
        "models": ["astm"],
        "filters": {"clear_sky": False, "clipping": False},
        "reference": {"gamma_pdc": float(warm / rated - 1) / 25, "efficiency": EFFICIENCY},
    }
    return HeatedPlant(frame.rename_axis("Timestamp"), study, u_c, u_v)
