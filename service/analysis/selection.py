"""Which points remain? The samples filtered, averaged and grouped into intervals."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...data.messages import InputError
from ...models.temperature.correction import CORRECTED
from ..samples.cell_temperature import require_source
from ..samples.clear_sky import GEOMETRY, find_clear
from ..samples.loading import require_roles
from ..samples.model_inputs import OtherInputs, other_inputs
from ..samples.points import Points, conditions_by_interval, select_points
from ..samples.sample_filters import Samples, exclusion_settings, filter_samples
from ..samples.thermal_lag import lag_settings
from ..settings.study_models import needed_roles, source_model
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
        needed = needed_roles(study)
        roles = tuple(r for r in ("poa_global", "poa_rear", "temp_air", "power") if r in needed)
        require_roles(table, loaded.catalog, roles, "columns")
        if CORRECTED.key in study.models:
            require_source(loaded)
        site, clear = study.site, None
        if study.filters.clear_sky:
            clear = self.stages.cached(
                "clear", "", [loaded.table, site.model_dump(include=GEOMETRY)], "Finding clear skies",
                lambda _: find_clear(table, site),
            )  # fmt: skip
        dates = study.intervals.start, study.intervals.end
        tracker = study.filters.backtracking and site.model_dump(include=GEOMETRY)
        limits = site.bifaciality, site.ac_limit_kw, study.filters.clipping, tracker
        inputs = [loaded.table, clear, limits, dates, exclusion_settings(study), sorted(needed)]
        return self.stages.cached(
            "samples", "", inputs, "Filtering",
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
        thermal = None
        if CORRECTED.key in study.models:
            thermal = source_model(study, study.corrected.source)
            inputs += [
                reading.library[CORRECTED.key].published,
                study.is_corrected,
                study.site.mounting,
            ]
            inputs.append(thermal and (thermal.key, thermal.equation, thermal.published))
            chosen += [thermal] if thermal else []
        others = other_inputs(self.stages.runner, reading.data, reading.loaded, chosen, "power")
        inputs.append(others)

        def compute(tick: Tick) -> Points:
            given, further = None, others() if others else OtherInputs()
            if thermal and (absent := further.problems.keys() & thermal.other_inputs):
                raise InputError(
                    f'"{thermal.label}" cannot give the cell temperature: '
                    f"{further.problems[min(absent)]}. Change corrected.source."
                )
            if source:
                given = conditions_by_interval(source.points, source.test.expected.points, study)
            return select_points(reading.with_capacity, samples(), given, further)

        return self.stages.cached("points", "", inputs, "Averaging", compute)

    @property
    def points(self) -> Points:
        return self.stage()
