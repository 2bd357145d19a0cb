"""The settings that cannot apply to the open study. The page hides them, unless they are stated."""

from collections.abc import Iterator

from ...service.analysis import Analysis
from ...service.reexports import CORRECTED, ROLE_LABELS
from .controls import all_fields

_OF_A_TRACKER = "site.max_angle", "site.gcr", "site.backtrack", "filters.backtracking"
_OF_A_SIMULATION = (
    "expected.kind", "expected.share", "expected.stops", "expected.window_days", "expected.start",
    "expected.end", "expected.rear", "expected.time.", "expected.columns.", "expected.units.",
)  # fmt: skip


def _idle(analysis: Analysis) -> Iterator[str]:
    """Each is a path, or the start of several."""
    study, columns = analysis.study, analysis.reading.columns
    if not analysis.reading.loaded.preset.rows:
        yield "site.row"
    yield from ("site.tilt", "site.azimuth") if study.site.tracking else _OF_A_TRACKER
    if CORRECTED.key not in (study.test.model, *study.models):
        yield "corrected."
    if not study.corrected.rear_term:
        yield "reporting.poa_rear"
    if study.intervals.single:
        yield "intervals.days"
    if not (analysis.expected_files or study.expected.column):
        yield from _OF_A_SIMULATION
    for role in ROLE_LABELS:
        if not columns.get(role):
            yield f"units.{role}"
        if len(columns.get(role, ())) < 2:
            yield f"weights.{role}"


def idle_settings(analysis: Analysis) -> list[str]:
    idle = set(_idle(analysis))
    groups = tuple(path for path in idle if path.endswith("."))
    return [f.path for f in all_fields() if f.path in idle or f.path.startswith(groups)]
