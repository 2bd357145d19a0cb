"""The weather that a model is evaluated in: irradiance in W/m², ambient in °C and wind in m/s."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .library import Values


@dataclass(frozen=True)
class History:
    """Earlier samples, and the sparse weights that give each point its lagged temperature."""

    weights: Any
    poa_global: np.ndarray
    temp_air: np.ndarray
    wind_speed: np.ndarray


@dataclass(frozen=True)
class Weather:
    poa_global: np.ndarray
    temp_air: np.ndarray
    wind_speed: np.ndarray
    history: History | None = None  # None means steady state

    @classmethod
    def of(cls, points: pd.DataFrame, history: History | None = None) -> "Weather":
        """A site without wind gets zeros, which only the wind-blind model may be fitted to."""
        wind = points.get("wind_speed", np.zeros(len(points)))
        poa, air, wind = np.array([points["poa_global"], points["temp_air"], wind], dtype=float)
        return cls(poa, air, wind, history)

    @classmethod
    def steady(cls, poa_global: Values, temp_air: Values, wind_speed: Values) -> "Weather":
        arrays = np.broadcast_arrays(*map(np.atleast_1d, (poa_global, temp_air, wind_speed)))
        return cls(arrays[0].astype(float), arrays[1].astype(float), arrays[2].astype(float))

    @property
    def highest_wind(self) -> float:
        return float((self.history or self).wind_speed.max())

    def lagged_air(self) -> np.ndarray:
        """Ambient temperature through the thermal lag; unchanged in steady state."""
        return self.history.weights @ self.history.temp_air if self.history else self.temp_air

    def lagged(self, terms: Callable[[Values, Values], list[Values]]) -> list[np.ndarray]:
        """A model's `terms` of irradiance and wind, through any thermal lag. A row is a point."""
        source = self.history or self
        values = terms(source.poa_global[:, None], source.wind_speed[:, None])
        return [self.history.weights @ term for term in values] if self.history else values
