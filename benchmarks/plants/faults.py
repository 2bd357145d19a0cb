"""The kinds of fault: what each needs of a plant, and how its size and times are drawn.

What they do is in `light`, `power`, `measured` and `expected`, beside the things they spoil.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .design import Faults, Plant, Rng, between, pick


class Kind(NamedTuple):
    needs: dict[str, tuple[Any, ...]]
    draw: Callable[[Rng, Plant], dict[str, Any]] = lambda rng, plant: {}


def _sizes(**ranges: tuple[float, float] | list[Any]) -> Callable[[Rng, Plant], dict[str, Any]]:
    """A tuple is a range, and a list holds choices."""
    return lambda rng, plant: {
        name: pick(rng, options) if isinstance(options, list) else between(rng, *options)
        for name, options in ranges.items()
    }


def _spell(rng: Rng, plant: Plant) -> dict[str, Any]:
    count = int(rng.integers(1, int(plant.days * 0.6)))
    first, start = int(rng.integers(plant.days - count + 1)), int(rng.integers(8, 14))
    days = pick(rng, (range(first, first + count), rng.permutation(plant.days)[:count]))
    hours = pick(rng, ([0, 24], [start, start + int(rng.integers(1, 7))]))
    return {"days": sorted(map(int, days)), "hours": hours}


def _curtailment(rng: Rng, plant: Plant) -> dict[str, Any]:
    sizes = _sizes(level=(0.2, 0.95), varying=[False, True], setpoint=[False, True])
    return sizes(rng, plant) | _spell(rng, plant)


def _one_inverter(rng: Rng, plant: Plant) -> dict[str, Any]:
    return {"inverter": int(rng.integers(plant.inverters))} | _spell(rng, plant)


def _some_inverters(rng: Rng, plant: Plant) -> dict[str, Any]:
    count = int(rng.integers(1, plant.inverters // 2 + 1))
    return {"count": count, "level": between(rng, 0.7, 0.95)}


def during(fault: dict[str, Any], times: pd.DatetimeIndex) -> np.ndarray:
    day, (start, end) = (times - times[0]).days, fault["hours"]
    return np.isin(day, fault["days"]) & (times.hour >= start) & (times.hour < end)


_PROGRAMS, _METER = {"layout": ("pvsyst", "sam")}, {"metering": ("meter",)}
_SAME_DAYS, _CLIPS = {"period": ("test_period",)}, {"dc_ac": ((1.25, 1.45),)}
_DATED = _SAME_DAYS | {"layout": ("plain", "pvsyst")}
_SHIFTS = [-120, -60, -60, 60, 60, 120]

# A level is a share of the plant's own peak in the test, so that every limit bites.
KINDS = {
    "grid_limit_simulated": Kind({}, _sizes(level=(0.7, 0.97))),
    "grid_limit_both": Kind({"states_limit": (True,)}, _sizes(level=(0.75, 0.97))),
    "low_plateau": Kind(_CLIPS | {"states_limit": (True,)}, _sizes(under=(0.015, 0.1))),
    "self_consumption": Kind({"layout": ("pvsyst",)}, _sizes(share=(0.01, 0.25))),
    "dc_only": Kind(_PROGRAMS),
    "inverter_output_only": Kind(_PROGRAMS | _METER),
    "poa_after_losses": Kind(_PROGRAMS, _sizes(alone=[False, True])),
    "poa_holds_rear": Kind(
        {"layout": ("sam",), "bifaciality": (0.7,)}, _sizes(alone=[False, True])
    ),
    "rear_shade": Kind({"layout": ("pvsyst",), "bifaciality": (0.7,)}, _sizes(share=(0.05, 0.3))),
    "expected_summer_clock": Kind(_SAME_DAYS | {"season": ("summer",), "layout": ("plain",)}),
    "expected_shifted": Kind(_DATED, _sizes(minutes=_SHIFTS)),
    "measured_summer_clock": Kind({"season": ("summer",)}),
    "measured_shifted": Kind({}, _sizes(minutes=_SHIFTS, power_only=[False, True])),
    "curtailment": Kind({}, _curtailment),
    "heat_derating": Kind(
        _CLIPS, _sizes(per_degree=(0.005, 0.025), cool_share=(0.1, 0.7), modelled=[False, True])
    ),
    "uneven_clipping": Kind({}, _some_inverters),
    "inverter_stopped": Kind({}, _one_inverter),
    "inverter_frozen": Kind({}, _one_inverter),
    "row_shade": Kind(
        {"season": ("winter",), "mount": ("fixed",)}, _sizes(gcr=(0.5, 0.7), mismatch=(1, 5))
    ),
    "potential_first": Kind({"metering": ("meter", "both")}, _sizes(above=(0.01, 0.08))),
    "named_stations": Kind({}, _sizes(spread=(0.005, 0.03), count=[2, 3], lettered=[False, True])),
    "named_meters": Kind(
        _METER, _sizes(share=(0.5, 0.95), total=[False, True], lettered=[False, True])
    ),
    "two_planes": Kind(
        {"mount": ("fixed",), "bifaciality": (0.0,)}, _sizes(share=(0.1, 0.5), turn=[-90, 45, 90])
    ),
    "running_counter": Kind(_METER),
    "daily_counter": Kind(_METER),
    "reversed_sign": Kind({"metering": ("meter", "both")}),
    "strings_out": Kind({}, _sizes(loss=(0.04, 0.12), first=(0, 0.3), last=(0.6, 1))),
    "soiling": Kind({}, _sizes(loss=(0.04, 0.1), rain=(0.5, 0.9))),
    "morning_loss": Kind({}, _sizes(loss=(0.05, 0.15), until=(10, 13))),
    "loss_away_from_noon": Kind({}, _sizes(loss=(0.06, 0.18))),
}
WEAKNESSES = "strings_out", "soiling", "morning_loss", "loss_away_from_noon"


def is_logged(kind: str, fault: dict[str, Any], plant: Plant) -> bool:
    """Whether the files show what held the plant back. Any other loss counts against it."""
    if kind == "curtailment":
        return bool(fault["setpoint"] or not fault["varying"])
    if kind in ("inverter_stopped", "uneven_clipping"):
        return plant.metering != "meter"
    return kind not in (*WEAKNESSES, "heat_derating")


def weakness(faults: Faults, times: pd.DatetimeIndex) -> np.ndarray:
    """The share of its power that a weak plant still gives."""
    past, hour = np.linspace(0, 1, len(times)), np.asarray(times.hour + times.minute / 60)
    left = np.ones(len(times))
    if fault := faults.get("strings_out"):
        left *= 1 - fault["loss"] * ((past >= fault["first"]) & (past < fault["last"]))
    if fault := faults.get("soiling"):
        left *= 1 - fault["loss"] * (0.6 + 0.4 * past / fault["rain"]) * (past < fault["rain"])
    if fault := faults.get("morning_loss"):
        left *= 1 - fault["loss"] * np.clip(fault["until"] - hour, 0, 1)
    if fault := faults.get("loss_away_from_noon"):
        left *= 1 - fault["loss"] * np.clip(((hour - 12) / 4) ** 2, 0, 1)
    return left


# Two of one group would rewrite the same thing, so that one would hide the other.
_RIVALS = (
    {"grid_limit_simulated", "grid_limit_both"},
    {"self_consumption", "dc_only", "inverter_output_only", "grid_limit_simulated"},
    {"poa_after_losses", "poa_holds_rear"},
    {"expected_summer_clock", "measured_summer_clock", "expected_shifted", "measured_shifted"},
    {"named_stations", "two_planes"},
    {"running_counter", "daily_counter", "named_meters", "reversed_sign"},
)


def needs_of(kinds: list[str]) -> dict[str, tuple[Any, ...]]:
    needs: dict[str, tuple[Any, ...]] = {}
    for kind in kinds:
        for key, options in KINDS[kind].needs.items():
            needs[key] = tuple(o for o in options if o in needs.get(key, options))
    return needs


def draw_kinds(rng: Rng, seed: int) -> list[str]:
    """None for an even seed. The first goes by turns, so that any run of seeds covers the kinds."""
    if seed % 2 == 0:
        return []
    first = list(KINDS)[seed // 2 % len(KINDS)]
    partners = [
        kind
        for kind in KINDS
        if kind != first
        and all(needs_of([first, kind]).values())
        and not any({first, kind} <= group for group in _RIVALS)
    ]
    return [first, pick(rng, partners)] if rng.random() < 0.25 else [first]


def draw_faults(rng: Rng, kinds: list[str], plant: Plant) -> Faults:
    return {kind: KINDS[kind].draw(rng, plant) for kind in kinds}
