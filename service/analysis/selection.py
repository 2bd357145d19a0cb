"""Which points remain? The samples filtered, averaged and grouped into intervals."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..samples.clear_sky import GEOMETRY, find_clear
from ..samples.loading import require_roles
from ..samples.model_inputs import OtherInputs, other_inputs
from ..samples.points import Points, conditions_by_interval, select_points
from ..samples.sample_filters import Samples, exclusion_settings, filter_samples
from ..samples.thermal_lag import lag_settings
from ..storage.properties import cached_property
from ..storage.stages import Stage, Stages, Tick
from .reading import Reading

if TYPE_CHECKING:
    from . import Analysis

_WITHOUT_BAND = {"reporting": {"side": None, "method": "mean"}, "filters": {"irradiance_band": 0}}


@dataclass
class PointSelection:
    stages: Stages
    reading: Reading
    changed: Callable[[dict[str, Any]], "Analysis"]  # the same files under other settings

    def _samples_stage(self) -> Stage[Samples]:
        loaded, study, table = self.reading.loaded, self.reading.study, self.reading.table
        require_roles(table, loaded.catalog, ("poa_global", "temp_air", "power"), "columns")
        site, clear = study.site, None
        if study.filters.clear_sky:
            clear = self.stages.cached(
                "clear", "", [loaded.table, site.model_dump(include=GEOMETRY)], "Finding clear skies",
                lambda _: find_clear(table, site),
            )  # fmt: skip
        dates = study.intervals.start, study.intervals.end
        tracker = study.filters.backtracking and site.model_dump(include=GEOMETRY)
        limits = site.bifaciality, site.ac_limit_kw, study.filters.clipping, tracker
        return self.stages.cached(
            "samples", "", [loaded.table, clear, limits, dates, exclusion_settings(study)], "Filtering",
            lambda _: filter_samples(table, study, clear() if clear else None),
        )  # fmt: skip

    @cached_property
    def stage(self) -> Stage[Points]:
        study, samples = self.reading.study, self._samples_stage()
        inputs = [
            samples,
            self.reading.dc_capacity,
            study.intervals,
            study.filters,
            study.reporting,
        ]
        inputs.append(study.temperature.in_power_fits and lag_settings(study))
        # The band needs the reporting conditions, so the expected side gives them without it.
        source = self.changed(_WITHOUT_BAND) if study.reporting.side == "expected" else None
        inputs.append(source and source.test.expected_stage)
        reading, chosen = self.reading, [self.reading.library[key] for key in study.models]
        others = other_inputs(self.stages.runner, reading.data, reading.loaded, chosen, "power")
        inputs.append(others)

        def compute(tick: Tick) -> Points:
            given = None
            if source:
                given = conditions_by_interval(source.points, source.test.expected.points, study)
            return select_points(
                reading.with_capacity, samples(), given, others() if others else OtherInputs()
            )

        return self.stages.cached("points", "", inputs, "Averaging", compute)

    @property
    def points(self) -> Points:
        return self.stage()
