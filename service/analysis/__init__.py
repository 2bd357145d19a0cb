"""One data set under one study. Every result is a cached stage, computed when it is asked for."""

from typing import Any

from ...data.table import Table
from ..samples.points import Points
from ..settings.study import Study
from ..settings.study_files import mended, parse_study, stated_settings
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
        self.data, self.expected_files = data, expected_files
        self.stages = stages = Stages(runner)
        self.reading = Reading(stages, data, study, every_role)
        self.selection = PointSelection(stages, self.reading, self.changed)
        self.models = ModelFits(stages, self.reading, self.selection)
        self.test = CapacityTest(stages, self.reading, self.selection, self.models, expected_files)
        self.wind = WindEffects(stages, self.reading, self.selection, self.models, self.test)

    @cached_property
    def with_every_role(self) -> "Analysis":
        """The same with every role read. The capacity test reads only the roles that it uses."""
        if not self.reading.loaded.unread:
            return self
        return Analysis(self.runner, self.data, self.stated, self.expected_files, every_role=True)

    def changed(self, settings: dict[str, Any]) -> "Analysis":
        """The same files under a study to which these settings are applied, as a mend's are."""
        study = parse_study(mended(stated_settings(self.stated), settings))
        return Analysis(self.runner, self.data, study, self.expected_files)

    @property
    def study(self) -> Study:
        return self.reading.study

    @property
    def table(self) -> Table:
        return self.reading.table

    @property
    def points(self) -> Points:
        return self.selection.points
