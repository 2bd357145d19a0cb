"""Whether the two sides' power is taken at the same place in the plant."""

import re
from collections.abc import Iterator

import numpy as np

from ....data.layouts.recognition import meaning_of
from ....data.layouts.variables import Meaning
from ....data.messages import Note, listing
from .losses import sunny_samples
from .simulation import SimulationOutput

_PLACES: dict[Meaning, str] = {
    "dc": r"p?dc[pw]?|k?wdc|pmp",
    "grid": r"meter|metered|mtr|grid|poi|pcc|revenue|export",
    "inverter": r"inv|inverters?",
}
_AC_LOSSES = 0.03  # wiring and transformers between the inverters and the meter
_NOTABLE = 0.002  # of the sunny hours' energy
# The share by which each kind of power may exceed the grid's without implying a load on site.
_GAPS: dict[Meaning, float] = {"produced": _NOTABLE, "inverter": 0.08}


def _place(name: str) -> Meaning | None:
    """Where in the plant a column's power is taken, judged by its name."""
    if meaning := meaning_of(name):
        return "grid" if meaning == "produced" else meaning
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())
    places = (m for m, pattern in _PLACES.items() if any(re.fullmatch(pattern, w) for w in words))
    return next(places, None)


def _common_place(names: list[str]) -> Meaning | None:
    places = {_place(name) for name in names}
    return places.pop() if len(places) == 1 else None


def place_notes(
    measured: list[str], expected: list[str], simulated: SimulationOutput | None = None
) -> Iterator[Note]:
    measured_at, expected_at = _common_place(measured), _common_place(expected)
    if expected_at in (None, measured_at) or (expected_at, measured_at) == ("grid", None):
        return
    wanted: tuple[Meaning, ...] = ("grid", "produced")
    if measured_at and measured_at != "grid":
        wanted = (measured_at,)
    better = simulated.columns_for(*wanted)[:1] if simulated else []
    mends = (simulated.mend_using("power", better),) if simulated and better else ()
    one, other = f'"{listing(expected, 2)}"', f'"{listing(measured, 2)}"'
    if "dc" in (expected_at, measured_at):
        dc, ac = (one, other) if expected_at == "dc" else (other, one)
        text = (
            f"{dc} is DC power, but {ac} is not known to be. The inverters' losses would count on "
            "one side only. Give both as AC power (E_Grid in PVsyst), or both as DC."
        )
        yield Note("dc_against_ac", text, "error", mends)
    elif expected_at == "inverter":
        text = (
            f"The expected {one} is at the inverters, before wiring and transformers. If {other} "
            "is at the grid's meter, the ratio is too low. Use the simulation's power at the grid "
            "(E_Grid in PVsyst)."
        )
        effect = 0 if mends else _AC_LOSSES
        yield Note("power_place", text, "warning", mends, possible_effect=effect)
    else:
        text = (
            f"The measured {other} is at the inverters, but the expected {one} is after any wiring "
            "and transformer losses, which raise the ratio. Use the simulation's power at the "
            "inverters (EOutInv in PVsyst), or the plant's meter."
        )
        yield Note("power_place", text, "warning" if mends else "info", mends)


def own_use_notes(simulated: SimulationOutput, limited: np.ndarray) -> Iterator[Note]:
    """An error if the simulated grid power is only what remains after a load or a battery on site."""
    power, names = simulated.table.role("power"), simulated.table.columns["power"]
    rows = sunny_samples(simulated) & ~limited
    if simulated.meanings("power") != {"grid"} or not rows.any():
        return
    grid_total = np.nansum(power[rows])

    def exceeds(values: np.ndarray, share: float) -> bool:
        return bool(np.nansum(values[rows]) > share * grid_total)

    consumers = simulated.columns_for("own_use", "load", "storage")
    evidence = [name for name in consumers if exceeds(np.abs(simulated.values(name)), _NOTABLE)]
    evidence += [
        name
        for meaning, share in _GAPS.items()
        for name in simulated.columns_for(meaning)
        if exceeds(simulated.values(name) - power, share)
    ]
    if not evidence:
        return
    produced, own_use = simulated.columns_for("produced"), simulated.columns_for("own_use")
    better = produced or (own_use and names + own_use) or simulated.columns_for("inverter")
    text = (
        f'The expected "{listing(names, 2)}" is what is left for the grid after a load or a battery '
        f"on site (see {listing(evidence, 3)}), so the ratio is off. Use the power that the plant "
        "produces (E_Avail in PVsyst)."
    )
    mends = (simulated.mend_using("power", better),) if better else ()
    yield Note("self_consumption", text, "error", mends)
