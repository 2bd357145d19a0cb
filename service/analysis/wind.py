"""How far does reporting wind move the ratio, and what removes that?"""

from dataclasses import dataclass

from ...models.temperature.library import ASTM, ROSS
from ..capacity.site_heat import SiteHeat, site_heat
from ..capacity.thermometers import read_thermometers
from ..capacity.wind_bias import Tested, WindBias, WindEffect, compare_remedies, wind_effect
from ..samples.thermal_lag import lag_settings
from ..storage.properties import cached_property
from ..storage.stages import Stage, Stages, Tick
from .capacity_test import CapacityTest
from .model_fits import ModelFits
from .reading import Reading
from .selection import PointSelection


@dataclass
class WindEffects:
    stages: Stages
    reading: Reading
    selection: PointSelection
    models: ModelFits
    test: CapacityTest

    def _tested(self, key: str) -> Tested:
        test = self.test
        return Tested(self.models.fits(key), test.capacities(key).values, test.sampling_bounds(key))

    def effect_of(self, key: str) -> WindEffect:
        return wind_effect(key, self._tested(key), self.selection.points.has_wind)

    @cached_property
    def effect(self) -> WindEffect:
        return self.effect_of(self.test.model)

    @cached_property
    def _site_heat_stage(self) -> Stage[SiteHeat]:
        reading, study, points = self.reading, self.reading.study, self.selection.points
        thermometers = None
        if "temp_module" in reading.columns and points.has_wind and points.fitted:
            thermometers = read_thermometers(self.stages.runner, reading.data, reading.loaded)

        def compute(tick: Tick) -> SiteHeat:
            readings = thermometers() if thermometers else None
            return site_heat(reading.table, study, points, self.test.expected, readings)

        inputs = [self.test.expected_stage, thermometers, study.reference, lag_settings(study)]
        inputs.append(study.temperature.cell_offset)
        return self.stages.cached("siteheat", "", inputs, "Estimating how much wind cools", compute)

    @property
    def site_heat(self) -> SiteHeat:
        return self._site_heat_stage()

    @cached_property
    def bias(self) -> WindBias:
        key = self.test.model if self.reading.library[self.test.model].fits_wind else ASTM.key

        def compute(tick: Tick) -> WindBias:
            study, points = self.reading.with_capacity.study, self.selection.points
            context = self.site_heat, study, points, self.test.expected
            return compare_remedies(key, self._tested(key), self._tested(ROSS.key), *context, tick)

        inputs = [self.test.capacities_stage(key), self._site_heat_stage]
        return self.stages.cached("windbias", key, inputs, "Trying the remedies", compute)()
