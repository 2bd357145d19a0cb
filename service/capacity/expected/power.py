"""Whether the two sides' power is taken at the same place in the plant."""

import re
from collections.abc import Iterator

import numpy as np

from ....data.layouts.recognition import meaning_of
from ....data.layouts.variables import Meaning
from ....data.messages import Note, listing
from .losses import sunny_samples
from .simulation import Simulated

_PLACES: dict[Meaning, str] = {
    "dc": r"p?dc[pw]?|k?wdc|pmp",
    "grid": r"meter|metered|mtr|grid|poi|pcc|revenue|export",
    "inverter": r"inv|inverters?",
}
_AC_LOSSES = 0.03  # wiring and transformers between the inverters and the meter
_NOTABLE = 0.002  # of the sunny hours' energy
# How far each may exceed the grid's power with no load on site.
_GAPS: dict[Meaning, float] = {"produced": _NOTABLE, "inverter": 0.08}


def _place(name: str) -> Meaning | None:
    if meaning := meaning_of(name):
        return "grid" if meaning == "produced" else meaning
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())
    found = (m for m, known in _PLACES.items() if any(re.fullmatch(known, w) for w in words))
    return next(found, None)


def _common_place(names: list[str]) -> Meaning | None:
    places = {_place(name) for name in names}
    return places.pop() if len(places) == 1 else None


def place_notes(
    measured: list[str], expected: list[str], simulated: Simulated | None = None
) -> Iterator[Note]:
    theirs, ours = _common_place(measured), _common_place(expected)
    if ours is None or ours == theirs or (ours, theirs) == ("grid", None):
        return
    wanted: tuple[Meaning, ...] = ("grid", "produced") if theirs in ("grid", None) else (theirs,)
    better = simulated.named(*wanted)[:1] if simulated else []
    mends = (simulated.choosing("power", better),) if simulated and better else ()
    one, other = f'"{listing(expected, 2)}"', f'"{listing(measured, 2)}"'
    if "dc" in (ours, theirs):
        dc, ac = (one, other) if ours == "dc" else (other, one)
        text = (
            f"{dc} is DC power, but {ac} is not known to be. The inverters' losses would count on "
            "one side only. Give both as AC power (E_Grid in PVsyst), or both as DC."
        )
        yield Note("dc_against_ac", text, "error", mends)
    elif ours == "inverter":
        text = (
            f"The expected {one} is at the inverters, before wiring and transformers. If {other} "
            "is at the grid's meter, the ratio is too low. Use the simulation's power at the grid "
            "(E_Grid in PVsyst)."
        )
        yield Note(
            "power_place", text, "warning", mends, possible_effect=0 if mends else _AC_LOSSES
        )
    else:
        text = (
            f"The measured {other} is at the inverters, but the expected {one} is after any wiring "
            "and transformer losses, which raise the ratio. Use the simulation's power at the "
            "inverters (EOutInv in PVsyst), or the plant's meter."
        )
        yield Note("power_place", text, "warning" if mends else "info", mends)


def own_use_notes(simulated: Simulated, limited: np.ndarray) -> Iterator[Note]:
    """Power to the grid is only a surplus where a load or a battery takes its share first."""
    power, names = simulated.table.role("power"), simulated.table.columns["power"]
    rows = sunny_samples(simulated) & ~limited
    if simulated.meanings("power") != {"grid"} or not rows.any():
        return
    least = np.nansum(power[rows])

    def exceeds(values: np.ndarray, share: float) -> bool:
        return bool(np.nansum(values[rows]) > share * least)

    takers = simulated.named("own_use", "load", "storage")
    signs = [name for name in takers if exceeds(np.abs(simulated.values(name)), _NOTABLE)]
    signs += [
        name
        for meaning, share in _GAPS.items()
        for name in simulated.named(meaning)
        if exceeds(simulated.values(name) - power, share)
    ]
    if not signs:
        return
    produced, own_use = simulated.named("produced"), simulated.named("own_use")
    better = produced or (own_use and names + own_use) or simulated.named("inverter")
    text = (
        f'The expected "{listing(names, 2)}" is what is left for the grid after a load or a battery '
        f"on site (see {listing(signs, 3)}), so the ratio is off. Use the power that the plant "
        "produces (E_Avail in PVsyst)."
    )
    mends = (simulated.choosing("power", better),) if better else ()
    yield Note("self_consumption", text, "error", mends)
