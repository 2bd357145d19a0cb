"""How far does the source of the cell temperature move a corrected test's ratio?"""

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from ...data.messages import InputError
from ...models.fitting.pooling import median_of
from ...models.fitting.resampling import Bounds
from ...models.temperature.correction import CORRECTED
from ..analysis import Analysis
from ..settings.corrected import MODULE, SOURCE_LABELS
from ..storage.stages import Tick
from .judgement import unjudged


@dataclass(frozen=True)
class BySource:
    source: str
    label: str
    ratio: float  # of several intervals, the median
    ratio_95: Bounds | None
    cell_temperature: float  # the points' mean, in °C
    points: int


def source_labels(analysis: Analysis) -> dict[str, str]:
    """The study's source, then the thermometer and the models with published values. Or none."""
    study, library = analysis.study, analysis.library
    if CORRECTED.key not in study.models:
        return {}
    keys = [study.corrected.source, *[MODULE] * ("temp_module" in analysis.reading.columns)]
    keys += [key for key, model in library.items() if "published" in model.uses]
    return {key: SOURCE_LABELS.get(key, key) for key in keys}


def _tested(analysis: Analysis, label: str) -> list[BySource]:
    if not (capacities := analysis.test.capacities(CORRECTED.key).values):
        return []
    ratios = [capacity.ratio for capacity in capacities.values()]
    bounds = [unjudged(analysis, CORRECTED.key, n).total for n in capacities]
    cells = pd.concat(analysis.points.intervals[n].points["temp_cell"] for n in capacities)
    source = analysis.study.corrected.source
    return [BySource(source, label, *median_of(ratios, bounds), float(cells.mean()), len(cells))]


def by_source(analysis: Analysis) -> list[BySource]:
    """The whole test again for each source that the data allows, the study's own first."""
    labels = source_labels(analysis)
    if not (labels and analysis.test.capacities(CORRECTED.key).values):
        return []

    def compute(tick: Tick) -> list[BySource]:
        found = []
        for done, (key, label) in enumerate(labels.items()):
            tick(done / len(labels))
            with suppress(InputError):  # the data lacks one of its inputs
                found += _tested(analysis.changed({"corrected": {"source": key}}), label)
        return found

    return analysis.stages.cached(
        "cellsources", "", analysis.all_inputs, "Trying other cell temperatures", compute
    )()
