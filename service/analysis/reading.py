"""What do the files hold? The table, its columns, and the study completed by what was detected."""

from dataclasses import dataclass, replace
from typing import Any

from ...data.messages import InputError, Mend
from ...data.table import Table
from ..samples.dc_capacity import estimate_dc_capacity
from ..samples.loading import Loaded, load
from ..samples.points import power_floor
from ..samples.role_mends import with_other_roles
from ..settings.study import Study, merged
from ..settings.study_files import all_settings
from ..settings.study_models import Library, library_of
from ..storage.dataset import Dataset
from ..storage.properties import cached_property
from ..storage.stages import Stages


@dataclass
class Reading:
    stages: Stages
    data: Dataset
    stated: Study  # as the user gave it
    every_role: bool

    @cached_property
    def loaded(self) -> Loaded:
        return load(self.stages.runner, self.data, self.stated, self.every_role)

    @property
    def columns(self) -> dict[str, list[str]]:
        return self.loaded.measured().columns | self.loaded.unread

    @property
    def study(self) -> Study:
        """The stated study, with a known layout's settings where it states none."""
        return self.loaded.study

    @cached_property
    def library(self) -> Library:
        return library_of(self.study)

    @property
    def table(self) -> Table:
        return self.loaded.table()

    def keeping_roles(self, mend: Mend) -> Mend:
        """A mend that changes one role's columns, with the other roles' columns named too."""
        if "columns" not in mend.settings:
            return mend
        return with_other_roles(mend, self.columns, self.table.notes)

    @cached_property
    def full_study(self) -> Study:
        """The study with the detected columns, units and power floor written in."""
        table = self.loaded.measured()
        found: dict[str, Any] = {
            "columns": self.columns,
            "units": {role: u[0] for role, u in table.units.items() if len(set(u)) == 1},
        }
        if self.study.site.dc_capacity_kw:
            found["filters"] = {"min_power_kw": power_floor(self.study)}
        return Study.model_validate(merged(all_settings(self.study), found))

    @cached_property
    def estimated_capacity(self) -> float | None:
        """In kW. None if the study states the DC capacity, or the data cannot tell it."""
        study = self.study
        if study.site.dc_capacity_kw:
            return None
        return self.stages.cached(
            "dccapacity", "", [self.loaded.table, study.site.bifaciality, study.reference],
            "Estimating the DC capacity", lambda _: [estimate_dc_capacity(self.table, study)],
        )()[0]  # fmt: skip

    @property
    def dc_capacity(self) -> float:
        if capacity := self.study.site.dc_capacity_kw or self.estimated_capacity:
            return capacity
        raise InputError(
            "The DC capacity is not known, and there is too little power in sunshine to estimate "
            "it. Set it in kW as site.dc_capacity_kw."
        )

    @cached_property
    def with_capacity(self) -> Loaded:
        """`loaded` with any estimated DC capacity in its study, which checks and saving must not see."""
        if not self.estimated_capacity:
            return self.loaded
        site = self.study.site.model_copy(update={"dc_capacity_kw": self.estimated_capacity})
        return replace(self.loaded, study=self.study.model_copy(update={"site": site}))
