"""Irradiance sensors that lie in different planes, and the weights that they need."""

import math
from collections.abc import Iterator

import numpy as np

from ...data.channels.channel import quoted
from ...data.messages import Mend, Note, listing
from ...data.table import Table
from ...models.faults import planes
from ..samples.clear_sky import seconds_of

_WRONG_SHARE = 0.2  # a plane's share as fitted to power is accurate to about 0.1


def _by_plane(table: Table, rows: np.ndarray) -> list[list[str]]:
    """The names of the POA sensors, grouped by the plane that they seem to lie in."""
    starts, groups = seconds_of(table)[rows], list[list[str]]()
    sensors = {name: values[rows] for name, values in sorted(table.sensors["poa_global"].items())}
    for name, values in sensors.items():
        for plane in groups:
            if planes.daily_swing(starts, sensors[plane[0]], values) < planes.DIFFERENT_PLANES:
                plane.append(name)
                break
        else:
            groups.append([name])
    return groups


def _shares_text(shares: dict[str, float]) -> str:
    return listing([f'"{name}" {share:.0%}' for name, share in shares.items()], 12)


def _against_power(table: Table, groups: list[list[str]], rows: np.ndarray) -> Iterator[Note]:
    """Compare the stated weights with shares fitted to power, to catch weights in the wrong order."""
    sensors, stated = table.sensors["poa_global"], table.weights["poa_global"]
    poa = np.column_stack([sensors[plane[0]][rows] for plane in groups])
    fitted = planes.shares_from_power(poa, table.role("power")[rows])
    given = np.array([sum(stated[name] for name in plane) for plane in groups])
    if fitted is None or np.abs(fitted - given).max() < _WRONG_SHARE:
        return
    rough = {plane[0]: round(max(share, 0), 1) for plane, share in zip(groups, fitted, strict=True)}
    text = (
        f"The weights do not fit the power, which follows the planes about so: {_shares_text(rough)}. "
        f"Check weights.poa_global; its order is {listing(list(stated), 12)}."
    )
    mends: tuple[Mend, ...] = ()
    if len(stated) == 2 and np.abs(fitted - given[::-1]).max() < _WRONG_SHARE / 2:
        mends = (Mend("Swap the weights", {"weights": {"poa_global": [*stated.values()][::-1]}}),)
    yield Note("weights_misfit", text, "warning", mends, possible_effect=0 if mends else math.inf)


def plane_notes(table: Table, is_excluded: np.ndarray) -> list[Note]:
    notes = [
        Note("weights", f"The sensors of {role} are weighted: {_shares_text(shares)}.")
        for role, shares in table.weights.items()
        if shares
    ]
    names, rows = list(table.sensors.get("poa_global", ())), np.flatnonzero(~is_excluded)
    if len(names) < 2 or len(groups := _by_plane(table, rows)) < 2:
        return notes
    if table.weights.get("poa_global"):
        return [*notes, *(_against_power(table, groups, rows) if "power" in table.sensors else ())]
    text = (
        f"{quoted([plane[0] for plane in groups])} lie in different planes: their ratio changes "
        "through each sunny day. A plain average would be wrong. Set weights.poa_global to the DC "
        f"capacity behind each sensor, in this order: {listing(names, 12)}. A sensor that is "
        "only askew takes a weight of 0."
    )
    return [*notes, Note("several_planes", text, "error")]
