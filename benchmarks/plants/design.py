"""What a plant is made of, where it stands and how it is recorded."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

Rng = np.random.Generator
Faults = dict[str, dict[str, Any]]


class Site(NamedTuple):
    name: str
    latitude: float
    longitude: float
    altitude: int
    utc_offset: int
    summer_zone: str | None
    mean_temp: float
    seasonal_swing: float


SITES = (
    Site("Phoenix", 33.4, -112.0, 340, -7, None, 24, 11),
    Site("Denver", 39.7, -105.0, 1600, -7, "America/Denver", 11, 12),
    Site("Greensboro", 36.1, -79.9, 270, -5, "America/New_York", 15, 11),
    Site("Seville", 37.4, -6.0, 30, 1, "Europe/Madrid", 19, 9),
    Site("Munich", 48.1, 11.6, 520, 1, "Europe/Berlin", 9, 10),
    Site("Dubai", 24.8, 55.4, 100, 4, None, 28, 8),
    Site("Nairobi", -1.3, 36.8, 1700, 3, None, 19, 2),
    Site("Calama", -22.5, -68.9, 2300, -4, None, 14, 4),
    Site("Upington", -28.4, 21.3, 840, 2, None, 21, 8),
    Site("Dubbo", -32.2, 148.6, 280, 10, "Australia/Sydney", 17, 8),
)


@dataclass(frozen=True)
class Plant:
    site: Site
    first_day: int  # of the year, from 0
    days: int
    step: int  # minutes
    stamp: str
    mount: str
    tilt: int
    azimuth: int
    gcr: float
    bifaciality: float
    module: int
    noct: float
    dc_kw: float
    dc_ac: float
    inverters: int
    metering: str  # "meter", "inverters" or "both"
    layout: str  # of the expected file
    period: str  # "test_period" or "typical_year"
    expected_step: int
    states_limit: bool
    health: float  # the real array's DC power over the model's

    @property
    def ac_kw(self) -> float:
        return round(self.dc_kw / self.dc_ac)


def pick(rng: Rng, options: Any) -> Any:
    """Like `rng.choice`, but it keeps Python's types."""
    return options[rng.integers(len(options))]


def between(rng: Rng, low: float, high: float) -> float:
    return round(float(rng.uniform(low, high)), 3)


def draw_plant(rng: Rng, needs: dict[str, tuple[Any, ...]]) -> Plant:
    """A random plant. `needs` narrows its choices to those in which its faults can occur."""

    def choose(key: str, *options: Any) -> Any:
        return pick(rng, needs.get(key, options))

    days, season = int(rng.integers(10, 31)), choose("season", "any")
    site, first_day = pick(rng, SITES), int(rng.integers(365 - days))
    if season != "any":
        site = pick(rng, [s for s in SITES if s.summer_zone])
        midyear = (season == "summer") == (site.latitude > 0)
        first_day = int(rng.integers(130, 200) if midyear else rng.integers(35))
    step, layout = pick(rng, (1, 5, 5, 15, 15, 60)), choose("layout", "pvsyst", "sam", "plain")
    period = choose("period", *["test_period"] * 4, "typical_year")
    hourly = period == "typical_year" or layout == "pvsyst" or rng.random() < 0.4
    return Plant(
        site=site,
        first_day=first_day,
        days=days,
        step=step,
        stamp=pick(rng, ("start", "start", "end")),
        mount=choose("mount", "fixed", "tracker"),
        tilt=round(np.clip(abs(site.latitude) * rng.uniform(0.6, 0.9), 10, 35)),
        azimuth=(180 * (site.latitude > 0) + pick(rng, (0, 0, 0, -15, 10))) % 360,
        gcr=between(rng, 0.28, 0.42),
        bifaciality=choose("bifaciality", 0.0, 0.0, 0.0, 0.7),
        module=int(rng.integers(8)),
        noct=between(rng, 42, 48),
        dc_kw=float(round(np.exp(rng.uniform(np.log(300), np.log(80_000))), -1)),
        dc_ac=between(rng, *choose("dc_ac", (1.0, 1.45))),
        inverters=int(rng.integers(2, 21)),
        metering=choose("metering", "meter", "meter", "inverters", "both"),
        layout=layout,
        period=period,
        expected_step=60 if hourly else step,
        states_limit=choose("states_limit", True, True, True, False),
        health=between(rng, 0.932, 1.028),
    )
