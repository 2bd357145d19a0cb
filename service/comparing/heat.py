"""How each array sheds its heat, brought to one wind height and one efficiency."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...data.messages import InputError
from ...models.fitting import resampling
from ...models.temperature.library import FAIMAN
from ...models.temperature.pvsyst import DEFAULT_EFFICIENCY, heat_share
from ..analysis import Analysis
from ..samples.thermal_lag import wind_at
from ..settings.study import Study
from ..thermal.module_fits import ThermalAnalysis
from .estimate import Estimate

SOURCE_LABELS = {
    "module_temperature": "Module temperature",
    "steady_faiman": "Steady Faiman fit",
    "power": "Power, at an assumed level",
}
RISE_FLOOR = 400  # W/m²; in less light, the loss to the sky is too large a part of the rise
_WIND_BIN = 0.5  # m/s
_LEAST_PER_BIN = 10


@dataclass(frozen=True)
class Heat:
    source: str  # a key of SOURCE_LABELS
    cooling: Estimate  # °C per m/s, at 1000 W/m² and the mean wind
    u_c: Estimate | None  # None where the data does not determine them
    u_v: Estimate | None
    winds: tuple[float, float]  # in m/s, the span that holds most of the data

    def converted(self, wind_factor: float, heat_factor: float) -> "Heat":
        """For winds that are `wind_factor` times these, and `heat_factor` times the absorbed heat."""
        return Heat(
            self.source,
            self.cooling.scaled(1 / wind_factor),
            self.u_c and self.u_c.scaled(heat_factor),
            self.u_v and self.u_v.scaled(heat_factor / wind_factor),
            (wind_factor * self.winds[0], wind_factor * self.winds[1]),
        )


def _usual_winds(winds: np.ndarray) -> tuple[float, float]:
    low, high = np.quantile(winds, [0.02, 0.98])
    return float(low), float(high)


def heat_at_points(analysis: Analysis) -> Heat | None:
    """As the Wind view gives it."""
    site = analysis.wind.site_heat
    if not (loss := site.heat_loss):
        return None
    winds = np.concatenate([i.weather.wind_speed for i in analysis.points.fitted.values()])
    return Heat(
        loss.source,
        Estimate(loss.cooling.per_m_s, loss.cooling.per_m_s_95),
        None if site.problem else Estimate(loss.u_c, loss.u_c_bounds),
        None if site.problem else Estimate(loss.u_v, loss.u_v_bounds),
        _usual_winds(winds[~np.isnan(winds)]),
    )


def heat_by_faiman(thermal: ThermalAnalysis) -> Heat | None:
    """As the view of module temperature gives it, but for the wind as it is measured."""
    if not (fitted := thermal.fitted(FAIMAN.key)) or not fitted.usable:
        return None
    winds, drawn = thermal.points["wind_speed"].to_numpy(), fitted.resampled

    def cooling(u0: np.ndarray | float, u1: np.ndarray | float) -> np.ndarray:
        return np.asarray(1000 * u1 / (u0 + u1 * winds.mean()) ** 2)

    value = float(cooling(**fitted.parameters))
    bounds = None
    if drawn.parameters:
        bounds = resampling.bounds(value, cooling(**drawn.parameters), drawn.days)
    u0, u1 = (Estimate(fitted.parameters[name], fitted.bounds[name]) for name in ("u0", "u1"))
    heat = Heat("steady_faiman", Estimate(value, bounds), u0, u1, _usual_winds(winds))
    return heat.converted(1 / thermal.samples.wind_factor, thermal.study.reference.heat_share)


def rise_by_wind(thermal: ThermalAnalysis) -> pd.DataFrame:
    """By bin of the measured wind: the medians of `wind_speed`, and of the `rise` per 1000 W/m²."""
    bright = thermal.points[thermal.points["poa_global"] >= RISE_FLOOR]
    wind = bright["wind_speed"] / thermal.samples.wind_factor
    rise = 1000 * (bright["temp_module"] - bright["temp_air"]) / bright["poa_global"]
    bins = pd.DataFrame({"wind_speed": wind, "rise": rise}).groupby(wind // _WIND_BIN)
    return bins.median()[bins.size() >= _LEAST_PER_BIN].reset_index(drop=True)


@dataclass(frozen=True)
class Footing:
    """The wind height and the efficiency at which all coefficients are given."""

    wind_height_m: float | None  # None if no study states its anemometer's
    efficiency: float

    @classmethod
    def of(cls, studies: Sequence[Study]) -> "Footing":
        """The anemometers' height if they share one, or else a simulation's; the first efficiency."""
        heights = {study.site.wind_height_m for study in studies} - {None}
        height = (
            studies[0].reference.wind_height_m if len(heights) > 1 else next(iter(heights), None)
        )
        stated = filter(None, (study.reference.efficiency for study in studies))
        return cls(height, next(stated, DEFAULT_EFFICIENCY))

    def wind_factor(self, study: Study) -> float | None:
        """The wind at this height over the measured one; None if the study's cannot be moved."""
        if self.wind_height_m and self.wind_height_m == study.site.wind_height_m:
            return 1.0
        if self.wind_height_m and study.site.wind_height_m:
            with suppress(InputError):  # the log law has no value under the roughness length
                return float(wind_at(np.ones(1), self.wind_height_m, study)[0])
        return None

    def holding(self, heat: Heat, study: Study) -> Heat:
        heat_factor = heat_share(self.efficiency) / study.reference.heat_share
        return heat.converted(self.wind_factor(study) or 1, heat_factor)

    def rise(self, u_c: float, u_v: float, winds: np.ndarray) -> np.ndarray:
        """In °C above the air, at 1000 W/m²."""
        return 1000 * heat_share(self.efficiency) / (u_c + u_v * winds)
