"""What is wrong with the data? The notes of the checks on the samples and on the points."""

from dataclasses import dataclass, replace

from ...data.messages import Mend, Note
from ..capacity.cross_checks import sensor_spreads
from ..health.checks import check_health
from ..health.exclusion_clock import exclusion_clock_settings
from ..health.population import population_notes
from ..samples.role_mends import with_other_roles
from ..samples.sample_filters import exclusion_settings
from ..storage.properties import cached_property
from ..storage.stages import Stages
from .reading import Reading
from .selection import PointSelection


def _offers_exclusions(note: Note) -> bool:
    return any("exclusions" in mend.settings for mend in note.mends)


@dataclass
class DataQuality:
    stages: Stages
    reading: Reading
    selection: PointSelection

    @cached_property
    def health(self) -> list[Note]:
        study, table = self.reading.study, self.reading.loaded.table
        site = study.site.model_dump(
            include={"dc_capacity_kw", "ac_limit_kw", "bifaciality", "longitude"}
        )
        inputs = [table, site, exclusion_settings(study), study.reference.gamma_pdc]
        inputs += [study.time, exclusion_clock_settings(study)]
        return self.stages.cached(
            "health", "", inputs, "Checking the data", lambda _: check_health(table(), study)
        )()

    def keeping_roles(self, mend: Mend) -> Mend:
        """A mend that changes one role's columns, with the other roles' columns named too."""
        if "columns" not in mend.settings:
            return mend
        return with_other_roles(mend, self.reading.columns, self.reading.table.notes)

    @property
    def data_notes(self) -> list[Note]:
        table = self.reading.table
        simulated = [Note("simulated", "This data is simulated.")] if table.simulated else []
        notes = [*simulated, *self.health, *self.reading.loaded.preset.notes, *table.notes]
        return [replace(note, mends=tuple(map(self.keeping_roles, note.mends))) for note in notes]

    @property
    def point_notes(self) -> list[Note]:
        """On groups of points whose power does not follow irradiance as the rest does."""
        study, points = self.reading.study, self.selection.stage
        known = [span for note in self.health if _offers_exclusions(note) for span in note.spans]
        return self.stages.cached(
            "population", "", [points, study.reference.gamma_pdc, known], "Checking the points",
            lambda _: population_notes(self.reading.table, study, points(), known),
        )()  # fmt: skip

    @property
    def sensor_spreads(self) -> dict[int, float]:
        points, weighted = self.selection.stage, "poa_global" in self.reading.study.weights
        return self.stages.cached(
            "sensorspreads", "", [points, weighted], "Comparing the sensors",
            lambda _: sensor_spreads(self.reading.table, points(), weighted),
        )()  # fmt: skip
