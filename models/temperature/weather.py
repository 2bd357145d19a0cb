"""The weather that a model is evaluated in: irradiance in W/m², ambient in °C and wind in m/s."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .formula import Values
from .model import WEATHER, Model

Others = Mapping[str, np.ndarray]  # further inputs, by the names that formulas give them


@dataclass(frozen=True)
class History:
    """Earlier samples, and the sparse weights that give each point its lagged temperature."""

    weights: Any
    poa_global: np.ndarray
    temp_air: np.ndarray
    wind_speed: np.ndarray
    others: Others = field(default_factory=dict)


@dataclass(frozen=True)
class Weather:
    poa_global: np.ndarray
    temp_air: np.ndarray
    wind_speed: np.ndarray
    history: History | None = None  # None means steady state
    others: Others = field(default_factory=dict)
    # Only for the temperature-corrected test:
    poa_rear: np.ndarray | None = None
    temp_cell: np.ndarray | None = None

    @classmethod
    def of(
        cls, points: pd.DataFrame, history: History | None = None, others: Others | None = None
    ) -> "Weather":
        """A site without wind gets zeros, which only the wind-blind model may be fitted to."""
        wind = points.get("wind_speed", np.zeros(len(points)))
        air = points.get("temp_air", np.full(len(points), np.nan))
        poa, air, wind = np.array([points["poa_global"], air, wind], dtype=float)
        more = {n: points[n].to_numpy() for n in ("poa_rear", "temp_cell") if n in points}
        return cls(poa, air, wind, history, others or {}, **more)

    @classmethod
    def steady(
        cls, poa_global: Values, temp_air: Values, wind_speed: Values, poa_rear: Values = np.nan
    ) -> "Weather":
        arrays = np.broadcast_arrays(np.atleast_1d(poa_global), temp_air, wind_speed, poa_rear)
        poa, air, wind, rear = (array.astype(float) for array in arrays)
        return cls(poa, air, wind, poa_rear=rear)

    @property
    def highest_wind(self) -> float:
        return float((self.history or self).wind_speed.max())

    @property
    def inputs(self) -> dict[str, np.ndarray]:
        """What a formula sees: the earlier samples if there is thermal lag, or else the points."""
        source = self.history or self
        return {**source.others, **{name: getattr(source, name) for name in WEATHER}}

    def through_lag(self, values: np.ndarray) -> np.ndarray:
        """Values at the `inputs`, as the points get them."""
        return self.history.weights @ values if self.history else values

    def lagged_air(self) -> np.ndarray:
        """Ambient temperature through the thermal lag; unchanged in steady state."""
        return self.through_lag((self.history or self).temp_air)

    def lagged(self, terms: Callable[[Values, Values], list[Values]]) -> list[np.ndarray]:
        """A model's `terms` of irradiance and wind, through any thermal lag. A row is a point."""
        source = self.history or self
        values = terms(source.poa_global[:, None], source.wind_speed[:, None])
        return list(map(self.through_lag, values))

    def modelled(self, model: Model, parameters: Mapping[str, float]) -> np.ndarray:
        """Each point's temperature in °C by the model's formula, through any thermal lag."""
        return self.through_lag(model.temperature(parameters, self.inputs))

    def lacks(self, model: Model) -> np.ndarray:
        """A mask of the points for which one of the model's other inputs has no value."""
        inputs = self.inputs
        total = sum((inputs[name] for name in model.other_inputs), 0 * inputs["poa_global"])
        return np.isnan(self.through_lag(total))
