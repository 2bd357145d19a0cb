"""Every model's fit to measured module temperature, steady and transient, as cached stages."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from ...models.fitting import module_fit
from ...models.fitting.formula_fit import FormulaFitter, Simulated
from ...models.fitting.module_fit import Fitter, ModuleFit, Resampled
from ...models.fitting.projected_fit import ProjectedFitter
from ...models.fitting.resampling import Bounds, Days
from ...models.fitting.scores import scores
from ...models.fitting.sky_and_lag import SkyLagFitter
from ...models.temperature.library import FAIMAN, LONG_WAVE, ROSS
from ...models.temperature.model import Parameters
from ...models.temperature.weather import Weather
from ...models.undetermined import Undetermined
from ..analysis import Analysis
from ..samples.loading import require_roles
from ..samples.model_inputs import OtherInputs, other_inputs
from ..samples.points import days_of
from ..samples.thermal_lag import MAX_UNIT_MASS, can_lag, unit_mass, wind_at
from ..settings.study_models import fitted_wind_height
from ..storage.properties import cached_property
from ..storage.stages import Stage, Tick
from .module_samples import ThermalSamples, sample_settings, select_thermal
from .sample_weather import SampleWeather

Value = TypeVar("Value")


@dataclass(frozen=True)
class Fitted:
    fit: ModuleFit
    resampled: Resampled
    scores: dict[str, float]
    samples: int
    unit_mass: float | None  # None without Prilliman's lag

    @property
    def parameters(self) -> Parameters:
        return self.fit.parameters

    @property
    def bounds(self) -> dict[str, Bounds | None]:
        return self.resampled.bounds(self.fit)

    @property
    def usable(self) -> bool:
        return not self.fit.doubt


class ThermalAnalysis:
    """A `key` names a model, and `lagged` says whether Prilliman's lag is added to it."""

    def __init__(self, analysis: Analysis, day_stride: int = 1) -> None:
        """With a `day_stride` of n, only every nth day is fitted."""
        self._day_stride = day_stride
        self.analysis = analysis = analysis.with_every_role
        self.study, self.library = analysis.study, analysis.library
        self.settings = self.study.temperature
        roles = "poa_global", "temp_air", "temp_module"
        require_roles(analysis.table, analysis.reading.loaded.catalog, roles, "columns")
        self.can_lag = can_lag(analysis.table.step)
        self.lagged = self.settings.transient and self.can_lag  # which fits the views show
        self.wind_height = fitted_wind_height(self.study)
        self._inputs = [analysis.reading.loaded.table, sample_settings(self.study)]
        self._weathers: dict[tuple[str, ...], SampleWeather] = {}

    def cached(
        self,
        name: str,
        label: str,
        compute: Callable[[Tick], Value],
        key: str = "",
        *variant: object,
    ) -> Value:
        """A stage's value, for the model with this `key` or for all. `variant` tells others apart."""
        inputs: list[object] = [*self._inputs]
        if model := self.library.get(key):
            inputs += [model.equation, list(model.published.items()), self._other_inputs.get(key)]
        which = repr((self._day_stride, key, *variant))
        return self.analysis.stages.cached(name, which, inputs, label, compute)()

    @cached_property
    def samples(self) -> ThermalSamples:
        if self._day_stride > 1:
            all_days = ThermalAnalysis(self.analysis)
            return all_days.samples.only(all_days.days.of_point % self._day_stride == 0)
        loaded = self.analysis.reading.loaded
        return self.cached("thermal", "Selecting samples", lambda _: select_thermal(loaded))

    @cached_property
    def points(self) -> pd.DataFrame:
        return self.samples.points

    @cached_property
    def measured(self) -> np.ndarray:
        return self.points["temp_module"].to_numpy()

    @cached_property
    def days(self) -> Days:
        return days_of(self.points)

    def tried(self, lagged: bool = False) -> list[str]:
        """The models' keys. One with a measured sky is left out, unless the data has that."""
        return [
            key
            for key, model in self.library.items()
            if "module" in model.uses and (model.takes_transient or not lagged)
            if not (model.sky and LONG_WAVE in model.inputs) or self.samples.long_wave is not None
        ]

    @property
    def plain_model(self) -> str:
        """The one whose steady fit PVsyst takes, or else the one that needs no wind."""
        return FAIMAN.key if self.fitted(FAIMAN.key) else ROSS.key

    def wind_ratio(self, height: float) -> float:
        """Wind at a height over the fitted wind; 1 if the anemometer's height is not stated."""
        return float(wind_at(np.ones(1), height, self.study)[0]) / self.samples.wind_factor

    @cached_property
    def _other_inputs(self) -> dict[str, Stage[OtherInputs] | None]:
        analysis = self.analysis
        read = partial(other_inputs, analysis.runner, analysis.data, analysis.reading.loaded)
        return {key: read([m], "temp_module") for key, m in self.library.items() if not m.sky}

    def weather_for(self, key: str) -> SampleWeather:
        """Raises Undetermined if the data lacks an input of the model."""
        stage = self._other_inputs.get(key)
        found = stage() if stage else OtherInputs()
        if self.library[key].uses_wind and not self.samples.has_wind:
            raise Undetermined("the data has no wind speed; choose columns.wind_speed to fit it")
        if found.problems:
            raise Undetermined(next(iter(found.problems.values())))
        if (names := tuple(found.values)) not in self._weathers:
            table = self.analysis.table
            samples = self.samples.with_others(pd.DataFrame(found.values, table.index))
            self._weathers[names] = SampleWeather(samples, self.study, table.step)
        return self._weathers[names]

    def fitter_in(self, weather: Weather, key: str, tick: Tick = lambda share: None) -> Fitter:
        """For a model that takes Prilliman's lag, in steady or lagged weather."""
        model, objective = self.library[key], self.settings.objective
        if model.projection:
            return ProjectedFitter(model, weather, objective)
        return FormulaFitter(model, weather, objective, tick)

    def fitter(self, key: str, mass: float | None, tick: Tick = lambda share: None) -> Fitter:
        """`mass` is the module's in kg/m², for Prilliman's lag."""
        model, weather = self.library[key], self.weather_for(key)
        if model.simulate:
            simulate = partial(
                self.cached, "simulated", model.label, lambda _: weather.simulated(model), key
            )
            return Simulated(model, simulate)
        if model.sky:
            return SkyLagFitter(model, weather.past, self.settings.objective)
        return self.fitter_in(weather.lagged(mass), key, tick)

    def _best_mass(self, key: str, tick: Tick) -> float:
        def cost(mass: float) -> float:
            fitter = self.fitter(key, mass, tick)
            errors = np.abs(fitter.predict(fitter.fit(self.measured)) - self.measured)
            return float(np.nansum(errors if self.settings.objective == "mae" else errors**2))

        return float(minimize_scalar(cost, bounds=(1, MAX_UNIT_MASS), options={"xatol": 0.02}).x)

    def fit_to(
        self, measured: np.ndarray, key: str, mass: float | None, near: ModuleFit | None, tick: Tick
    ) -> Fitted:
        """A fit to the samples at which `measured` has a value. It is not cached."""
        fitter = self.fitter(key, mass, tick)
        fit = fitter.fit(measured, near)
        modelled, resampled = fitter.predict(fit), fitter.resampled(fit, measured, self.days)
        used = int(np.isfinite(modelled - measured).sum())
        return Fitted(fit, resampled, scores(modelled, measured), used, mass)

    def attempt(self, key: str, lagged: bool = False) -> Fitted | str:
        """The fit to the mean of the sensors, or the reason why the data does not determine it."""
        model = self.library[key]

        def compute(tick: Tick) -> Fitted | str:
            try:
                mass = unit_mass(self.study) if lagged else None
                if lagged and self.settings.fit_mass and not model.fixed:
                    mass = self._best_mass(key, tick)
                return self.fit_to(self.measured, key, mass, None, tick)
            except Undetermined as cause:
                return str(cause)

        return self.cached("modulefit", f"Fitting {model.label}", compute, key, lagged)

    def fitted(self, key: str, lagged: bool = False) -> Fitted | None:
        return attempt if isinstance(attempt := self.attempt(key, lagged), Fitted) else None

    def fits(self, lagged: bool = False) -> dict[str, Fitted]:
        """Of the models that the data determines."""
        return {key: fitted for key in self.tried(lagged) if (fitted := self.fitted(key, lagged))}

    def fit_of(self, key: str, lagged: bool = False) -> Fitted:
        """One of `fits`, without fitting the others."""
        if not (fitted := self.fitted(key, lagged)):
            raise KeyError(key)
        return fitted

    def modelled(self, key: str, lagged: bool = False) -> np.ndarray:
        """NaN at the samples that lack an input of the model."""
        fitted = self.fit_of(key, lagged)
        return self.fitter(key, fitted.unit_mass).predict(fitted.fit)

    def held_out(self, key: str, lagged: bool = False) -> np.ndarray | None:
        """Each sample's temperature by a fit to other days; None if there is no such fit."""
        fitted = self.fit_of(key, lagged)

        def compute(tick: Tick) -> np.ndarray | None:
            fitter = self.fitter(key, fitted.unit_mass, tick)
            return module_fit.held_out(fitter, fitted.fit, self.measured, self.days)

        label = f"Leaving days out for {self.library[key].label}"
        return self.cached("moduleheldout", label, compute, key, lagged)

    def held_out_scores(self, key: str, lagged: bool = False) -> dict[str, float] | None:
        predicted = self.held_out(key, lagged)
        return None if predicted is None else scores(predicted, self.measured)

    def by_sensor(self, key: str, lagged: bool = False) -> dict[str, Fitted]:
        mean = self.fit_of(key, lagged)

        def compute(tick: Tick) -> dict[str, Fitted]:
            fits = {}
            for name, values in self.samples.sensors.items():
                with suppress(Undetermined):  # the health checks report a sensor without values
                    fits[name] = self.fit_to(values.to_numpy(), key, mean.unit_mass, mean.fit, tick)
            return fits

        if self.samples.sensors.shape[1] == 1:
            return {self.samples.sensors.columns[0]: mean}
        return self.cached("modulesensors", "Fitting each sensor", compute, key, lagged)

    def published(self, key: str, lagged: bool = False) -> dict[str, float] | None:
        """The model's scores at its published values; None if it has none, or lacks an input."""
        model = self.library[key]
        if "published" not in model.uses or (lagged and not model.takes_transient):
            return None
        if model.fixed and "module" in model.uses:
            return fitted.scores if (fitted := self.fitted(key, lagged)) else None

        def compute(tick: Tick) -> dict[str, float] | None:
            with suppress(Undetermined):
                weather = self.weather_for(key).lagged(unit_mass(self.study) if lagged else None)
                return scores(weather.modelled(model, model.published), self.measured)
            return None

        return self.cached("published", "Scoring published values", compute, key, lagged)
