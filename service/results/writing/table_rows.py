"""The pieces that result tables are built from."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ....models.fitting.resampling import Bounds

Row = dict[str, Any]
INTERVAL = "Interval"
POINT_LABELS = {
    "poa_global": "Irradiance (W/m²)",
    "temp_air": "Ambient (°C)",
    "wind_speed": "Wind (m/s)",
    "power": "Power (kW)",
    "poa_front": "Front irradiance (W/m²)",
    "poa_rear": "Rear irradiance (W/m²)",
    "temp_cell": "Cell temperature (°C)",
}


def as_table(rows: Callable[..., Iterator[Row]]) -> Callable[..., pd.DataFrame]:
    """Decorate a function that yields rows, so that it returns a DataFrame."""
    return lambda *arguments: pd.DataFrame(list(rows(*arguments)))


def with_bounds(name: str, unit: str, value: float, bounds: Bounds | None, scale: float = 1) -> Row:
    """Three cells: the value and its 95 % bounds, which `number_text.readable` joins into one."""
    low, high = bounds or (np.nan, np.nan)
    label = f"{name} ({unit})" if unit else name
    return {label: scale * value, f"{name} low": scale * low, f"{name} high": scale * high}
