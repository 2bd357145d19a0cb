"""Irradiance sensors that lie in different planes, and the weights that they need."""

from collections.abc import Iterator

import numpy as np

from ...data.messages import Mend, Note, listing, quoted
from ...data.table import Table
from ...models.faults import planes
from ..samples.clear_sky import seconds_of
from .answers import use
from .given import Given
from .registry import check, limit

SWING = limit(0.07, "%", "that of sensors some 5° apart")


def _by_plane(table: Table, rows: np.ndarray, swing: float) -> list[list[str]]:
    """The names of the POA sensors, grouped by the plane that they seem to lie in."""
    starts, groups = seconds_of(table)[rows], list[list[str]]()
    sensors = {name: values[rows] for name, values in sorted(table.sensors["poa_global"].items())}
    for name, values in sensors.items():
        for plane in groups:
            if planes.daily_swing(starts, sensors[plane[0]], values) < swing:
                plane.append(name)
                break
        else:
            groups.append([name])
    return groups


def _shares_text(shares: dict[str, float]) -> str:
    return listing([f'"{name}" {share:.0%}' for name, share in shares.items()], 12)


def weight_remarks(table: Table) -> list[Note]:
    return [
        Note("weights", f"The sensors of {role} are weighted: {_shares_text(shares)}.")
        for role, shares in table.weights.items()
        if shares
    ]


@check(
    "samples",
    {
        "several_planes": ("reading", "the ratio of two sensors changes through each sunny day"),
        "weights_misfit": (
            "reading",
            "power follows the planes in other shares than their weights",
        ),
    },
    needs=("poa_global",),
)
def sensor_planes(
    given: Given,
    swing: float = SWING,
    wrong_share: float = limit(0.2, "% of the plant", "power tells a share to about 10 %"),
) -> Iterator[Note]:
    table, rows = given.table, np.flatnonzero(~given.excluded)
    sensors, stated = table.sensors["poa_global"], table.weights.get("poa_global")
    if len(sensors) < 2 or len(groups := _by_plane(table, rows, swing)) < 2:
        return
    fitted, subject = None, tuple(sensors)
    mends = [Mend("State the weights", asks_for="weights.poa_global")]
    values = {"planes": quoted([plane[0] for plane in groups]), "order": listing(subject, 12)}
    if "power" in table.sensors:
        poa = np.column_stack([sensors[plane[0]][rows] for plane in groups])
        fitted = planes.shares_from_power(poa, table.role("power")[rows])
    if fitted is not None:
        rough = {plane[0]: round(max(s, 0), 1) for plane, s in zip(groups, fitted, strict=True)}
        values["shares"] = _shares_text(rough)
    if not stated:
        text = (
            "{planes} lie in different planes: their ratio changes through each sunny day. A plain "
            "average would be wrong. Set weights.poa_global to the DC capacity behind each sensor, in "
            "this order: {order}. A sensor that is only askew takes a weight of 0."
        )
        text += " The power suggests about {shares}." * ("shares" in values)
        mends += [use("poa_global", plane) for plane in groups]
        yield Note("several_planes", text, "error", tuple(mends), subject=subject, values=values)
        return
    shares = np.array([sum(stated[name] for name in plane) for plane in groups])
    if fitted is None or np.abs(fitted - shares).max() < wrong_share:
        return
    if len(stated) == 2 and np.abs(fitted - shares[::-1]).max() < wrong_share / 2:
        mends = [Mend("Swap the weights", {"weights": {"poa_global": [*stated.values()][::-1]}})]
    text = (
        "The weights do not fit the power, which follows the planes about so: {shares}. Check "
        "weights.poa_global; its order is {order}."
    )
    yield Note("weights_misfit", text, "warning", tuple(mends), subject=subject, values=values)
