"""What the test gives without the user's exclusions, sun patches, hours and ranges."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...data.messages import InputError
from ...data.time.seconds import index_seconds
from ..analysis import Analysis
from ..samples.clear_sky import seconds_of
from ..samples.sample_filters import CODES
from ..settings.study import Study
from .weighing import counterpart, ratios_of

_NONE: dict[str, Any] = {
    "exclusions": None,
    "sun_patches": None,
    "filters": {"first_hour": None, "last_hour": None, "ranges": None},
}
_FILTERS = [CODES[name] for name in ("exclusions", "time_of_day", "ranges")]


@dataclass(frozen=True)
class BeforeExclusions:
    ratio: float | None  # None if there would be no ratio
    share: float | None  # of that test's points, which the exclusions drop


def has_exclusions(study: Study) -> bool:
    filters = study.filters
    hours = filters.first_hour is not None or filters.last_hour is not None
    return bool(study.exclusions or study.sun_patches or filters.ranges or hours)


def _share(analysis: Analysis, whole: Analysis, label: str) -> float:
    starts = next(index_seconds(i.points.index) for i in whole.points.intervals if i.label == label)
    middles = seconds_of(analysis.table) + analysis.table.step // 2
    dropped = middles[np.isin(analysis.points.dropped_by, _FILTERS)]
    first, end = dropped.searchsorted([starts, starts + whole.points.period])
    return float(np.mean(end > first))


def before_exclusions(analysis: Analysis, key: str) -> dict[int, BeforeExclusions]:
    """For each interval in which the model has a ratio."""

    def compute() -> dict[int, BeforeExclusions]:
        tested = dict(
            zip(analysis.test.capacities(key).values, ratios_of(analysis, key), strict=True)
        )
        if not has_exclusions(analysis.study):
            return {n: BeforeExclusions(ratio.value, 0.0) for n, ratio in tested.items()}
        whole = analysis.stages.once("whole", lambda: analysis.changed(_NONE))
        try:
            others = ratios_of(whole, key)
        except InputError:
            others = []
        found = {n: counterpart(ratio, others) for n, ratio in tested.items()}
        return {
            n: BeforeExclusions(other.value, _share(analysis, whole, other.label))
            if other
            else BeforeExclusions(None, None)
            for n, other in found.items()
        }

    return analysis.stages.once(f"before exclusions {key}", compute)


def passes_by_exclusions(analysis: Analysis, key: str, n: int) -> bool:
    """Whether the ratio is under the threshold without the exclusions, and not with them."""
    before, threshold = before_exclusions(analysis, key)[n].ratio, analysis.test.threshold
    ratio = analysis.test.capacities(key).values[n].ratio
    return bool(threshold and before and before < threshold <= ratio)
