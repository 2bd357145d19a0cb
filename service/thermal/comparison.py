"""ThermalRank all temperature models by their error on held-out days, and tell which are clearly worse."""

import math
from dataclasses import dataclass

import numpy as np

from ...models.fitting.resampling import Days, half_width
from ..storage.properties import cached_property
from .module_fits import HeldOut, ThermalAnalysis
from .sky_fits import FUENTES, SkyFits

TIE = 0.05  # °C; a smaller gap in RMSE is a tie, even if it is significant
MOST_RANKED = 20_000  # samples; a longer record is ranked on days spread evenly over it
_LEAST_DAYS = 30  # the ranking uses at least this many days, however many samples they hold


@dataclass(frozen=True)
class ThermalRank:
    key: str
    transient: bool  # through Prilliman's lag
    held_out: dict[str, float]
    excess: float  # °C by which the RMSE exceeds the best model's
    margin: float  # the 95 % half-width of `excess`; NaN with too few days

    @property
    def worse_than_best(self) -> bool | None:
        return None if np.isnan(self.margin) else self.excess > max(self.margin, TIE)


def rank(entries: dict[tuple[str, bool], HeldOut], days: Days) -> list[ThermalRank]:
    """Lowest RMSE first. Every model is resampled on the same days, so their weather cancels."""
    order = sorted(entries, key=lambda entry: entries[entry].scores["rmse"])
    draws = days.draws()
    sizes = draws @ np.bincount(days.of_point)
    resampled = {entry: np.sqrt(draws @ entries[entry].by_day / sizes) for entry in order}
    best, ranks = order[0], []
    for entry in order:
        excess = entries[entry].scores["rmse"] - entries[best].scores["rmse"]
        margin = half_width(resampled[entry] - resampled[best], len(days))
        ranks.append(ThermalRank(*entry, entries[entry].scores, excess, margin))
    return ranks


class Comparison:
    def __init__(self, thermal: ThermalAnalysis) -> None:
        self.thermal, self.sky = thermal, SkyFits(thermal)
        stride = min(math.ceil(len(thermal.points) / MOST_RANKED), len(thermal.days) // _LEAST_DAYS)
        self.ranked = ThermalAnalysis(thermal.analysis, stride) if stride > 1 else thermal

    @cached_property
    def ranking(self) -> list[ThermalRank]:
        """The usable fits, best first. Empty if no day can be held out."""
        ranked = self.ranked
        sky = self.sky if ranked is self.thermal else SkyFits(ranked)
        entries = {
            (key, lagged): ranked.held_out(key, lagged)
            for lagged in {False, ranked.can_lag}
            for key, fitted in ranked.fits(lagged).items()
            if fitted.usable
        }
        entries |= {
            (key, False): sky.held_out(key)
            for key, fitted in self.sky.fits.items()
            if fitted.usable and key in sky.fits
        }
        if not any(entries.values()):
            return []
        entries[FUENTES, False] = sky.fuentes()
        return rank({entry: scored for entry, scored in entries.items() if scored}, ranked.days)

    @property
    def sky_choice(self) -> str | None:
        """The key of the best-ranked model with sky loss or a fitted lag, which the views show."""
        usable = [key for key, fitted in self.sky.fits.items() if fitted.usable]
        ranked = [place.key for place in self.ranking if place.key in usable]
        return ranked[0] if ranked else usable[-1] if usable else None
