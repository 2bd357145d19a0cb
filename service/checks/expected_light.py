"""Whether the simulation's irradiance is the same kind of light as the measured one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...data.channels.role_words import is_reference_cell
from ...data.layouts.recognition import meaning_of
from ...data.messages import Level, Mend, Note, quoted
from ...data.table import Table
from ..capacity.expected.irradiance import is_bifacial, rear_shade
from ..capacity.expected.losses import sunny_samples
from ..capacity.expected.simulation import SimulationOutput
from .answers import use
from .given import Given
from .registry import check, limit

_BRIGHT = 500  # W/m²


def _with_weather(given: Given) -> SimulationOutput | None:
    """The simulation, unless it has power alone and so shares the measured weather."""
    simulated = given.simulated
    return (
        simulated
        if simulated and {"poa_global", "temp_air"} <= simulated.table.sensors.keys()
        else None
    )


@check(
    "simulation",
    {
        "poa_holds_rear": ("reading", "only one side's irradiance includes the rear"),
        "poa_before_losses": ("reading", "only the measured irradiance is after reflection"),
        "poa_after_losses": ("reading", "only the simulated irradiance is after losses"),
        "reference_cell": (
            "reading",
            "a reference cell, by its name, meets light before reflection",
        ),
    },
    settings=("diagnostics.angular_a_r",),
)
def kind_of_light(given: Given) -> Iterator[Note]:
    if not (simulated := _with_weather(given)):
        return
    study, names, sensors = (
        given.study,
        simulated.table.columns["poa_global"],
        given.columns("poa_global"),
    )
    meanings, lossy = simulated.meanings("poa_global") - {None}, {"after_losses", "with_rear"}
    corrected = bool(study.diagnostics.angular_a_r or set(map(meaning_of, sensors)) & lossy)
    cells = list(filter(is_reference_cell, sensors))
    bifacial, included = is_bifacial(given.table, study), study.expected.rear == "included"
    front = simulated.columns_for("incident")
    to_front = [simulated.mend_using("poa_global", front)] if front else []
    to_after = [
        simulated.mend_using("poa_global", [n]) for n in simulated.columns_for("after_losses")
    ]

    def note(code: str, text: str, mends: list[Mend], level: Level = "error") -> Note:
        values = {"cells": quoted(cells)}
        return Note(
            code, text, level, tuple(mends), subject=tuple(names), values=values, side="expected"
        )

    if included and (not bifacial or meanings & {"incident", "after_losses"}):
        cause = "{subject} is the front alone" if bifacial else "the measured irradiance is not"
        text = f"The study says that the expected POA includes the rear side, but {cause}."
        mend = Mend("The expected POA is the front alone", {"expected": {"rear": None}})
        yield note("poa_holds_rear", text, [mend])
    elif bifacial and "with_rear" in meanings and not included:
        text = (
            "The expected {subject} already holds the rear side, and is after losses. Export the "
            'nominal front irradiance, or set expected.rear to "included" to use this total.'
        )
        mend = Mend("Use the total as it is", {"expected": {"rear": "included"}})
        yield note("poa_holds_rear", text, [*to_front, mend])
    elif corrected and "incident" in meanings:
        text = (
            "The measured irradiance is after reflection or other losses, but the expected {subject} "
            "is not, so the ratio is too high. Give both after the same losses."
        )
        yield note("poa_before_losses", text, to_after[:3])
    elif meanings & lossy and not (corrected or cells):
        text = (
            "The expected {subject} is after losses that a pyranometer does not see, so the ratio "
            "is too low. Use the incident irradiance: GlobInc in PVsyst, the nominal POA in SAM, "
            "or the three poa_ columns that newer HelioScope exports have."
        )
        # Only a warning if the user chose this total and its name omits soiling: reflection is 1 to 2 %.
        chosen = included and "soiling" not in " ".join(names).lower()
        yield note("poa_after_losses", text, to_front, "warning" if chosen else "error")
    elif cells and not meanings & lossy and not any(map(is_reference_cell, names)):
        text = (
            "By its name, {cells} is a reference cell, whose glass reflects some light. Is the expected "
            "{subject} after reflection too? If not, the ratio is too high. Use a pyranometer, or the "
            "simulation's light after reflection (GlobIAM in PVsyst). If it is, accept this and say so."
        )
        others = [*sensors, *given.table.alternatives["poa_global"]]
        pyranometers = [use("poa_global", [name]) for name in others if not is_reference_cell(name)]
        yield note("reference_cell", text, [*to_after[:3], *pyranometers[:2]])


@check(
    "simulation", {"expected_planes": ("choice", "the simulation's subarrays are in unlike light")}
)
def subarrays(
    given: Given, gap: float = limit(0.01, "%", "subarrays that face one way differ by less")
) -> Iterator[Note]:
    if not (simulated := _with_weather(given)) or given.study.expected.columns is not None:
        return
    planes, sunny = simulated.table.sensors["poa_global"], sunny_samples(simulated)
    if len(planes) < 2 or None in simulated.meanings("poa_global") or not sunny.any():
        return
    gaps = np.ptp(list(planes.values()), axis=0)[sunny]
    if np.nanmean(gaps / simulated.table.role("poa_global")[sunny]) > gap:
        text = (
            "The simulation's {subject} are in unlike light, and were averaged. Choose those that "
            "face as the plant's sensors do."
        )
        average = replace(simulated.mend_using("poa_global", list(planes)), label="Average them")
        mends = *(simulated.mend_using("poa_global", [name]) for name in planes), average
        yield Note(
            "expected_planes", text, "warning", mends, subject=tuple(planes), side="expected"
        )


def _rear_share(table: Table) -> float:
    """Rear over front irradiance, summed over the bright samples."""
    front, rear = table.role("poa_global"), table.role("poa_rear")
    bright = (front > _BRIGHT) & ~np.isnan(rear)
    return float(rear[bright].sum() / front[bright].sum()) if bright.any() else np.nan


@check(
    "simulation",
    {"rear_shade": ("choice", "the simulated rear light is shaded, and the sensor's may not be")},
    needs=("poa_rear",),
)
def rear_sensor(given: Given) -> Iterator[Note]:
    study, simulated = given.study, _with_weather(given)
    stated = study.expected.rear is not None or study.site.rear_shade is not None
    if stated or not (
        is_bifacial(given.table, study) and simulated and "poa_rear" in simulated.table.sensors
    ):
        return
    shade, sunny = rear_shade(simulated), sunny_samples(simulated)
    if shade is None or not (lost := np.nansum(shade[sunny])) > 0:
        return
    share = lost / (lost + np.nansum(simulated.table.role("poa_rear")[sunny]))
    text = (
        "The simulated rear irradiance is net of {share:.0%} shade from the structure, and the rear "
        'sensor was taken to see that shade too. If it does not, set expected.rear to "unshaded" or '
        "give site.rear_shade."
    )
    mends = (
        Mend("The rear sensor is not shaded", {"expected": {"rear": "unshaded"}}),
        Mend("The rear sensor is shaded", {"expected": {"rear": "shaded"}}),
    )
    # Albedo is too uncertain to prove the sensor unshaded, so this is only told.
    if _rear_share(given.table) > _rear_share(simulated.table) / np.sqrt(1 - share):
        text += " The measured rear irradiance is nearer to the unshaded one."
    subject = given.columns("poa_rear")
    yield Note("rear_shade", text, "warning", mends, subject=subject, values={"share": share})
