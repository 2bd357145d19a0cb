"""Weigh every note on a test, and give a verdict for the intervals that no error holds back."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce

from ...data.messages import InputError, Mend, Note, by_urgency, listing
from ..analysis import Analysis
from ..capacity import uncertainty
from ..capacity.uncertainty import Verdict
from ..checks.answers import covers, with_keep
from ..checks.running import data_notes, one_for_each_cause
from ..checks.thermometers import ambient
from ..samples.cell_temperature import modelling_offer
from ..settings.procedure import Accepted
from ..settings.study_files import stated_settings
from ..settings.study_models import roles_in_ratio, uses_thermometer
from .exclusions import passes_by_exclusions
from .run_notes import every_finding
from .weighing import Ratio, Weigher, concerned, ratios_of


@dataclass(frozen=True)
class Judgement:
    notes: list[Note]
    withheld: frozenset[str]  # the labels of the intervals whose ratio is provisional
    why_no_verdict: str | None  # why no interval has a verdict

    @property
    def accepted(self) -> list[Note]:
        return [note for note in self.notes if note.accepted]


def _ratios_after(analysis: Analysis, mends: Sequence[Mend]) -> list[Ratio]:
    answers = [mend.settings for mend in mends]
    study = stated_settings(analysis.stated) | {"accepted": None}  # an acceptance changes no ratio

    def compute() -> list[Ratio]:
        analysis.runner.progress("Weighing the findings", 0)
        try:
            other = reduce(Analysis.changed, answers, analysis)
            return ratios_of(
                other, (other if any("test" in each for each in answers) else analysis).test.model
            )
        except InputError:
            return []

    simulation = analysis.expected_files and analysis.expected_files.key
    return analysis.runner.stage(
        "weighing", [analysis.data.key, simulation, study, answers], compute
    )()


def _why_unjudged(analysis: Analysis) -> str | None:
    if analysis.test.expected.kind == "reference" and analysis.reading.estimated_capacity:
        return (
            "The reference rests on a DC capacity estimated from this data, so the ratio's level "
            "says nothing. A pass or fail needs the true capacity and your own expected data."
        )
    if analysis.test.expected.kind == "reference":
        return (
            "The built-in reference rests on assumed losses, so it gives no pass or fail. "
            "Add your own expected data for one."
        )
    if analysis.reading.estimated_capacity:
        return "The DC capacity is only estimated. State it (site.dc_capacity_kw) to get a pass or fail."
    if analysis.study.test.tolerance is None:
        return "State a tolerance (test.tolerance) to get a pass or fail."
    return None


def unweighed_notes(analysis: Analysis) -> list[Note]:
    return by_urgency([with_keep(n) for n in one_for_each_cause(every_finding(analysis), analysis)])


def _unless_unused(note: Note, analysis: Analysis) -> Note:
    """A fault in weather that the ratio does not use is told, and holds no verdict back."""
    roles = {"temp_air", "wind_speed"} - roles_in_ratio(analysis.study)
    unused = {name for role in roles for name in analysis.table.columns.get(role, ())}
    # An ambient that contradicts the module sensors may be the one that is right.
    if note.side != "data" or note.code in ambient.signs or not note.subject:
        return note
    if note.level == "info" or not set(note.subject) <= unused:
        return note
    return replace(note, level="warning", settled=True, weighing="The ratio does not use it.")


def _weighed_notes(analysis: Analysis, ratios: list[Ratio], threshold: float) -> list[Note]:
    weigher = Weigher(ratios, threshold, lambda mends: _ratios_after(analysis, mends))
    passing, notes = {ratio.label for ratio in ratios if ratio.value >= threshold}, []
    found = [_unless_unused(note, analysis) for note in every_finding(analysis)]
    distinct = one_for_each_cause(found, analysis, weigher.weigh)
    for note in weigher.together(distinct):
        changes = [move.change for move in weigher.moves(note)] if note.level == "error" else []
        is_loss = max(changes, default=1) > 0
        notes.append(with_keep(note, bool(passing & set(note.undecided)), is_loss))
    return by_urgency(notes)


def _with_modelling_offer(note: Note, analysis: Analysis) -> Note:
    """With no sound module sensor left, a model is the way on. It is another procedure, and not weighed."""
    sensors = set(analysis.table.columns.get("temp_module", ()))
    is_of_module = note.side == "data" and bool(sensors & set(note.subject))
    has_spare = any("columns" in mend.settings for mend in note.mends)
    is_stuck = note.level == "error" and is_of_module and not has_spare
    if not (is_stuck and uses_thermometer(analysis.study) and "temp_air" in analysis.table.sensors):
        return note
    return replace(note, mends=(*note.mends, modelling_offer(analysis.table)))


def idle_acceptances(analysis: Analysis, notes: list[Note]) -> list[Accepted]:
    """The study's acceptances that no finding needs any longer."""
    standing = [note for note in notes if note.accepted]
    return [e for e in analysis.study.accepted if not any(covers(e, note) for note in standing)]


