"""Faiman with sky loss or a fitted lag, and Fuentes. These need measured module temperature."""

from dataclasses import dataclass

import numpy as np

from ...data.messages import Note
from ...data.time.seconds import index_seconds
from ...models.fitting import module_fit, scores
from ...models.fitting.resampling import Bounds
from ...models.fitting.sky_and_lag import LONGEST_LAG, VARIANTS, SkyFit, SkyLagFitter
from ...models.temperature import fuentes
from ...models.temperature.library import Parameters
from ...models.temperature.weather import Weather
from ...models.undetermined import Undetermined
from ..samples.thermal_lag import WEATHER_ROLES
from ..storage.properties import cached_property
from .module_fits import HeldOut, ThermalAnalysis

FUENTES = "fuentes"
SKY_MODELS = list(VARIANTS)
_FUENTES_MEMORY = 2 * 3600  # s
# A value outside these is mostly a sensor's offset: the loss to a clear, dry sky is about 150 W/m².
_PLAUSIBLE = {"sky_loss": (-100, 300), "sky_view": (-1, 3)}


@dataclass(frozen=True)
class SkyFitted:
    fit: SkyFit
    bounds: dict[str, Bounds | None]

    @property
    def parameters(self) -> Parameters:
        return self.fit.parameters

    @property
    def usable(self) -> bool:
        return not self.fit.on_bound and self.fit.scales[0] > 0


class SkyFits:
    def __init__(self, thermal: ThermalAnalysis) -> None:
        self.thermal, self.objective = thermal, thermal.settings.objective
        measured_sky = thermal.samples.long_wave is not None
        self.keys = [
            key
            for key, variant in VARIANTS.items()
            if thermal.samples.has_wind and (measured_sky or variant.sky != "sky_view")
        ]

    @cached_property
    def _fitter(self) -> SkyLagFitter:
        samples = self.thermal.samples
        needed = samples.lead_up(2 * LONGEST_LAG)
        weather = samples.frame[WEATHER_ROLES].to_numpy()
        if samples.long_wave is not None:
            weather = np.column_stack([weather, samples.long_wave])
        seconds, step = index_seconds(samples.frame.index), self.thermal.analysis.table.step
        rows = needed.searchsorted(samples.rows)
        return SkyLagFitter(seconds[needed], weather[needed], rows, step)

    def _fit(self, key: str, measured: np.ndarray, near: SkyFit | None = None) -> SkyFitted | None:
        try:
            fit = self._fitter.fit(VARIANTS[key], measured, self.objective, near)
        except Undetermined:
            return None  # plain Faiman then fails too, and its note says why
        return SkyFitted(fit, self._fitter.bounds(fit, measured, self.objective, self.thermal.days))

    @cached_property
    def fits(self) -> dict[str, SkyFitted]:
        def compute() -> dict[str, SkyFitted]:
            attempts = {key: self._fit(key, self.thermal.measured) for key in self.keys}
            return {key: fitted for key, fitted in attempts.items() if fitted}

        return self.thermal.cached("skyfits", "Fitting sky loss and lag", compute)

    def modelled(self, key: str) -> np.ndarray:
        return self._fitter.predict(self.fits[key].fit)

    def held_out(self, key: str) -> HeldOut | None:
        """Every coefficient, the time constant too, is fitted again without the days it predicts."""
        thermal, on_all_days = self.thermal, self.fits[key].fit

        def refitted(measured: np.ndarray) -> np.ndarray:
            fit = self._fitter.fit(on_all_days.variant, measured, self.objective, on_all_days)
            return self._fitter.predict(fit)

        def compute() -> HeldOut | None:
            predicted = module_fit.in_folds(refitted, thermal.measured, thermal.days)
            return thermal.score_held_out(predicted)

        return thermal.cached("skyheldout", "Leaving days out", compute, key)

    def by_sensor(self, key: str) -> dict[str, tuple[SkyFitted, dict[str, float]]]:
        """Each sensor's fit and its scores."""

        def compute() -> dict[str, tuple[SkyFitted, dict[str, float]]]:
            results, mean, alone = {}, self.fits[key], self.thermal.samples.sensors.shape[1] == 1
            for name, values in self.thermal.samples.sensors.items():
                measured, known = values.to_numpy(), values.notna().to_numpy()
                if fitted := mean if alone else self._fit(key, measured, mean.fit):
                    modelled = self._fitter.predict(fitted.fit)
                    results[name] = fitted, scores.scores(modelled[known], measured[known])
            return results

        return self.thermal.cached("skysensors", "Fitting each sensor", compute, key)

    @property
    def fuentes_parameters(self) -> Parameters:
        height = self.thermal.wind_height or fuentes.WIND_HEIGHT
        return {"noct_installed": self.thermal.settings.noct, "wind_height": height}

    def fuentes(self) -> HeldOut | None:
        """Fuentes's scores. Nothing is fitted, so every day counts as held out."""
        samples = self.thermal.samples

        def compute() -> HeldOut | None:
            needed = samples.lead_up(_FUENTES_MEMORY)
            past = samples.frame.iloc[needed]
            seconds, weather = index_seconds(past.index), Weather.of(past)
            modelled = fuentes.fuentes(seconds, weather, *self.fuentes_parameters.values())
            return self.thermal.score_held_out(modelled[needed.searchsorted(samples.rows)])

        return self.thermal.cached(FUENTES, "Fuentes", compute) if samples.has_wind else None

    def notes(self, key: str) -> list[Note]:
        """A warning if this model's fitted sky loss is physically implausible."""
        fitted, variant = self.fits[key], VARIANTS[key]
        if not variant.sky:
            return []
        (low, high), value = _PLAUSIBLE[variant.sky], fitted.parameters[variant.sky]
        if low <= value <= high:
            return []
        text = (
            f"{variant.label} has a {variant.sky} of {value:.3g}, which no sky explains. It is "
            "making up for something else: check the ambient and module sensors, and look for "
            "snow. Do not use its coefficients elsewhere."
        )
        return [Note("doubtful_sky_loss", text, "warning")]
