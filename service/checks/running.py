"""Run the registry's checks as cached stages, and keep one finding for each cause."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from operator import attrgetter
from typing import Any

from ...data.messages import Mend, Note, by_urgency
from ...data.table import Table
from ...models.spans import overlap
from ..analysis import Analysis
from ..capacity.expected.simulation import about_expected
from ..samples.points import interval_spans
from ..samples.sample_filters import exclusion_settings
from ..settings.reading import Time
from ..storage.stages import Stage, Tick
from .answers import with_acceptance, with_keep
from .clocks import clock_against_sun
from .expected_file import expected_clock
from .given import Given
from .planes import weight_remarks
from .registry import BY_CODE, CHECKS, Check, Scope, bends_temperature
from .units import power_unit, units_of_both_sides

_LABELS = {
    "samples": "Checking the data",
    "points": "Checking the points",
    "simulation": "Checking the simulation",
    "ratio": "Comparing the two sides",
}
# The measured data tells more about the expected file than the sun or the stated capacity does.
_COMPARED = {clock_against_sun: expected_clock, power_unit: units_of_both_sides}


def _made_by(checks: tuple[Check, ...], notes: list[Note]) -> list[Note]:
    counting = (note for note in notes if note.level != "info" or note.cause == "reading")
    return [note for note in counting if BY_CODE.get(note.code) in checks]


def _bears_on(cause: Note, check: Check, table: Table) -> bool:
    """False for a finding about other columns than the check needs."""
    if bends_temperature(cause) and "temp_module" in check.needs:
        return True
    used = *check.needs, *check.also_uses
    unneeded = (names for role, names in table.columns.items() if role not in used)
    return not (check.needs and set(cause.subject) <= {n for names in unneeded for n in names})


def _run(checks: Iterable[Check], given: Given, earlier: list[Note]) -> list[Note]:
    notes: list[Note] = []
    for check in checks:
        causes = _made_by(check.hidden_by, earlier + notes)
        given.explained = [s for c in causes if _bears_on(c, check, given.table) for s in c.spans]
        notes += check.notes(given)
    return notes


def _on_expected_file(measured: Given, compared: list[Note]) -> list[Note]:
    if not (simulated := measured.simulated):
        return []
    study = measured.study
    own = {
        "time": Time(**study.expected.time.model_dump(include=set(Time.model_fields))),
        "exclusions": [],
        "sun_patches": [],
    }
    own["site"] = study.site.model_copy(update={"bifaciality": None})
    given = Given(measured.analysis, simulated.table, study.model_copy(update=own))
    answered = [check for check, better in _COMPARED.items() if _made_by((better,), compared)]
    checks = (check for check in CHECKS if check.also_expected and check not in answered)
    return list(map(about_expected, _run(checks, given, [])))


def _stage(analysis: Analysis, scope: Scope) -> Stage[list[Note]]:
    checks = [check for check in CHECKS if check.scope == scope]
    study, earlier = analysis.study, None
    inputs: list[Any] = [analysis.reading.loaded.table, exclusion_settings(study)]
    if analysis.table.computed:  # the answers for a simulation among the data depend on this
        inputs.append(analysis.sides.expected_apart is None)
    if scope == "points":
        inputs += [analysis.selection.stage, earlier := _stage(analysis, "samples")]
    elif scope == "simulation":
        inputs.append(analysis.test.expected_stage)
    elif scope == "ratio":
        inputs.append(analysis.test.capacities_stage(analysis.test.model))
    inputs += [attrgetter(path)(study) for check in checks for path in check.settings]

    def compute(tick: Tick) -> list[Note]:
        given = Given(analysis, analysis.table, study)
        notes = _run(checks, given, earlier() if earlier else [])
        return notes + (_on_expected_file(given, notes) if scope == "simulation" else [])

    return analysis.stages.cached(f"{scope}checks", "", inputs, _LABELS[scope], compute)


def findings(analysis: Analysis, scope: Scope) -> list[Note]:
    """All that the scope's checks find. With the samples come the remarks on reading the files."""
    if scope == "simulation" and analysis.test.expected.kind == "reference":
        return []
    notes, table = _stage(analysis, scope)(), analysis.table
    if scope == "samples":
        simulated = [Note("simulated", "This data is simulated.")] if table.simulated else []
        notes = [*simulated, *notes, *weight_remarks(table)]
        notes += [*analysis.reading.loaded.preset.notes, *table.notes]

    def completed(mend: Mend) -> Mend:
        return analysis.reading.keeping_roles(mend) if mend.settings.get("columns") else mend

    return [replace(note, mends=tuple(map(completed, note.mends))) for note in notes]


def _causes(symptom: Note, notes: list[Note], table: Table) -> list[Note]:
    if not (check := BY_CODE.get(symptom.code)):
        return []
    both_sides = check.scope in ("simulation", "ratio")
    return [
        cause
        for cause in _made_by(check.explained_by, notes)
        if (both_sides or cause.side == symptom.side) and _bears_on(cause, check, table)
        if check.needs or set(cause.subject) & set(symptom.subject)
    ]


def _position(note: Note) -> int:
    return CHECKS.index(BY_CODE[note.code]) if note.code in BY_CODE else 0


def one_for_each_cause(
    notes: list[Note], analysis: Analysis, weigh: Callable[[Note], Note] = lambda note: note
) -> list[Note]:
    """The notes, each weighed and with its acceptance, less those that another explains away.

    No verdict may rest on what is hidden. So a wrong reading that has symptoms becomes an error, and
    a symptom that holds the verdict back stays unless its cause does too, or its loss counts anyway.
    """
    kept, intervals = list[Note](), interval_spans(analysis.table, analysis.study)

    def weighed(note: Note) -> Note:
        return with_acceptance(weigh(note), analysis.study)

    for note in sorted(notes, key=_position):
        causes = _causes(note, kept, analysis.table)
        throughout = [cause for cause in causes if not cause.spans]
        if wrong := [
            cause for cause in throughout if cause.cause == "reading" and not cause.accepted
        ]:
            if note.level != "info":
                promoted = replace(wrong[0], level="error", undecided=())
                kept[kept.index(wrong[0])] = with_acceptance(promoted, analysis.study)
            continue
        spans = [span for cause in causes for span in cause.spans]
        touched = [i for i in intervals if any(overlap(i, span) > 0 for span in spans)]
        left = tuple(s for s in note.spans if not any(overlap(i, s) > 0 for i in touched))
        may_hide = note.cause == "unknown" or any(cause.level == "error" for cause in causes)
        if causes and not may_hide and weigh(note).level == "error":
            kept.append(weighed(note))
        elif not throughout and (left or not note.spans):
            kept.append(weighed(replace(note, spans=left)))
    return kept


def data_notes(analysis: Analysis) -> list[Note]:
    """The notes on the files and their samples, not weighed: they need no test."""
    notes = one_for_each_cause(findings(analysis, "samples"), analysis)
    return by_urgency([with_keep(note) for note in notes])
