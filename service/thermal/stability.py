"""Do the coefficients hold? A model fitted again to each season, hour of the day and wind sector."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from ...data.time.seconds import index_seconds
from ...models.fitting.resampling import MIN_DAYS, Bounds
from ...models.fitting.scores import scores
from ...models.spans import DAY
from ...models.undetermined import Undetermined
from ..storage.stages import Tick
from .comparison import Entry
from .module_fits import Fitted, ThermalAnalysis

Grouping = Literal["season", "hour", "wind_sector"]
SEASONS = "January to March", "April to June", "July to September", "October to December"
SECTORS = "North", "East", "South", "West"
_HOURS = tuple(f"{hour:02}:00 to {hour + 1:02}:00" for hour in range(24))
SEASON_DAYS = 21  # fewer are a spell of weather
MATTERS = 1.0  # °C, which is about 0.4 % of the power


@dataclass(frozen=True)
class Group:
    label: str
    days: int
    own: Fitted | None  # the fit to this group alone; None if it gives no usable one
    samples: int
    overall: dict[str, float]  # the scores here of the fit to all samples


@dataclass(frozen=True)
class Instability:
    """The two seasons whose coefficients are surely furthest apart."""

    seasons: tuple[Group, Group]
    gap: float  # °C, RMS, between what the two give in the same weather


def _groups(thermal: ThermalAnalysis, by: Grouping) -> tuple[tuple[str, ...], np.ndarray]:
    """The labels, and each sample's position among them; −1 where it has none."""
    index, table = thermal.points.index, thermal.analysis.table
    if by == "season":
        return SEASONS, np.asarray(index.quarter - 1)
    if by == "hour":
        return _HOURS, (index_seconds(index) + table.step // 2) % DAY // 3600
    if "wind_direction" not in table.sensors:
        return (), np.full(len(index), -1)
    degrees = table.frame("wind_direction")["wind_direction"].reindex(index).to_numpy()
    return SECTORS, np.nan_to_num((degrees + 45) % 360 // 90, nan=-1)


def by_group(thermal: ThermalAnalysis, entry: Entry, by: Grouping) -> list[Group]:
    def compute(tick: Tick) -> list[Group]:
        whole, modelled = thermal.fit_of(*entry), thermal.modelled(*entry)
        (labels, positions), groups = _groups(thermal, by), []
        for position, label in enumerate(labels):
            tick(position / len(labels))
            if not (inside := (positions == position) & ~np.isnan(modelled)).any():
                continue
            measured, own = np.where(inside, thermal.measured, np.nan), None
            if (days := len(np.unique(thermal.days.of_point[inside]))) >= MIN_DAYS:
                with suppress(Undetermined):
                    own = thermal.fit_to(measured, entry.key, whole.unit_mass, whole.fit, tick)
            own = own if own and own.usable else None
            groups.append(Group(label, days, own, int(inside.sum()), scores(modelled, measured)))
        return groups

    label = f"Fitting each {by.replace('_', ' ')}"
    return thermal.cached("modulegroups", label, compute, *entry, by)


def full_seasons(thermal: ThermalAnalysis) -> list[Group]:
    """The plain model's seasons that have a fit on enough days."""
    seasons = by_group(thermal, Entry(thermal.plain_model), "season")
    return [season for season in seasons if season.own and season.days >= SEASON_DAYS]


def seasonal_spread(thermal: ThermalAnalysis) -> dict[str, tuple[float, float]]:
    """Each of the plain model's coefficients at its lowest and highest over the seasons."""
    fits = [season.own.parameters for season in full_seasons(thermal) if season.own]
    each = {name: [fit[name] for fit in fits] for name in fits[0]} if fits[1:] else {}
    return {name: (min(values), max(values)) for name, values in each.items()}


def spread_text(thermal: ThermalAnalysis) -> str:
    spread = seasonal_spread(thermal).items()
    return " and ".join(
        f"{name.upper()} from {low:.3g} to {high:.3g}" for name, (low, high) in spread
    )


def _apart(one: Bounds | None, other: Bounds | None) -> bool:
    return bool(one and other and (one[1] < other[0] or other[1] < one[0]))


def _instability(thermal: ThermalAnalysis) -> Instability | None:
    key, found = thermal.plain_model, []
    for pair in combinations(full_seasons(thermal), 2):
        one, other = (season.own for season in pair)
        assert one and other
        if any(map(_apart, one.bounds.values(), other.bounds.values())):
            fitter, positions = thermal.fitter(key, None), _groups(thermal, "season")[1]
            squares = (fitter.predict(one.fit) - fitter.predict(other.fit)) ** 2
            # Each fit is unsure in the other's weather, so the smaller of the two gaps counts.
            gaps = (squares[positions == SEASONS.index(season.label)].mean() for season in pair)
            found.append(Instability(pair, float(np.sqrt(min(gaps)))))
    return max((each for each in found if each.gap > MATTERS), key=lambda e: e.gap, default=None)


def instability(thermal: ThermalAnalysis) -> Instability | None:
    """Beyond chance means that a coefficient's 95 % intervals in the two seasons do not overlap."""
    label, key = "Comparing the seasons", thermal.plain_model
    return thermal.cached("instability", label, lambda _: _instability(thermal), key)
