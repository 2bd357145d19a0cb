"""Rank all temperature models by their error on held-out days, and tell which are clearly worse."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...models.capacity.filters import MIN_COVERAGE
from ...models.fitting import learner
from ...models.fitting.resampling import Days, half_width
from ...models.fitting.scores import scores
from ...models.temperature.library import SANDIA
from ...models.temperature.model import WEATHER
from ..storage.properties import cached_property
from .module_fits import ThermalAnalysis

TIE = 0.05  # °C; a smaller gap in RMSE is a tie, even if it is significant
MOST_RANKED = 20_000  # samples; a longer record is ranked on days spread evenly over it
_LEAST_DAYS = 30  # the ranking uses at least this many days, however many samples they hold
# A value outside these is mostly a sensor's offset: the loss to a clear, dry sky is about 150 W/m².
_PLAUSIBLE = {"sky_loss": (-100, 300), "sky_view": (-1, 3)}


class Entry(NamedTuple):
    key: str
    transient: bool = False  # through Prilliman's lag


@dataclass(frozen=True)
class ThermalRank:
    entry: Entry
    held_out: dict[str, float]
    excess: float  # °C by which the RMSE exceeds the best model's
    margin: float  # the 95 % half-width of `excess`; NaN with too few days

    @property
    def worse_than_best(self) -> bool | None:
        return None if np.isnan(self.margin) else self.excess > max(self.margin, TIE)


def rank(predicted: dict[Entry, np.ndarray], measured: np.ndarray, days: Days) -> list[ThermalRank]:
    """Lowest RMSE first. All are judged on the same samples and days, so their weather cancels."""
    shared = ~np.isnan(sum(predicted.values(), measured))
    measured, days = measured[shared], Days.of(days.of_point[shared])
    draws = days.draws()
    sizes = draws @ np.bincount(days.of_point)
    found, resampled = {}, {}
    for entry, values in predicted.items():
        found[entry] = scores(values[shared], measured)
        resampled[entry] = np.sqrt(draws @ days.sums((values[shared] - measured) ** 2) / sizes)
    best, *_ = order = sorted(found, key=lambda entry: found[entry]["rmse"])
    return [
        ThermalRank(
            entry,
            found[entry],
            found[entry]["rmse"] - found[best]["rmse"],
            half_width(resampled[entry] - resampled[best], len(days)),
        )
        for entry in order
    ]


class Comparison:
    def __init__(self, thermal: ThermalAnalysis) -> None:
        self.thermal = thermal
        stride = min(math.ceil(len(thermal.points) / MOST_RANKED), len(thermal.days) // _LEAST_DAYS)
        self.ranked = ThermalAnalysis(thermal.analysis, stride) if stride > 1 else thermal

    def label(self, entry: Entry) -> str:
        return self.thermal.library[entry.key].label + " with Prilliman's lag" * entry.transient

    def entry(self, key: str, lagged: bool) -> Entry:
        """With Prilliman's lag if that is asked for and the model takes it."""
        return Entry(key, lagged and self.thermal.library[key].takes_transient)

    def _held_out(self, key: str, lagged: bool) -> np.ndarray | None:
        """On the ranked days. A steady fit must be usable on all days too, since its values are given."""
        fits = [self.ranked.fitted(key, lagged), *([] if lagged else [self.thermal.fitted(key)])]
        return self.ranked.held_out(key, lagged) if all(f and f.usable for f in fits) else None

    @cached_property
    def ranking(self) -> list[ThermalRank]:
        """The usable fits, best first. Empty if no day can be held out."""
        ranked, predicted = self.ranked, dict[Entry, np.ndarray]()
        shared = np.ones(len(ranked.points), dtype=bool)
        for lagged in {False, ranked.can_lag}:
            for key in ranked.tried(lagged):
                values = self._held_out(key, lagged)
                # A formula whose input has wide gaps would leave the others few samples to share.
                if values is not None and (shared & ~np.isnan(values)).mean() >= MIN_COVERAGE:
                    predicted[Entry(key, lagged)], shared = values, shared & ~np.isnan(values)
        if all(ranked.library[entry.key].fixed for entry in predicted):
            return []
        return rank(predicted, ranked.measured, ranked.days)

    def implausible(self, key: str) -> str | None:
        """The name of the model's sky loss, if its fitted value is one that no sky explains."""
        fitted = self.thermal.fitted(key) if self.thermal.library[key].sky else None
        values = fitted.parameters if fitted else {}
        beyond = (n for n, (low, high) in _PLAUSIBLE.items() if not low <= values.get(n, 0) <= high)
        return next(beyond, None)

    def is_sound(self, entry: Entry) -> bool:
        """Whether its coefficients may be used elsewhere."""
        fitted = self.thermal.fitted(*entry)
        return bool(fitted and fitted.usable and not self.implausible(entry.key))

    @cached_property
    def recommended(self) -> Entry | None:
        """The best-ranked model that is sound. The charts open on it, and the pasted code leads with it."""
        return next((place.entry for place in self.ranking if self.is_sound(place.entry)), None)

    @property
    def first_shown(self) -> Entry:
        if self.recommended:
            return self.recommended
        lagged = self.thermal.lagged
        return Entry(
            SANDIA.key if self.thermal.fitted(SANDIA.key, lagged) else self.thermal.plain_model,
            lagged,
        )

    def listed(self, lagged: bool) -> list[Entry]:
        """The fits whose coefficients are given: the recommended one, and then each fitted model's."""
        entries = [self.recommended] if self.recommended else []
        for key in self.thermal.tried():
            model, entry = self.thermal.library[key], self.entry(key, lagged)
            # A sky or a lag that is not there ends on a bound, and Fuentes has no coefficients.
            if (
                (fitted := self.thermal.fitted(*entry))
                and not model.simulate
                and (fitted.usable or not model.sky)
            ):
                entries.append(entry)
        return list(dict.fromkeys(entries))

    @cached_property
    def learner(self) -> dict[str, float] | None:
        """The flexible learner's scores on the ranked days, if the study asks and days can be held out."""
        ranked = self.ranked

        def compute(tick: object) -> dict[str, float] | None:
            weather, rows = ranked.samples.frame[list(WEATHER)], ranked.samples.rows
            predicted = learner.learned(weather, rows, ranked.measured, ranked.days)
            return None if predicted is None else scores(predicted, ranked.measured)

        return (
            ranked.cached("learner", "Training the learner", compute)
            if ranked.settings.learner
            else None
        )