def judge(analysis: Analysis) -> Judgement:
    ratios, threshold = ratios_of(analysis, analysis.test.model), analysis.test.threshold
    notes = (
        _weighed_notes(analysis, ratios, threshold)
        if ratios and threshold
        else unweighed_notes(analysis)
    )
    notes = [_with_modelling_offer(note, analysis) for note in notes]
    errors = [note for note in notes if note.level == "error"]
    withheld = frozenset(
        label
        for note in errors
        for label in note.undecided or (r.label for r in concerned(note, ratios))
    )
    if idle := list(
        dict.fromkeys(f'"{entry.code}"' for entry in idle_acceptances(analysis, notes))
    ):
        text = f"The study accepts {listing(idle)}, but no finding takes that acceptance. It has no effect."
        notes.append(Note("nothing_to_accept", text))
    why_no_verdict = _why_unjudged(analysis)
    if not why_no_verdict and withheld and len(withheld) == len(ratios):
        why_no_verdict = (
            "The ratio is provisional: there is no pass or fail until "
            f"{'the error is' if len(errors) == 1 else 'the errors are'} answered."
        )
    return Judgement(notes, withheld, why_no_verdict)


def judgement(analysis: Analysis) -> Judgement:
    return analysis.stages.once("judgement", lambda: judge(analysis))


def weighed_data_notes(analysis: Analysis, read: Analysis | None = None) -> list[Note]:
    """The notes on the data, as the test has weighed them. `read` may have more roles than the test."""
    notes, weighed = data_notes(read or analysis), {}
    with suppress(InputError):  # there is no test
        if analysis.study.test.tolerance is not None and analysis.test.threshold:
            weighed = {
                (n.code, n.wording, n.subject, n.spans): n for n in judgement(analysis).notes
            }
    return by_urgency([weighed.get((n.code, n.wording, n.subject, n.spans), n) for n in notes])


def every_note(analysis: Analysis) -> list[Note]:
    """The weighed notes, and those on heat loss, which cannot move the ratio and are not weighed."""
    return by_urgency([*judgement(analysis).notes, *analysis.wind.site_heat.notes])


def unjudged(analysis: Analysis, key: str, n: int) -> Verdict:
    """The ratio's whole interval in interval `n`, and whether it has enough data. No check is run."""
    study, test = analysis.study, analysis.test
    if study.test.sensor_spread:
        both = math.hypot(study.test.irradiance_uncertainty, test.sensor_spreads.get(n, 0))
        with_spread = study.test.model_copy(update={"irradiance_uncertainty": both})
        study = study.model_copy(update={"test": with_spread})
    fit, capacity = analysis.models.fits(key).values[n], test.capacities(key).values[n]
    bounds = test.sampling_bounds(key)[n]
    return uncertainty.verdict(analysis.points.intervals[n], fit, capacity, bounds, study)


def verdicts(analysis: Analysis, key: str) -> dict[int, Verdict]:
    judged, threshold, by_interval = judgement(analysis), analysis.test.threshold, {}
    # The findings are weighed on the contract's ratio, so no model gets a verdict without it.
    agreed = analysis.test.capacities(analysis.test.model).values
    for n, capacity in analysis.test.capacities(key).values.items():
        provisional = analysis.points.intervals[n].label in judged.withheld
        verdict = replace(unjudged(analysis, key, n), provisional=provisional)
        if threshold and n in agreed and not (provisional or verdict.incomplete):
            verdict = verdict.against(threshold, capacity.ratio)
        is_dependent = bool(verdict.passed) and passes_by_exclusions(analysis, key, n)
        by_interval[n] = replace(verdict, by_exclusions=is_dependent)
    return by_interval
