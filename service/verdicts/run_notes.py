"""The notes that qualify a test's fits and ratios."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...data.messages import Note, by_urgency, count, listing
from ...models.fitting.resampling import MIN_DAYS
from ...models.temperature.library import MODELS
from ..analysis import Analysis
from ..capacity.fits import is_windless
from ..samples.dc_capacity import estimate_note
from .both_sides import extrapolation_notes, shape_notes, wind_notes


def model_labels(keys: list[str]) -> str:
    names = [MODELS[key].label for key in keys]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def _problem_notes(code: str, verb: str, problems: dict[str, dict[int, str]]) -> Iterator[Note]:
    """One note for each kind of cause, naming the models that it affects."""
    causes: dict[str, dict[str, Counter[str]]] = {}
    for key, by_interval in problems.items():
        for cause in by_interval.values():
            kind = cause.split(":")[0].split(" at ")[0]
            causes.setdefault(kind, {}).setdefault(key, Counter())[cause] += 1
    for models in causes.values():
        most = max(models.values(), key=Counter.total)
        where = count(most.total(), "interval")
        text = f"{model_labels(list(models))} {verb} in {where}: {next(iter(most))}."
        yield Note(code, text, "warning")


def estimate_notes(analysis: Analysis) -> list[Note]:
    capacity = analysis.reading.estimated_capacity
    return [estimate_note(capacity)] if capacity else []


def fit_notes(analysis: Analysis) -> list[Note]:
    problems = {key: analysis.models.fits(key).problems for key in analysis.study.models}
    unfitted = _problem_notes("not_fitted", "could not be fitted", problems)
    on_points = [*analysis.points.notes, *analysis.quality.point_notes]
    return [*estimate_notes(analysis), *on_points, *unfitted]


def capacity_notes(analysis: Analysis) -> list[Note]:
    points, side = analysis.points, analysis.test.expected
    problems = {key: analysis.test.capacities(key).problems for key in analysis.study.models}
    notes = [*side.notes, *_problem_notes("no_ratio", "gave no ratio", problems)]
    if side.kind != "reference":
        notes += [*shape_notes(analysis), *wind_notes(analysis)]
    frames = [frame for frame in side.points.values() if len(frame)]
    if side.kind != "reference" and points.has_wind and any(map(is_windless, frames)):
        text = "The expected data has no varying wind, so it is regressed without a wind term."
        notes.append(Note("expected_windless", text, "warning"))
    notes += extrapolation_notes(analysis)
    if short := [i.label for i in points.fitted.values() if len(i.days) < MIN_DAYS]:
        text = (
            f"There is no 95 % interval in {count(len(short), 'interval')} ({listing(short, 3)}): "
            f"too few days, as resampling needs points on {MIN_DAYS} or more."
        )
        notes.append(
            Note("few_days", text, "warning" if len(points.fitted) == len(short) else "info")
        )
    ratios = [c.ratio for c in analysis.test.capacities(analysis.test.model).values.values()]
    if side.kind != "reference" and ratios and not 0.7 < np.median(ratios) < 1.3:
        text = (
            f"A ratio of {np.median(ratios):.3g} is implausible. Check the units of power on both "
            "sides, and that the simulation is of this plant."
        )
        notes.append(Note("implausible_ratio", text, "warning", possible_effect=math.inf))
    if analysis.test.model != analysis.study.test.model and ratios:
        text = (
            f"The test's model, {model_labels([analysis.study.test.model])}, is not chosen or cannot be "
            f"fitted, so the result is given for {model_labels([analysis.test.model])}."
        )
        notes.append(Note("other_test_model", text, "warning"))
    return notes


def unweighed_notes(analysis: Analysis) -> list[Note]:
    return by_urgency(
        [*analysis.quality.data_notes, *fit_notes(analysis), *capacity_notes(analysis)]
    )
