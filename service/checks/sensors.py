"""Sensors that are dead or frozen."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...data.messages import Note
from ...models.capacity import filters
from ...models.faults import signs
from ..samples.clear_sky import poa_or_ghi
from ..settings.study_models import uses_thermometer
from .answers import Faults, use_others, without_sensor
from .gaps import zero_gaps
from .given import Given
from .registry import check, limit

HOUR = 3600
_HOURS_STILL = {
    "poa_global": 1, "poa_rear": 2, "ghi": 1, "power": 2, "temp_module": 3, "temp_air": 16,
    "wind_speed": 18,
}  # fmt: skip


def unexplained(given: Given) -> np.ndarray:
    """A mask of the samples that neither the user nor an earlier finding has set aside."""
    return ~(given.excluded | filters.overlapping(given.starts, given.table.step, given.explained))


def sunny(given: Given) -> np.ndarray:
    irradiance = poa_or_ghi(given.table)
    return unexplained(given) & (True if irradiance is None else irradiance > signs.SUNSHINE)


def _should_vary(role: str, values: np.ndarray, daytime: np.ndarray) -> np.ndarray | None:
    if role == "power":  # zero is an outage and the top is clipping
        known = values[~np.isnan(values)]
        return (values > 0.02 * known.max()) & (values < 0.95 * np.quantile(known[::7], 0.999))
    if role in ("poa_global", "poa_rear", "ghi"):
        return (values > 20) | daytime
    return daytime if role == "temp_module" else None


def _dead(
    given: Given, role: str, name: str, dead: dict[str, np.ndarray], wind_effect: float
) -> Note:
    """`dead` holds the known values of each of the role's dead sensors."""
    known, always = dead[name], (int(given.starts[0]), int(given.starts[-1]) + given.table.step)
    state = "is constant at {value:g}" if len(known) else "has no usable value"
    text = f"The sensor {{subject}} ({role}) is dead or frozen: it {state} throughout."
    mends = use_others(given.table, role, *dead)
    note = Note("dead_sensor", text, "warning", mends, spans=(always,), subject=(name,))
    note = replace(note, values={"value": known[0] if len(known) else None})
    if mends or role == "ghi" or (role == "temp_module" and not uses_thermometer(given.study)):
        return note
    if role == "wind_speed":
        return replace(note, cause="event", possible_effect=wind_effect)
    return replace(note, possible_effect=math.inf)


@check(
    "samples",
    {
        "dead_sensor": ("reading", "a sensor has one value throughout, or none"),
        "frozen_sensor": ("event", "a sensor repeats one value while it should vary"),
    },
    settings=("corrected.source", "models"),
    hidden_by=(zero_gaps,),
)
def frozen_sensors(
    given: Given,
    still: dict[str, int] = limit(_HOURS_STILL, "h", "a sound sensor has moved by then"),
    wind_effect: float = limit(0.02, "of the ratio", "the most that a dead anemometer is worth"),
) -> Iterator[Note]:
    table, shown, daytime = given.table, unexplained(given), sunny(given)
    if "power" in table.sensors:  # power shows daytime even if the irradiance sensor is frozen
        power = np.nan_to_num(table.role("power"))
        daytime |= power > 0.3 * np.quantile(np.abs(power[::7]), 0.99)
    for role, hours in still.items() if shown.any() else ():
        # A weather file may well repeat a value.
        typical = table.typical_year and table.step >= HOUR and role in ("temp_air", "wind_speed")
        dead, frozen = dict[str, np.ndarray](), Faults()
        for name, values in table.sensors.get(role, {}).items():
            if not table.weights.get(role, {}).get(name, 1):
                continue
            values = values if shown.all() else np.where(shown, values, np.nan)
            known = values[~np.isnan(values)]
            if not len(known) or (np.ptp(known) == 0 and len(known) * table.step >= 6 * HOUR):
                dead[name] = known
            elif not typical and name not in table.computed:
                varying = _should_vary(role, values, daytime)
                if spans := signs.frozen_spans(
                    given.starts, values, table.step, hours * HOUR, varying
                ):
                    frozen[name] = tuple(spans)
        yield from (_dead(given, role, name, dead, wind_effect) for name in dead)
        for name, times in frozen.items():
            text = f"The sensor {{subject}} ({role}) is frozen at one value {{when}}."
            text += " An exact limit on the power would look the same." * (role == "power")
            mends = without_sensor(table, role, name, frozen, "frozen")
            yield Note("frozen_sensor", text, "warning", mends, spans=times, subject=(name,))
