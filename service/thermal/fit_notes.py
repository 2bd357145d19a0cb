"""The notes on the fits to module temperature, and on the data as far as it bears on them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...data.messages import Level, Note, by_urgency, listing
from ...data.time.seconds import index_seconds
from ...models.capacity.filters import MIN_COVERAGE, overlapping
from ...models.fitting.resampling import MIN_DAYS
from ...models.temperature.model import Model, Parameters
from ...models.undetermined import Undetermined
from ..checks.registry import bends_temperature, is_about_power
from ..checks.running import data_notes
from ..samples.thermal_lag import MAX_UNIT_MASS, lag_notes
from ..storage.stages import Tick
from .comparison import Comparison
from .module_fits import Fitted, ThermalAnalysis
from .stability import instability, spread_text

_WORTH_A_WARNING = 0.25  # °C, which is about 0.1 % of the power


def _values_text(parameters: Parameters) -> str:
    return " and ".join(f"{name.upper()} {value:.3g}" for name, value in parameters.items())


def _weighed(note: Note, thermal: ThermalAnalysis) -> Note:
    """A finding that bends the fits, with what the plain model gives without its times."""
    key = thermal.plain_model

    def compute(tick: Tick) -> tuple[Parameters, float] | None:
        starts, step = index_seconds(thermal.points.index), thermal.analysis.table.step
        rest = ~overlapping(starts, step, note.spans)
        fitter = thermal.fitter(key, None)
        with suppress(Undetermined):
            fit = fitter.fit(np.where(rest, thermal.measured, np.nan))
            moved = (fitter.predict(fit) - thermal.modelled(key))[rest]
            return fit.parameters, float(np.sqrt(np.mean(moved**2)))
        return None

    cause = "Idle modules run hotter, and snow keeps them cold. " * is_about_power(note)
    # To count a loss against the plant is an answer for the capacity test alone.
    note = replace(note, mends=tuple(m for m in note.mends if m.kind != "keep"), weighing=cause)
    whole = thermal.fitted(key)
    if not (whole and (found := thermal.cached("without", "Weighing", compute, key, note.spans))):
        return note
    text = (
        f"{cause}Without these times {thermal.library[key].label} has {_values_text(found[0])}, not "
        f"{_values_text(whole.parameters)}: a change of {found[1]:.1f} °C."
    )
    slight = is_about_power(note) and found[1] < _WORTH_A_WARNING
    return replace(note, weighing=text, level="info" if slight else note.level)


def _mass_on_bound(model: Model, fitted: Fitted) -> bool:
    return not (model.fixed or 1.1 < (fitted.unit_mass or 0) < MAX_UNIT_MASS - 0.1)


def _on_each_fit(comparison: Comparison) -> Iterator[Note]:
    thermal, failed = comparison.thermal, dict[str, list[str]]()
    for key in thermal.tried():
        model, entry = thermal.library[key], comparison.entry(key, thermal.lagged)
        attempt, named = thermal.attempt(*entry), f'"{model.label}"'
        if isinstance(attempt, str):
            failed.setdefault(attempt, []).append(named)
            continue
        if not attempt.usable and not model.sky:  # a sky or a lag that is not there ends on a bound
            text = f"The fit of {named} {attempt.fit.doubt}. Do not use it."
            yield Note("doubtful_fit", text, "warning")
        elif entry.transient and thermal.settings.fit_mass and _mass_on_bound(model, attempt):
            text = f"The search for the unit mass ended on a bound for {named}."
            yield Note("doubtful_mass", text, "warning")
        if lacking := (total := len(thermal.points)) - attempt.samples:
            is_ranked = any(place.entry.key == key for place in comparison.ranking)
            text = f"{named} leaves out {lacking:,} of {total:,} samples, which lack one of its inputs. "
            text += (
                "All models are ranked without them."
                if is_ranked
                else f"To be ranked, it needs {MIN_COVERAGE:.0%} of them."
            )
            yield Note("input_gaps", text, "info" if is_ranked else "warning")
    for cause, labels in failed.items():
        yield Note("not_fitted", f"{listing(labels, 3)} could not be fitted: {cause}.", "warning")


def _on_the_sky(comparison: Comparison) -> Iterator[Note]:
    """Of the best model with sky loss or a fitted lag."""
    thermal = comparison.thermal
    usable = [key for key, f in thermal.fits().items() if f.usable and thermal.library[key].sky]
    ranked = [place.entry.key for place in comparison.ranking if place.entry.key in usable]
    for key in ranked[:1] or usable[-1:]:
        if name := comparison.implausible(key):
            text = (
                f"{thermal.library[key].label} has a {name} of {thermal.fit_of(key).parameters[name]:.3g}"
                ", which no sky explains. It is making up for something else: check the ambient and "
                "module sensors, and look for snow. Do not use its coefficients elsewhere."
            )
            yield Note("doubtful_sky_loss", text, "warning")


def _on_the_seasons(thermal: ThermalAnalysis) -> Iterator[Note]:
    if found := instability(thermal):
        text = (
            f"{thermal.library[thermal.plain_model].label}'s coefficients differ between the seasons by "
            f"more than chance: {spread_text(thermal)}. In the same weather, those of "
            f"{found.seasons[0].label} and of {found.seasons[1].label} are {found.gap:.1f} °C apart. "
            "Take that spread for their uncertainty, and not their 95 % intervals. The data cannot "
            "tell whether the array or a sensor changed."
        )
        yield Note("coefficients_unstable", text, "warning")


def fit_notes(comparison: Comparison) -> list[Note]:
    """Those on the fits themselves, and on what bends them."""
    thermal = comparison.thermal
    # A fitted lag works at any step, so this is a warning only if the study asks for Prilliman's.
    level: Level = "warning" if thermal.settings.transient else "info"
    notes = [_weighed(n, thermal) for n in data_notes(thermal.analysis) if bends_temperature(n)]
    notes += thermal.samples.notes
    notes += [replace(note, level=level) for note in lag_notes(thermal.analysis.table.step)]
    notes += [*_on_each_fit(comparison), *_on_the_sky(comparison), *_on_the_seasons(thermal)]
    if len(thermal.days) < MIN_DAYS:
        text = (
            f"Too few days: intervals need {MIN_DAYS} and held-out scores need 2. The "
            "coefficients hold only for the weather they were fitted on."
        )
        notes.append(Note("few_days", text, "warning"))
    return by_urgency(notes)


def other_notes(thermal: ThermalAnalysis) -> list[Note]:
    """The rest of those on the data, less the ones that concern only its power."""
    notes = data_notes(thermal.analysis)
    return [note for note in notes if not (bends_temperature(note) or is_about_power(note))]


def thermal_notes(comparison: Comparison) -> list[Note]:
    return by_urgency(other_notes(comparison.thermal) + fit_notes(comparison))
