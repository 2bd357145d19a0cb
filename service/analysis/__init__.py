"""One data set under one study. Every result is a cached stage, computed when it is asked for."""

from typing import Any

from ...data.table import Table
from ..capacity.expected.among_data import Sides
from ..samples.points import Points
from ..settings.study import Study
from ..settings.study_files import mended, parse_study, stated_settings
from ..settings.study_models import Library
from ..storage.dataset import Dataset
from ..storage.properties import cached_property
from ..storage.stages import Runner, Stages
from .capacity_test import CapacityTest
from .model_fits import ModelFits
from .reading import Reading
from .selection import PointSelection
from .wind import WindEffects


class Analysis:
    """Each part answers one question, and uses only the parts that are made before it."""

    def __init__(
        self,
        runner: Runner,
        data: Dataset,
        study: Study,
        expected_files: Dataset | None = None,
        every_role: bool = False,
    ) -> None:
        self.runner, self.stated = runner, study
        self.sides = Sides(data, expected_files, study)
        self.data, self.expected_files = self.sides.measured, self.sides.expected
        self.stages, self._every_role = Stages(runner), every_role

    @cached_property
    def reading(self) -> Reading:
        self.sides.require_measurements(self.runner)
        return Reading(self.stages, self.data, self.stated, self._every_role)

    @cached_property
    def selection(self) -> PointSelection:
        return PointSelection(self.stages, self.reading, self.changed)

    @cached_property
    def models(self) -> ModelFits:
        return ModelFits(self.stages, self.reading, self.selection)

    @cached_property
    def test(self) -> CapacityTest:
        parts = self.reading, self.selection, self.models
        return CapacityTest(self.stages, *parts, self.expected_files)

    @cached_property
    def wind(self) -> WindEffects:
        return WindEffects(self.stages, self.reading, self.selection, self.models, self.test)

    def _under(self, study: Study, every_role: bool = False) -> "Analysis":
        return Analysis(self.runner, self.sides.data, study, self.sides.expected_apart, every_role)

    @cached_property
    def with_every_role(self) -> "Analysis":
        """The same with every role read. The capacity test reads only the roles that it uses."""
        if not self.reading.loaded.unread:
            return self
        return self._under(self.stated, every_role=True)

    def changed(self, settings: dict[str, Any]) -> "Analysis":
        """The same files under a study to which these settings are applied, as a mend's are."""
        return self._under(parse_study(mended(stated_settings(self.stated), settings)))

    @property
    def all_inputs(self) -> list[Any]:
        """The key of a stage that runs the test again under other settings, and so may read any."""
        simulation = self.expected_files and self.expected_files.key
        return [self.data.key, simulation, stated_settings(self.stated)]

    @property
    def study(self) -> Study:
        return self.reading.study

    @property
    def library(self) -> Library:
        return self.reading.library

    @property
    def table(self) -> Table:
        return self.reading.table

    @property
    def points(self) -> Points:
        return self.selection.points
