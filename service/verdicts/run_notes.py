"""The notes that qualify a test's fits and ratios."""

from collections import Counter
from collections.abc import Iterator
from typing import get_args

from ...data.digits import brief
from ...data.messages import Mend, Note, count, listing
from ...models.fitting.resampling import MIN_DAYS
from ...models.temperature.correction import CORRECTED
from ..analysis import Analysis
from ..capacity.fits import is_windless
from ..checks.corrected import rear_term
from ..checks.registry import Scope
from ..checks.running import findings
from ..samples.dc_capacity import estimate_note
from ..settings.study import Study


def model_labels(analysis: Analysis, keys: list[str]) -> str:
    """For a sentence, in which an adjective alone would not do."""
    names = [analysis.library[key].label + " power" * (key == CORRECTED.key) for key in keys]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def _problem_notes(
    analysis: Analysis, code: str, verb: str, problems: dict[str, dict[int, str]]
) -> Iterator[Note]:
    """One note for each kind of cause, naming the models that it affects."""
    causes: dict[str, dict[str, Counter[str]]] = {}
    for key, by_interval in problems.items():
        for cause in by_interval.values():
            kind = cause.split(":")[0].split(" at ")[0]
            causes.setdefault(kind, {}).setdefault(key, Counter())[cause] += 1
    for models in causes.values():
        most = max(models.values(), key=Counter.total)
        where = count(most.total(), "interval")
        text = f"{model_labels(analysis, list(models))} {verb} in {where}: {next(iter(most))}."
        yield Note(code, text, "warning")


def estimate_notes(analysis: Analysis) -> list[Note]:
    capacity = analysis.reading.estimated_capacity
    return [estimate_note(capacity)] if capacity else []


def _test_remarks(analysis: Analysis, found: list[Note]) -> Iterator[Note]:
    points, side, keys = analysis.points, analysis.test.expected, analysis.study.models
    told = {span for note in found if note.code in rear_term.signs for span in note.spans}

    def untold(key: str, problems: dict[int, str]) -> dict[int, str]:
        spans = told if key == CORRECTED.key else ()
        return {n: cause for n, cause in problems.items() if points.intervals[n].span not in spans}

    unfitted = {key: untold(key, analysis.models.fits(key).problems) for key in keys}
    yield from _problem_notes(analysis, "not_fitted", "could not be fitted", unfitted)
    untested = {key: untold(key, analysis.test.capacities(key).problems) for key in keys}
    yield from _problem_notes(analysis, "no_ratio", "gave no ratio", untested)
    frames = [frame for frame in side.points.values() if len(frame)]
    if side.kind != "reference" and points.has_wind and any(map(is_windless, frames)):
        text = "The expected data has no varying wind, so it is regressed without a wind term."
        yield Note("expected_windless", text, "warning")
    if short := [i.label for i in points.fitted.values() if len(i.days) < MIN_DAYS]:
        text = (
            f"There is no 95 % interval in {count(len(short), 'interval')} ({listing(short, 3)}): "
            f"too few days, as resampling needs points on {MIN_DAYS} or more."
        )
        yield Note("few_days", text, "warning" if len(points.fitted) == len(short) else "info")
    used, agreed = analysis.test.model, analysis.study.test.model
    if used != agreed and analysis.test.capacities(used).values:
        text = (
            f"The test's model, {model_labels(analysis, [agreed])}, is not chosen or cannot be fitted, "
            f"so the result is given for {model_labels(analysis, [used])}."
        )
        yield Note("other_test_model", text, "warning")


def _corrected_remarks(study: Study) -> Iterator[Note]:
    if study.is_corrected and "gamma_pdc" not in study.reference.model_fields_set:
        text = (
            f"Power is corrected with an assumed γ of {brief(100 * study.reference.gamma_pdc)} %/°C. "
            "State the modules' own, as reference.gamma_pdc."
        )
        state = Mend("State γ", asks_for="reference.gamma_pdc")
        yield Note("gamma_assumed", text, "warning", (state,), settled=True)
    if study.corrected.rear_term and CORRECTED.key in study.models and not study.has_rear_term:
        text = "The rear term is not used, because the corrected model is not the contract's (test.model)."
        yield Note("idle_step", text, "warning")


def every_finding(analysis: Analysis) -> list[Note]:
    """Those of every check, and the remarks of every step of the test."""
    notes = [note for scope in get_args(Scope) for note in findings(analysis, scope)]
    notes += [*estimate_notes(analysis), *analysis.points.notes, *analysis.test.expected.notes]
    return [*notes, *_test_remarks(analysis, notes), *_corrected_remarks(analysis.study)]
