"""Draw a plant that can be tested, and write its files."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .clocks import averaged
from .design import Faults, Plant, Rng, draw_plant
from .expected import expected_file
from .faults import draw_faults, draw_kinds, needs_of
from .light import make_light
from .measured import measured_file
from .power import Chain
from .weather import make_weather

LEAST_MINUTES = 1500  # twice what a test needs, since no filter keeps them all
_MAY_NOT_BITE = {"low_plateau", "curtailment", "heat_derating", "uneven_clipping"}


class Made(NamedTuple):
    study: dict[str, Any]
    ratio: float
    description: dict[str, Any]


def _testable(chain: Chain, clear_day: np.ndarray) -> bool:
    """Whether enough whole samples of clear days are bright and unclipped."""
    plant = chain.plant
    good = clear_day & (chain.light["front"] > 420) & (chain.free < 0.93 * plant.ac_kw)
    minutes = max(plant.step, plant.expected_step)
    return good.resample(f"{minutes}min").min().sum() * minutes >= LEAST_MINUTES


def _leave_traces(chain: Chain, faults: Faults) -> bool:
    if "row_shade" in faults and (chain.light["shade"][chain.sunny] > 0).mean() < 0.02:
        return False
    for kind in faults.keys() & _MAY_NOT_BITE:
        others = {key: fault for key, fault in faults.items() if key != kind}
        lost = (chain.real(others) - chain.real(faults)).sum(axis=1)
        if (lost[chain.sunny] > 0.002 * chain.peak).mean() < 0.005:
            return False
    return True


def _draw(rng: Rng, kinds: list[str]) -> tuple[Chain, Faults, np.ndarray]:
    for _ in range(200):
        plant = draw_plant(rng, needs_of(kinds))
        faults = draw_faults(rng, kinds, plant)
        weather = make_weather(rng, plant.site, plant.first_day, plant.days, min(plant.step, 5))
        chain = Chain(rng, plant, make_light(plant, faults, weather))
        clear_day = weather["clear_day"].to_numpy()
        if _testable(chain, clear_day) and _leave_traces(chain, faults):
            return chain, faults, clear_day
    raise ValueError(f"No plant shows {kinds}.")


def _study(plant: Plant, faults: Faults) -> dict[str, Any]:
    place = plant.site
    site: dict[str, Any] = {
        "name": f"Simulated, near {place.name}",
        "dc_capacity_kw": plant.dc_kw,
        "latitude": place.latitude,
        "longitude": place.longitude,
        "altitude": place.altitude,
    }
    if plant.mount == "tracker":
        site |= {"tracking": True, "gcr": plant.gcr}
    elif "two_planes" not in faults:
        site |= {"tilt": plant.tilt, "azimuth": plant.azimuth}
    if plant.states_limit:
        site["ac_limit_kw"] = plant.ac_kw
    if plant.bifaciality:
        site["bifaciality"] = plant.bifaciality
    # This analyst knows that the logger follows daylight saving, but not that the simulation does.
    zone = place.summer_zone if "expected_summer_clock" in faults else f"UTC{place.utc_offset:+}"
    study = {
        "site": site,
        "time": {"stamp": plant.stamp, "zone": zone},
        "intervals": {"single": True},
        "test": {"tolerance": 0.03},
    }
    # SAM's stamps have no year, so even its test period is matched by calendar day.
    if plant.period == "typical_year" or plant.layout == "sam":
        study["expected"] = {"kind": "typical_year"}
    elif plant.layout == "plain":  # it has no convention of its own
        study["expected"] = {"time": {"stamp": "start"}}
    return study


def make_plant(seed: int, folder: Path, kinds: list[str] | None = None) -> Made:
    """Write measured.csv and expected.csv. Odd seeds have faults, unless `kinds` names them."""
    rng = np.random.default_rng(seed)
    chain, faults, clear_day = _draw(rng, draw_kinds(rng, seed) if kinds is None else kinds)
    plant = chain.plant
    if plant.period == "typical_year":
        light = make_light(plant, faults, make_weather(rng, plant.site, 0, 365, 60))
    else:
        light = averaged(chain.light, plant.expected_step)
    folder.mkdir(parents=True, exist_ok=True)
    measured_file(rng, chain, faults).to_csv(folder / "measured.csv", lineterminator="\n")
    run = chain.modelled(faults, light)
    (folder / "expected.csv").write_bytes(expected_file(rng, plant, faults, run))
    description = asdict(plant) | {"site": plant.site.name, "faults": faults}
    return Made(_study(plant, faults), chain.true_ratio(faults, clear_day), description)
