"""Closer looks at the fits: how wind cools, what thermal lag gains, and SAM's NOCT."""

from contextlib import suppress

import numpy as np
import pandas as pd

from ...models.fitting import scores
from ...models.fitting.module_fit import MIN_POINTS, solve_scales
from ...models.fitting.projected_fit import rmse_surface
from ...models.temperature.library import SAM_NOCT, SANDIA
from ...models.temperature.pvsyst import temperature_factor
from ...models.undetermined import Undetermined
from ..storage.stages import Tick
from .module_fits import ThermalAnalysis
from .sample_weather import SampleWeather

_SURFACE_SIDE = 41
Surface = tuple[np.ndarray, np.ndarray, np.ndarray]


def _rise(thermal: ThermalAnalysis) -> np.ndarray:
    return thermal.measured - thermal.points["temp_air"].to_numpy()


def sam_noct(thermal: ThermalAnalysis, wind_ratio: float) -> tuple[float, float]:
    """The NOCT that fits best in SAM's formula, and its RMSE. The wind is scaled by `wind_ratio`."""
    model, points, rise = thermal.library[SAM_NOCT.key], thermal.points, _rise(thermal)
    # The rise is proportional to NOCT − 20 °C, so a NOCT of 21 gives the rise per degree.
    weather = points["poa_global"].to_numpy(), wind_ratio * points["wind_speed"].to_numpy()
    term = model.rise(model.published | {"noct": 21}, *weather)[:, None]
    scale = solve_scales(term, rise, thermal.settings.objective)[0]
    return 20 + float(scale[0]), float(np.sqrt(np.mean((term @ scale - rise) ** 2)))


def gain_by_step(thermal: ThermalAnalysis, key: str) -> pd.DataFrame:
    """RMSE with and without lag, refitted on what a logger at 1 to 10 minutes would record."""

    def compute(tick: Tick) -> pd.DataFrame:
        step, fitted, rows = thermal.analysis.table.step, thermal.fit_of(key, True), {}
        for minutes in (m for m in range(1, 11) if 60 * m % step == 0):
            samples = thermal.weather_for(key).samples.every(60 * minutes, step)
            if len(samples.rows) < MIN_POINTS:
                continue
            weather = SampleWeather(samples, thermal.study, 60 * minutes)
            measured = samples.points["temp_module"].to_numpy()
            fitters = (
                thermal.fitter_in(weather.lagged(m), key, tick) for m in (None, fitted.unit_mass)
            )
            with suppress(Undetermined):
                errors = [f.predict(f.fit(measured, fitted.fit)) - measured for f in fitters]
                rows[minutes] = np.sqrt(np.nanmean(np.square(errors), axis=1))
        return pd.DataFrame(list(rows.values()), list(rows), ["steady", "transient"])

    return thermal.cached("gain", "Trying coarser steps", compute, key)


def energy_errors(thermal: ThermalAnalysis, key: str) -> dict[str, dict[str, float]]:
    """The energy error that the steady and the transient fit would cause, as a share of the energy."""
    gamma, poa = thermal.study.reference.gamma_pdc, thermal.points["poa_global"].to_numpy()
    shares = {}
    for name, lagged in (("steady", False), ("transient", True)):
        modelled = thermal.modelled(key, lagged) if thermal.fitted(key, lagged) else np.nan * poa
        known = ~np.isnan(modelled)
        energy = poa[known] @ temperature_factor(thermal.measured[known], gamma) or np.nan
        errors = (gamma * poa * (modelled - thermal.measured))[known]
        shares[name] = {
            "net": float(errors.sum() / energy),
            "absolute": float(np.abs(errors).sum() / energy),
        }
    return shares


def wind_bins(thermal: ThermalAnalysis) -> tuple[pd.DataFrame, float]:
    """The line of rise against irradiance in each wind bin, and the p-value of the slopes' trend."""
    poa, wind = thermal.points["poa_global"].to_numpy(), thermal.points["wind_speed"].to_numpy()
    bins = scores.wind_bins(poa, wind, _rise(thermal))
    return bins, scores.slope_p_value(bins.index.to_numpy(), bins["slope"].to_numpy())


def rise_by_bins(
    thermal: ThermalAnalysis, group: str, width: float, x: str, x_width: float
) -> dict[float, pd.DataFrame]:
    groups, along = thermal.points[group].to_numpy(), thermal.points[x].to_numpy()
    return scores.binned_means(groups, width, along, x_width, _rise(thermal))


def sandia_surface(thermal: ThermalAnalysis) -> Surface | None:
    """A grid of Sandia's a and b around the fit, and the RMSE at each pair."""
    key, lagged = SANDIA.key, thermal.lagged

    def compute(tick: Tick) -> Surface | None:
        fitted = thermal.fitted(key, lagged)
        if not fitted or np.isnan(fitted.parameters["a"]):
            return None
        a = fitted.parameters["a"] + np.linspace(-0.6, 0.6, _SURFACE_SIDE)
        b = fitted.parameters["b"] + np.linspace(-0.12, 0.12, _SURFACE_SIDE)
        weather = thermal.weather_for(key).lagged(fitted.unit_mass)
        return a, b, rmse_surface(weather, thermal.measured, a, b)

    return thermal.cached("modulesurface", "Drawing the error surface", compute, key, lagged)
