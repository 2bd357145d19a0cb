"""Weigh every note on a test, and give a verdict for the intervals that no error holds back."""

import math
from dataclasses import dataclass, replace

from ...data.messages import InputError, Mend, Note, by_urgency
from ..analysis import Analysis
from ..capacity import uncertainty
from ..capacity.uncertainty import Verdict
from ..settings.study_files import stated_settings
from ..storage.stages import Tick
from .run_notes import unweighed_notes
from .weighing import Ratio, Weighed, weigh


@dataclass(frozen=True)
class Judgement:
    notes: list[Note]
    withheld: frozenset[str]  # the labels of the intervals whose ratio is provisional
    why_no_verdict: str | None  # why no interval has a verdict


def ratios_of(analysis: Analysis, key: str) -> list[Ratio]:
    intervals = analysis.points.intervals
    return [
        Ratio(intervals[n].label, intervals[n].span, capacity.ratio)
        for n, capacity in analysis.test.capacities(key).values.items()
    ]


def _ratios_after(analysis: Analysis, mend: Mend) -> list[Ratio]:
    # Half the required data is too little for a verdict, but enough to measure a mend's effect.
    lenient = {"intervals": {"min_minutes": analysis.study.intervals.min_minutes / 2}}
    try:
        other = analysis.changed(mend.settings).changed(lenient)
        return ratios_of(other, (other if "test" in mend.settings else analysis).test.model)
    except InputError:
        return []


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


def _weighed(analysis: Analysis, ratios: list[Ratio]) -> list[Weighed]:
    notes = unweighed_notes(analysis)
    if not ratios or _why_unjudged(analysis):
        labels = frozenset(ratio.label for ratio in ratios)
        return [Weighed(note, labels) if note.level == "error" else Weighed(note) for note in notes]
    threshold = 1 - (analysis.study.test.tolerance or 0)

    def compute(tick: Tick) -> list[Weighed]:
        return [weigh(n, ratios, threshold, lambda m: _ratios_after(analysis, m)) for n in notes]

    simulation = analysis.expected_files and analysis.expected_files.key
    study = {k: v for k, v in stated_settings(analysis.stated).items() if k != "accepted"}
    inputs = [analysis.data.key, simulation, study]
    return analysis.stages.cached("weighing", "", inputs, "Weighing the doubts", compute)()


def judge(analysis: Analysis) -> Judgement:
    ratios = ratios_of(analysis, analysis.test.model)
    reasons = {accepted.code: accepted.reason for accepted in analysis.study.accepted}
    notes, withheld = [], set[str]()
    for weighed in _weighed(analysis, ratios):
        note = weighed.note
        if note.level == "error" and note.code in reasons:
            text = f"{note.text} Accepted by the analyst: {reasons[note.code]}"
            note = replace(note, text=text, level="warning", accepted=reasons[note.code])
        else:
            withheld |= weighed.withheld
        notes.append(note)
    for code in reasons.keys() - {note.code for note in notes if note.accepted}:
        text = f'The study accepts "{code}", but no error has that code.'
        notes.append(Note("nothing_to_accept", text))
    why_no_verdict = _why_unjudged(analysis)
    if not why_no_verdict and withheld and len(withheld) == len(ratios):
        errors = sum(note.level == "error" for note in notes)
        why_no_verdict = (
            "The ratio is provisional: there is no pass or fail until "
            f"{'the error is' if errors == 1 else 'the errors are'} mended, or accepted with a reason."
        )
    return Judgement(by_urgency(notes), frozenset(withheld), why_no_verdict)


def judgement(analysis: Analysis) -> Judgement:
    return analysis.stages.once("judgement", lambda: judge(analysis))


def every_note(analysis: Analysis) -> list[Note]:
    """The weighed notes, and those on heat loss, which cannot move the ratio and are not weighed."""
    return by_urgency([*judgement(analysis).notes, *analysis.wind.site_heat.notes])


def verdicts(analysis: Analysis, key: str) -> dict[int, Verdict]:
    intervals, fitted = analysis.points.intervals, analysis.models.fits(key).values
    judged, bounds = judgement(analysis), analysis.test.sampling_bounds(key)
    by_interval = {}
    for n, capacity in analysis.test.capacities(key).values.items():
        provisional = intervals[n].label in judged.withheld
        may_judge = not (judged.why_no_verdict or provisional)
        test = analysis.study.test
        if test.sensor_spread:
            spread = analysis.quality.sensor_spreads.get(n, 0)
            irradiance = math.hypot(test.irradiance_uncertainty, spread)
            test = test.model_copy(update={"irradiance_uncertainty": irradiance})
        verdict = uncertainty.verdict(intervals[n], fitted[n], capacity, bounds[n], test, may_judge)
        by_interval[n] = replace(verdict, provisional=provisional)
    return by_interval
