"""The site's Uc and Uv as they are to be typed into a simulation."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ....data.messages import InputError
from ...analysis import Analysis
from ...samples.thermal_lag import wind_at
from .findings import excludes_zero, unstated_for_heat_loss


@dataclass(frozen=True)
class SimulationValues:
    wind_height_m: float
    u_c: float
    u_v: float


def is_determined(analysis: Analysis) -> bool:
    """Whether the data gave Uc and Uv, with a wind cooling that differs clearly from zero."""
    heat = analysis.wind.site_heat
    loss = heat.heat_loss
    return loss is not None and not heat.problem and excludes_zero(loss.cooling.per_m_s_95)


def simulation_values(analysis: Analysis) -> list[SimulationValues]:
    """Uc and Uv at the anemometer's height, then the simulation's. Empty if an input is assumed."""
    loss, study = analysis.wind.site_heat.heat_loss, analysis.study
    measured_at, simulated_at = study.site.wind_height_m, study.reference.wind_height_m
    if not (loss and measured_at and is_determined(analysis)) or unstated_for_heat_loss(study):
        return []
    values = [SimulationValues(measured_at, loss.u_c, loss.u_v)]
    if simulated_at != measured_at:
        with suppress(InputError):  # the log law has no value under the roughness length
            wind_ratio = float(wind_at(np.ones(1), simulated_at, study)[0])
            values.append(SimulationValues(simulated_at, loss.u_c, loss.u_v / wind_ratio))
    return values
