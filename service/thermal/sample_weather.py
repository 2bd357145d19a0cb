"""The weather of the fitted samples, in the forms that the models need."""

from dataclasses import replace

import numpy as np

from ...data.time.seconds import index_seconds
from ...models.fitting.sky_and_lag import LONGEST_LAG, PastWeather
from ...models.temperature import transient
from ...models.temperature.model import WEATHER, Model
from ...models.temperature.weather import History, Weather
from ..samples.thermal_lag import wind_at
from ..settings.study import Study
from ..storage.properties import cached_property
from .module_samples import ThermalSamples

_HEAT_BALANCE_MEMORY = 2 * 3600  # s


class SampleWeather:
    def __init__(self, samples: ThermalSamples, study: Study, step: int) -> None:
        self.samples, self._study, self._step = samples, study, step
        self.steady = samples.weather(samples.rows)
        self._last: tuple[float | None, Weather] = None, self.steady

    def _lead_up(self, span: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows that the fitted samples remember, their seconds, and the fitted ones among them."""
        needed = self.samples.lead_up(span)  # which leaves out the nights
        seconds = index_seconds(self.samples.frame.index)[needed]
        return needed, seconds, needed.searchsorted(self.samples.rows)

    @cached_property
    def _earlier(self) -> tuple[Weather, transient.PrillimanWeights]:
        needed, seconds, rows = self._lead_up(transient.WINDOW_SECONDS)
        return self.samples.weather(needed), transient.PrillimanWeights(seconds, rows)

    def lagged(self, unit_mass: float | None) -> Weather:
        """Through Prilliman's lag, for a module of this mass in kg/m²; steady if that is None."""
        if unit_mass is None:
            return self.steady
        if unit_mass != self._last[0]:
            (earlier, lag), measured = (
                self._earlier,
                self.steady.wind_speed / self.samples.wind_factor,
            )
            wind = wind_at(measured, transient.MODULE_WIND_HEIGHT, self._study)
            inputs = earlier.poa_global, earlier.temp_air, earlier.wind_speed, earlier.others
            history = History(lag.weights(wind, unit_mass), *inputs)
            self._last = unit_mass, replace(self.steady, history=history)
        return self._last[1]

    @cached_property
    def past(self) -> PastWeather:
        needed, seconds, rows = self._lead_up(2 * LONGEST_LAG)
        weather = self.samples.frame[list(WEATHER)].to_numpy()
        if self.samples.long_wave is not None:
            weather = np.column_stack([weather, self.samples.long_wave])
        return PastWeather(seconds, weather[needed], rows, self._step)

    def simulated(self, model: Model) -> np.ndarray:
        """The temperature by a heat balance that steps through time."""
        assert model.simulate
        needed, seconds, rows = self._lead_up(_HEAT_BALANCE_MEMORY)
        return model.simulate(seconds, self.samples.weather(needed), *model.published.values())[
            rows
        ]
