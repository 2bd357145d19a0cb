"""How does measured capacity compare with expected? The expected side, the ratios and their bounds."""

from dataclasses import dataclass
from typing import Any

from ...data.messages import InputError
from ...models.temperature.correction import CORRECTED
from ..capacity import cross_checks, expected
from ..capacity.expected import ExpectedSide
from ..capacity.fits import ByInterval, Capacity, capacities
from ..capacity.uncertainty import SamplingBounds, sampling_bounds
from ..settings.study_models import fitted_roles, source_model
from ..storage.dataset import Dataset
from ..storage.properties import cached_property
from ..storage.stages import Stage, Stages, Tick
from .model_fits import ModelFits
from .reading import Reading
from .selection import PointSelection


@dataclass
class CapacityTest:
    stages: Stages
    reading: Reading
    selection: PointSelection
    models: ModelFits
    expected_files: Dataset | None

    @cached_property
    def simulation(self) -> expected.Simulation | None:
        if self.expected_files is None:
            return None
        study = self.reading.with_capacity.study
        return expected.open_simulation(self.stages.runner, self.expected_files, study)

    @cached_property
    def expected_stage(self) -> Stage[ExpectedSide]:
        loaded = self.reading.with_capacity
        study, reference = loaded.study, loaded.study.reference
        if self.expected_files and study.expected.column:
            raise InputError("There is both an expected file and expected.column. Remove one.")
        simulation, points = self.simulation, self.selection.stage

        def compute(tick: Tick) -> ExpectedSide:
            if simulation:
                return expected.from_simulation(simulation.beside(loaded.table()), loaded, points())
            if study.expected.column:
                return expected.from_column(loaded, points())
            return expected.built_in(points(), study, reference.u_c, reference.u_v)

        inputs: list[Any] = [points, simulation.table if simulation else reference, study.expected]
        inputs.append(study.has_rear_term and study.site.bifaciality)
        if simulation or study.expected.column:
            inputs += [study.site.model_dump(exclude={"name"}), study.time, reference.gamma_pdc]
            inputs.append(sorted(fitted_roles(study)))
            if CORRECTED.key in study.models and (key := study.corrected.expected_source):
                source = source_model(study, key)
                inputs += [key, source and (source.equation, source.published)]
        return self.stages.cached("expected", "", inputs, "Preparing the expected side", compute)

    @property
    def expected(self) -> ExpectedSide:
        return self.expected_stage()

    @property
    def performance(self) -> cross_checks.Performance:
        reading, study = self.reading, self.reading.study
        inputs = [self.expected_stage, study.site.mounting, study.reference.gamma_pdc]
        found = self.stages.cached(
            "performance", "", inputs, "Summing the energy",
            lambda _: cross_checks.performance(reading.table, study, self.expected, reading.dc_capacity),
        )()  # fmt: skip
        # Against a capacity that was fitted to this power, it would only give the assumed losses back.
        return cross_checks.Performance(found.samples) if reading.estimated_capacity else found

    @property
    def sensor_spreads(self) -> dict[int, float]:
        points, weighted = self.selection.stage, "poa_global" in self.reading.study.weights
        return self.stages.cached(
            "sensorspreads", "", [points, weighted], "Comparing the sensors",
            lambda _: cross_checks.sensor_spreads(self.reading.table, points(), weighted),
        )()  # fmt: skip

    def capacities_stage(self, key: str) -> Stage[ByInterval[Capacity]]:
        fits, needed = self.models.fits_stage(key), self.reading.study.intervals.min_minutes
        return self.stages.cached(
            "capacities", key, [fits, self.expected_stage], f"Testing with {self.reading.library[key].label}",
            lambda tick: capacities(fits(), self.selection.points, self.expected, needed, tick),
        )  # fmt: skip

    def capacities(self, key: str) -> ByInterval[Capacity]:
        return self.capacities_stage(key)()

    def sampling_bounds(self, key: str) -> dict[int, SamplingBounds]:
        points, fits, found = (
            self.selection.stage,
            self.models.fits_stage(key),
            self.capacities_stage(key),
        )
        return self.stages.cached(
            "samplingbounds", key, [found], f"Resampling days for {self.reading.library[key].label}",
            lambda tick: sampling_bounds(points(), fits(), found().values, self.expected, tick),
        )()  # fmt: skip

    @property
    def threshold(self) -> float | None:
        """The lowest ratio that passes; None where no verdict can be asked for."""
        tolerance = self.reading.study.test.tolerance
        if (
            tolerance is None
            or self.expected.kind == "reference"
            or self.reading.estimated_capacity
        ):
            return None
        return 1 - tolerance

    @cached_property
    def model(self) -> str:
        """The contract's model if it is chosen and can be fitted; else the first that can."""
        study = self.reading.study
        if study.is_corrected:  # another regression would be another contract
            return CORRECTED.key
        keys = sorted(study.models, key=lambda key: key != study.test.model)
        return next((key for key in keys if self.models.fits(key).values), keys[0])
