"""Make the simulation's irradiance comparable with the measured one, and note where it is not."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....data.layouts.recognition import meaning_of
from ....data.messages import InputError, Mend, Note, listing
from ....data.table import Table
from ...samples.sample_filters import channels
from ...settings.study import Study
from .losses import sunny_samples
from .simulation import SimulationOutput

_SAME_PLANE = 0.01  # subarrays whose irradiance differs by less than this share face the same way
_BRIGHT = 500  # W/m²
_SLIGHT_REAR_SHADE = 0.017  # of the front irradiance; a larger loss to rear shade gets a warning


def _is_bifacial(measured: Table, study: Study) -> bool:
    return bool(study.site.bifaciality) and "poa_rear" in measured.sensors


def _rear_shade(simulated: SimulationOutput) -> np.ndarray | None:
    """The rear irradiance lost to the structure's shade, in W/m²; None if the file does not give it."""
    if names := simulated.columns_for("rear_shade"):
        return simulated.values(names[0])
    blocked = simulated.columns_for("array_rear_shade")
    remaining = simulated.columns_for("array_rear")
    if not (blocked and remaining):
        return None
    received = simulated.values(remaining[0])
    share = simulated.values(blocked[0]) / np.where(received > 0, received, np.inf)
    return share * simulated.table.role("poa_rear")


def _rear(simulated: SimulationOutput, study: Study) -> np.ndarray:
    if "poa_rear" not in simulated.table.sensors:
        raise InputError(
            "The measured irradiance includes the rear side, but the expected file has no rear "
            "irradiance, which would bias the ratio. Export it too (GlobBak in PVsyst), or set "
            "site.bifaciality to 0 to use the front alone on both sides."
        )
    rear = simulated.table.role("poa_rear")
    if study.expected.rear != "unshaded":
        return rear
    shaded = Mend("Scale the rear sensor alone", {"expected": {"rear": None}})
    if study.site.rear_shade:
        raise InputError(
            'Both site.rear_shade and expected.rear = "unshaded" are set, which counts the rear '
            "shade twice. Keep one.",
            (shaded, Mend("Add the shade to the simulation alone", {"site": {"rear_shade": None}})),
        )
    if (shade := _rear_shade(simulated)) is None:
        raise InputError(
            'The setting expected.rear = "unshaded" needs the rear shade loss in the expected '
            "file. Export it too (BackShd in PVsyst), or use site.rear_shade instead."
        )
    return rear + shade


def weather_and_power(simulated: SimulationOutput, measured: Table, study: Study) -> pd.DataFrame:
    """The simulation's weather and power. Its irradiance includes the rear side if the measured does."""
    frame = channels(simulated.table, None)
    if "poa_global" not in frame or not _is_bifacial(measured, study):
        return frame
    # The column already includes the rear side. If the study does not say so, a note asks it to.
    if study.expected.rear == "included" or simulated.meanings("poa_global") == {"with_rear"}:
        return frame
    rear = (study.site.bifaciality or 0) * _rear(simulated, study)
    return frame.assign(poa_global=frame["poa_global"] + rear)


def _unlike_poa(simulated: SimulationOutput, measured: Table, study: Study) -> Iterator[Note]:
    """Notes where the two sides' POA differ in their losses, or in including the rear side."""
    expected_meanings = simulated.meanings("poa_global") - {None}
    names = listing(simulated.table.columns["poa_global"], 2)
    measured_meanings = {meaning_of(name) for name in measured.columns["poa_global"]}
    lossy = {"after_losses", "with_rear"}
    corrected = bool(study.diagnostics.angular_a_r or measured_meanings & lossy)
    bifacial, included = _is_bifacial(measured, study), study.expected.rear == "included"
    front = simulated.columns_for("incident")
    to_front = (simulated.mend_using("poa_global", front),) if front else ()
    if included and (not bifacial or expected_meanings & {"incident", "after_losses"}):
        cause = f'"{names}" is the front alone' if bifacial else "the measured irradiance is not"
        text = f"The study says that the expected POA includes the rear side, but {cause}."
        mend = Mend("The expected POA is the front alone", {"expected": {"rear": None}})
        yield Note("poa_holds_rear", text, "error", (mend,))
    elif bifacial and "with_rear" in expected_meanings and not included:
        text = (
            f'The expected "{names}" already holds the rear side, and is after losses. Export the '
            'nominal front irradiance, or set expected.rear to "included" to use this total.'
        )
        mend = Mend("Use the total as it is", {"expected": {"rear": "included"}})
        yield Note("poa_holds_rear", text, "error", (*to_front, mend))
    elif corrected and "incident" in expected_meanings:
        text = (
            f'The measured irradiance is after reflection or other losses, but the expected "{names}" '
            "is not, so the ratio is too high. Give both after the same losses."
        )
        after = simulated.columns_for("after_losses")
        mends = tuple(simulated.mend_using("poa_global", [name]) for name in after[:3])
        yield Note("poa_before_losses", text, "error", mends)
    elif expected_meanings & lossy and not corrected:
        text = (
            f'The expected "{names}" is after losses that a pyranometer does not see, so the ratio '
            "is too low. Use the incident irradiance: GlobInc in PVsyst, the nominal POA in SAM."
        )
        # Only a warning if the user chose this total and its name omits soiling: reflection is 1 to 2 %.
        chosen = included and "soiling" not in names.lower()
        yield Note("poa_after_losses", text, "warning" if chosen else "error", to_front)


