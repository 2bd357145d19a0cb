"""Fits to measured module temperature, steady and transient, as cached stages."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd
from pvlib.temperature import noct_sam
from scipy.optimize import minimize_scalar

from ...data.messages import Level, Note
from ...models.fitting import module_fit, scores
from ...models.fitting.module_fit import ModuleFit
from ...models.fitting.resampling import MIN_DAYS, Bounds, Days
from ...models.temperature.library import (
    MODELS,
    Model,
    Parameters,
    for_mounting,
    temperature_factor,
)
from ...models.temperature.weather import Weather
from ...models.undetermined import Undetermined
from ..analysis import Analysis
from ..samples.loading import require_roles
from ..samples.points import days_of
from ..samples.sample_filters import exclusion_settings
from ..samples.thermal_lag import MAX_UNIT_MASS, can_lag, lag_notes, unit_mass, wind_at
from ..storage.properties import cached_property
from .module_samples import LaggedWeather, ThermalSamples, select_thermal

Value = TypeVar("Value")
THERMAL_MODELS = [key for key, model in MODELS.items() if not model.fixed]
SAM_NOCT = "sam_noct"
_SURFACE_SIDE = 41


@dataclass(frozen=True)
class Fitted:
    fit: ModuleFit
    parameters: Parameters
    bounds: dict[str, Bounds | None]
    scores: dict[str, float]
    unit_mass: float | None  # None for a steady fit

    @property
    def usable(self) -> bool:
        return not self.fit.on_bound and self.fit.scales[0] > 0


@dataclass(frozen=True)
class HeldOut:
    scores: dict[str, float]
    by_day: np.ndarray  # sums of squared errors


class ThermalAnalysis:
    def __init__(self, analysis: Analysis, day_stride: int = 1) -> None:
        """With a `day_stride` of n, only every nth day is fitted."""
        self._day_stride = day_stride
        self.analysis = analysis = analysis.with_every_role
        self.study = analysis.study
        self.settings = self.study.temperature
        roles = "poa_global", "temp_air", "temp_module"
        require_roles(analysis.table, analysis.reading.loaded.catalog, roles, "columns")
        self.can_lag = can_lag(analysis.table.step)
        self.lagged = self.settings.transient and self.can_lag  # which fits the views show
        self.efficiency = self.study.reference.efficiency or self.settings.efficiency  # for SAM
        self.wind_height = self.settings.wind_height_m or self.study.site.wind_height_m
        site = self.study.site.model_dump(include={"bifaciality", "wind_height_m", "mounting"})
        dates = self.study.intervals.start, self.study.intervals.end
        thermal = self.settings.model_dump(exclude={"transient", "in_power_fits"})
        table = analysis.reading.loaded.table
        self._inputs = [table, site, dates, exclusion_settings(self.study), thermal]

    def cached(
        self, name: str, label: str, compute: Callable[[], Value], *variant: object
    ) -> Value:
        """Compute a stage, or take it from the cache. `variant` tells apart stages of the same name."""
        which = repr((self._day_stride, *variant))
        return self.analysis.stages.cached(name, which, self._inputs, label, lambda _: compute())()

    @cached_property
    def samples(self) -> ThermalSamples:
        if self._day_stride > 1:
            all_days = ThermalAnalysis(self.analysis)
            return all_days.samples.only(all_days.days.of_point % self._day_stride == 0)
        select = partial(select_thermal, self.analysis.table, self.study)
        return self.cached("thermal", "Selecting samples", select)

    @cached_property
    def points(self) -> pd.DataFrame:
        return self.samples.points

    @cached_property
    def measured(self) -> np.ndarray:
        return self.points["temp_module"].to_numpy()

    @cached_property
    def days(self) -> Days:
        return days_of(self.points)

    @cached_property
    def _smoother(self) -> LaggedWeather:
        return LaggedWeather(self.samples, self.study)

    @cached_property
    def _usual_lag(self) -> Weather:
        return self._smoother.lagged(unit_mass(self.study))

    def wind_ratio(self, height: float) -> float:
        """Wind at a height over the fitted wind; 1 if the anemometer's height is not stated."""
        return float(wind_at(np.ones(1), height, self.study)[0]) / self.samples.wind_factor

    def weather(self, mass: float | None) -> Weather:
        """The fitted samples' weather: steady if `mass` is None, or else lagged for that mass in kg/m²."""
        if mass is None:
            return Weather.of(self.points)
        return self._usual_lag if mass == unit_mass(self.study) else self._smoother.lagged(mass)

    def _fit_errors(
        self, model: Model, weather: Weather, measured: np.ndarray, near: float | None = None
    ) -> np.ndarray:
        """Fit the model, and return modelled less measured temperature."""
        fit = module_fit.fit_module(model, weather, measured, self.settings.objective, near)
        return module_fit.predict(model, weather, fit.scales, fit.shape) - measured

    def _best_mass(self, model: Model) -> float:
        def cost(mass: float) -> float:
            errors = self._fit_errors(model, self._smoother.lagged(mass), self.measured)
            absolute = self.settings.objective == "mae"
            return float(np.abs(errors).sum() if absolute else errors @ errors)

        return float(minimize_scalar(cost, bounds=(1, MAX_UNIT_MASS), options={"xatol": 0.02}).x)

    def _fit(
        self, model: Model, measured: np.ndarray, mass: float | None, near: float | None
    ) -> Fitted:
        weather, objective, known = self.weather(mass), self.settings.objective, ~np.isnan(measured)
        fit = module_fit.fit_module(model, weather, measured, objective, near)
        modelled = module_fit.predict(model, weather, fit.scales, fit.shape)
        bounds = module_fit.parameter_bounds(model, weather, measured, objective, fit, self.days)
        agreement = scores.scores(modelled[known], measured[known])
        return Fitted(fit, fit.parameters(model), bounds, agreement, mass)

    def _attempt(self, key: str, lagged: bool) -> Fitted | str:
        """The fit, or the reason why the data does not determine it."""

        def compute() -> Fitted | str:
            try:
                mass = unit_mass(self.study) if lagged else None
                if lagged and self.settings.fit_mass:
                    mass = self._best_mass(MODELS[key])
                return self._fit(MODELS[key], self.measured, mass, None)
            except Undetermined as cause:
                return str(cause)

        return self.cached("modulefit", f"Fitting {MODELS[key].label}", compute, key, lagged)

    def fits(self, lagged: bool) -> dict[str, Fitted]:
        """Fits to the mean of the sensors, for the models that the data determines."""
        attempts = {key: self._attempt(key, lagged) for key in THERMAL_MODELS}
        return {key: attempt for key, attempt in attempts.items() if isinstance(attempt, Fitted)}

    def fitted(self, key: str, lagged: bool) -> Fitted:
        """One of `fits`, without fitting the others."""
        attempt = self._attempt(key, lagged)
        if isinstance(attempt, str):
            raise KeyError(key)
        return attempt

    def modelled(self, key: str, lagged: bool) -> np.ndarray:
        fitted = self.fitted(key, lagged)
        weather = self.weather(fitted.unit_mass)
        return module_fit.predict(MODELS[key], weather, fitted.fit.scales, fitted.fit.shape)

    def score_held_out(self, predicted: np.ndarray | None) -> HeldOut | None:
        if predicted is None:
            return None
        by_day = self.days.sums((predicted - self.measured) ** 2)
        return HeldOut(scores.scores(predicted, self.measured), by_day)

    def held_out(self, key: str, lagged: bool) -> HeldOut | None:
        def compute() -> HeldOut | None:
            fitted = self.fits(lagged)[key]
            inputs = self.weather(fitted.unit_mass), self.measured, self.settings.objective
            predicted = module_fit.held_out(MODELS[key], *inputs, fitted.fit, self.days)
            return self.score_held_out(predicted)

        return self.cached("moduleheldout", "Leaving days out", compute, key, lagged)

    def by_sensor(self, key: str, lagged: bool) -> dict[str, Fitted]:
        def compute() -> dict[str, Fitted]:
            mean, fits = self.fits(lagged)[key], {}
            mass, near = mean.unit_mass, mean.fit.shape
            for name, values in self.samples.sensors.items():
                with suppress(Undetermined):  # the health checks report a sensor without values
                    fits[name] = self._fit(MODELS[key], values.to_numpy(), mass, near)
            return fits

        if self.samples.sensors.shape[1] == 1:
            return {self.samples.sensors.columns[0]: self.fits(lagged)[key]}
        return self.cached("modulesensors", "Fitting each sensor", compute, key, lagged)

    def published_parameters(self) -> dict[str, Parameters]:
        """Each model's published values. ASTM has none, so it gets Sandia's tangent at NOCT conditions."""
        mounting = self.study.site.mounting
        values = {key: for_mounting(key, mounting).published for key in THERMAL_MODELS}
        rise = float(MODELS["sandia"].rise(values["sandia"], 800, 1))
        slope = values["sandia"]["b"] * rise
        values["astm"] = {"b": (rise - slope) / 800, "c": slope}
        values["ross"] = {"noct": self.settings.noct}
        values[SAM_NOCT] = {"noct": self.settings.noct, "efficiency": self.efficiency}
        return values if self.samples.has_wind else {"ross": values["ross"]}

    def published(self, lagged: bool) -> dict[str, dict[str, float]]:
        """The scores of each model at its published values."""

        def rise(key: str, values: Parameters, g: np.ndarray, v: np.ndarray) -> list[np.ndarray]:
            if key == SAM_NOCT:
                return [noct_sam(g, 0.0, v, values["noct"], values["efficiency"])]
            return [MODELS[key].rise(values, g, v)]

        def compute() -> dict[str, dict[str, float]]:
            weather, by_model = self.weather(unit_mass(self.study) if lagged else None), {}
            for key, values in self.published_parameters().items():
                (term,) = weather.lagged(partial(rise, key, values))
                by_model[key] = scores.scores(weather.lagged_air() + term[:, 0], self.measured)
            return by_model

        label = "Scoring published values"
        return self.cached("published", label, compute, lagged, self.efficiency)

    def sam_noct(self, lagged: bool, wind_ratio: float) -> tuple[float, float]:
        """The NOCT that fits best in SAM's formula, and its RMSE. The wind is scaled by `wind_ratio`."""

        def compute() -> tuple[float, float]:
            weather = self.weather(unit_mass(self.study) if lagged else None)
            # The rise is proportional to NOCT − 20 °C, so a NOCT of 21 gives the rise per degree.
            (term,) = weather.lagged(
                lambda g, v: [noct_sam(g, 0, wind_ratio * v, 21, self.efficiency)]
            )
            rise = self.measured - weather.lagged_air()
            scale = module_fit.solve_scales(term, rise, self.settings.objective)[0]
            return 20 + float(scale[0]), float(np.sqrt(np.mean((term @ scale - rise) ** 2)))

        return self.cached("samnoct", "Fitting NOCT", compute, lagged, wind_ratio, self.efficiency)

    def gain_by_step(self, key: str) -> pd.DataFrame:
        """RMSE with and without lag, refitted on what a logger at 1 to 10 minutes would record."""

        def compute() -> pd.DataFrame:
            step, rows = self.analysis.table.step, dict[int, list[float]]()
            fitted = self.fitted(key, True)
            for minutes in (m for m in range(1, 11) if 60 * m % step == 0):
                samples = self.samples.every(60 * minutes, step)
                if len(samples.rows) < module_fit.MIN_POINTS:
                    continue
                smoother = LaggedWeather(samples, self.study)
                measured = samples.points["temp_module"].to_numpy()
                if MODELS[key].fits_wind and np.ptp(smoother.steady.wind_speed) < 0.01:
                    continue
                rows[minutes] = []
                for weather in (smoother.steady, smoother.lagged(fitted.unit_mass or 0)):
                    errors = self._fit_errors(MODELS[key], weather, measured, fitted.fit.shape)
                    rows[minutes].append(float(np.sqrt(np.mean(errors**2))))
            return pd.DataFrame(list(rows.values()), list(rows), ["steady", "transient"])

        return self.cached("gain", "Trying coarser steps", compute, key)

    def energy_errors(self, key: str) -> dict[str, dict[str, float]]:
        """The energy error that the steady and the transient fit would cause, as a share of the energy."""
        gamma, poa = self.study.reference.gamma_pdc, self.points["poa_global"].to_numpy()
        energy = poa @ temperature_factor(self.measured, gamma)
        shares = {}
        for name, lagged in (("steady", False), ("transient", True)):
            errors = gamma * poa * (self.modelled(key, lagged) - self.measured) / energy
            shares[name] = {"net": float(errors.sum()), "absolute": float(np.abs(errors).sum())}
        return shares

    @cached_property
    def rise(self) -> np.ndarray:
        return self.measured - self.points["temp_air"].to_numpy()

    @cached_property
    def wind_bins(self) -> tuple[pd.DataFrame, float]:
        """The line of rise against irradiance in each wind bin, and the p-value of the slopes' trend."""
        poa, wind = self.points["poa_global"].to_numpy(), self.points["wind_speed"].to_numpy()
        bins = scores.wind_bins(poa, wind, self.rise)
        return bins, scores.slope_p_value(bins.index.to_numpy(), bins["slope"].to_numpy())

    def rise_by_bins(
        self, group: str, width: float, x: str, x_width: float
    ) -> dict[float, pd.DataFrame]:
        groups, along = self.points[group].to_numpy(), self.points[x].to_numpy()
        return scores.binned_means(groups, width, along, x_width, self.rise)

    def surface(self, lagged: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        """A grid of Sandia's a and b around the fit, and the RMSE at each pair."""

        def compute() -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
            fitted = self.fits(lagged).get("sandia")
            if not fitted or np.isnan(fitted.parameters["a"]):
                return None
            a = fitted.parameters["a"] + np.linspace(-0.6, 0.6, _SURFACE_SIDE)
            b = fitted.parameters["b"] + np.linspace(-0.12, 0.12, _SURFACE_SIDE)
            weather = self.weather(fitted.unit_mass)
            return a, b, module_fit.rmse_surface(weather, self.measured, a, b)

        return self.cached("modulesurface", "Drawing the error surface", compute, lagged)

    def notes(self) -> list[Note]:
        # A fitted lag works at any step, so this is a warning only if the study asks for Prilliman's.
        level: Level = "warning" if self.settings.transient else "info"
        no_lag = [replace(note, level=level) for note in lag_notes(self.analysis.table.step)]
        notes = self.samples.notes + no_lag
        mass_was_fitted = self.lagged and self.settings.fit_mass
        for key in THERMAL_MODELS:
            attempt, label = self._attempt(key, self.lagged), MODELS[key].label
            if isinstance(attempt, str):
                text = f"{label} could not be fitted: {attempt}."
                notes.append(Note("not_fitted", text, "warning"))
            elif not attempt.usable:
                text = f"The {label} fit ended on a bound or has the sun cooling the module; do not use it."
                notes.append(Note("doubtful_fit", text, "warning"))
            elif mass_was_fitted and not 1.1 < (attempt.unit_mass or 0) < MAX_UNIT_MASS - 0.1:
                text = f"The search for the unit mass ended on a bound for {label}."
                notes.append(Note("doubtful_mass", text, "warning"))
        if len(self.days) < MIN_DAYS:
            text = (
                f"Too few days: intervals need {MIN_DAYS} and held-out scores need 2. The "
                "coefficients hold only for the weather they were fitted on."
            )
            notes.append(Note("few_days", text, "warning"))
        return notes
