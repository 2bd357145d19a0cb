"""What are the coefficients worth? Energy with the steady Faiman fit, against PVsyst's own values."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ...data.messages import InputError
from ...models.capacity.performance import CELL_OVER_BACK
from ...models.fitting.from_start import gradient, named
from ...models.fitting.resampling import Bounds, bounds
from ...models.temperature.library import FAIMAN, PVSYST_DEFAULT, PVSYST_WIND
from ...models.temperature.model import WEATHER, Model, Parameters
from ...models.temperature.pvsyst import temperature_factor
from ...models.temperature.weather import Weather
from ..capacity.expected.irradiance import weather_and_power
from ..capacity.expected.matching import kind_of
from .module_fits import Fitted, ThermalAnalysis

_YEAR = 365.25  # days
_MOST_MISSING = 0.1  # of a year's days


@dataclass(frozen=True)
class Energy:
    """Changes are shares of the energy. They leave out clipping."""

    weather: Literal["measured", "typical_year"]
    days: int
    whole_year: bool
    against_default: float  # PVsyst's Uc 29 and Uv 0
    against_default_95: Bounds | None  # from the coefficients' sampling alone
    against_wind_default: float  # its 25 and 1.2
    of_cell_offset: float  # what cells that run CELL_OVER_BACK hotter would add to either
    remark: str  # on the expected file's weather


def _typical_year(thermal: ThermalAnalysis) -> tuple[pd.DataFrame | None, str]:
    """The uploaded year's weather, with its wind at the fitted height; and what the user should know."""
    analysis, study = thermal.analysis, thermal.study
    try:
        if not (simulation := analysis.test.simulation):
            return None, ""
        simulated = simulation.beside(analysis.table)
        if kind_of(simulated.table, analysis.table, study) != "typical_year":
            return None, ""
        frame = weather_and_power(simulated, analysis.table, study)
        ratio = thermal.wind_ratio(study.reference.wind_height_m)
    except InputError as refusal:
        return None, f"The expected file is not used. {refusal}"
    if not set(WEATHER) <= set(frame) or frame["wind_speed"].nunique() < 2:
        return (
            None,
            "The typical year lacks irradiance, ambient or a varying wind, so it is not used.",
        )
    remark = f"The year's wind is taken to be at {study.reference.wind_height_m:g} m."
    if study.site.wind_height_m is None:
        remark = (
            "The year's wind is taken to be at the anemometer's height: state site.wind_height_m."
        )
    # HelioScope leaves its light empty at night.
    frame = frame[list(WEATHER)].fillna({"poa_global": 0}).dropna()
    return frame.assign(wind_speed=frame["wind_speed"] / ratio), remark


def _is_whole_year(days: pd.DatetimeIndex) -> bool:
    """Whether the days make whole years, so that no season weighs more than another."""
    years = ((days[-1] - days[0]).days + 1) / _YEAR
    present = len(days) / (max(round(years), 1) * _YEAR)
    return bool(abs(years - round(years)) < _MOST_MISSING / 2 and present > 1 - _MOST_MISSING)


def _energy(thermal: ThermalAnalysis, fitted: Fitted) -> Energy:
    typical, remark = _typical_year(thermal)
    frame = thermal.samples.frame[~thermal.samples.set_aside] if typical is None else typical
    weather, gamma = Weather.of(frame), thermal.study.reference.gamma_pdc

    def total(model: Model, values: Parameters, offset: float = 0) -> float:
        cell = weather.modelled(model, values) + offset * weather.poa_global / 1000
        return float(weather.poa_global @ temperature_factor(cell, gamma))

    def of_pvsyst(model: Model, wind_ratio: float) -> float:
        values = thermal.library[model.key].published
        return total(model, values | {"u_v": values["u_v"] * wind_ratio})

    # PVsyst takes a typical year's wind as it comes.
    wind_ratio = 1 if typical is None else thermal.wind_ratio(thermal.study.reference.wind_height_m)
    default, ours = of_pvsyst(PVSYST_DEFAULT, wind_ratio), total(FAIMAN, fitted.parameters)
    values = np.array([*fitted.parameters.values()])
    slopes = gradient(lambda each: np.array(total(FAIMAN, named(FAIMAN, each))), values) / default
    moves = slopes @ np.array([*fitted.resampled.parameters.values()])
    days = frame.index.normalize().unique()
    return Energy(
        weather="measured" if typical is None else "typical_year",
        days=len(days),
        whole_year=_is_whole_year(days),
        against_default=ours / default - 1,
        against_default_95=bounds(ours / default - 1, moves, fitted.resampled.days),
        against_wind_default=ours / of_pvsyst(PVSYST_WIND, wind_ratio) - 1,
        of_cell_offset=(total(FAIMAN, fitted.parameters, CELL_OVER_BACK) - ours) / default,
        remark=remark,
    )


def energy(thermal: ThermalAnalysis) -> Energy | None:
    """None without a usable steady Faiman fit."""
    fitted = thermal.fitted(FAIMAN.key)
    return _energy(thermal, fitted) if fitted and fitted.usable else None