def _several_planes(simulated: SimulationOutput) -> Iterator[Note]:
    planes, sunny = simulated.table.sensors["poa_global"], sunny_samples(simulated)
    if len(planes) < 2 or None in simulated.meanings("poa_global") or not sunny.any():
        return
    gaps = np.ptp(list(planes.values()), axis=0)[sunny]
    if np.nanmean(gaps / simulated.table.role("poa_global")[sunny]) > _SAME_PLANE:
        text = (
            f"The simulation has {len(planes)} subarrays in unlike light, and their irradiance was "
            "averaged. Choose those that face as the plant's sensors do."
        )
        average = Mend("Average them", simulated.mend_using("poa_global", list(planes)).settings)
        mends = (simulated.mend_using("poa_global", [name]) for name in planes)
        yield Note("expected_planes", text, "warning", (*mends, average))


def _rear_share(table: Table) -> float:
    """Rear over front irradiance, summed over the bright samples."""
    front, rear = table.role("poa_global"), table.role("poa_rear")
    bright = (front > _BRIGHT) & ~np.isnan(rear)
    return float(rear[bright].sum() / front[bright].sum()) if bright.any() else np.nan


def _rear_question(simulated: SimulationOutput, measured: Table, study: Study) -> Iterator[Note]:
    """Ask whether the rear sensor sees the structure's shade, as the simulated rear irradiance does."""
    shade, sunny = _rear_shade(simulated), sunny_samples(simulated)
    if shade is None or not (lost := np.nansum(shade[sunny])) > 0:
        return
    share = lost / (lost + np.nansum(simulated.table.role("poa_rear")[sunny]))
    text = (
        f"The simulated rear irradiance is net of {share:.0%} shade from the structure, and the "
        "rear sensor was taken to see that shade too. If it does not, set expected.rear to "
        '"unshaded" or give site.rear_shade.'
    )
    mends = (
        Mend("The rear sensor is not shaded", {"expected": {"rear": "unshaded"}}),
        Mend("The rear sensor is shaded", {"expected": {"rear": "shaded"}}),
    )
    front = np.nansum(simulated.table.role("poa_global")[sunny])
    slight = (study.site.bifaciality or 0) * lost < _SLIGHT_REAR_SHADE * front
    # Albedo is too uncertain to prove the sensor unshaded, so this only raises the note's level.
    nearer_unshaded = _rear_share(measured) > _rear_share(simulated.table) / np.sqrt(1 - share)
    if nearer_unshaded:
        text += " The measured rear irradiance is nearer to the unshaded one."
    assumed = bool(slight and not nearer_unshaded)
    yield Note("rear_shade", text, "info" if assumed else "warning", mends, question=assumed)


def irradiance_notes(simulated: SimulationOutput, measured: Table, study: Study) -> Iterator[Note]:
    yield from _unlike_poa(simulated, measured, study)
    if study.expected.columns is None:
        yield from _several_planes(simulated)
    unstated = study.expected.rear is None and study.site.rear_shade is None
    if unstated and _is_bifacial(measured, study) and "poa_rear" in simulated.table.sensors:
        yield from _rear_question(simulated, measured, study)
