"""Make the simulation's irradiance comparable with the measured one."""

import numpy as np
import pandas as pd

from ....data.messages import InputError, Mend
from ....data.table import Table
from ...samples.sample_filters import channels
from ...settings.study import Study
from .simulation import SimulationOutput


def is_bifacial(measured: Table, study: Study) -> bool:
    return bool(study.site.bifaciality or study.has_rear_term) and "poa_rear" in measured.sensors


def rear_shade(simulated: SimulationOutput) -> np.ndarray | None:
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
    if (shade := rear_shade(simulated)) is None:
        raise InputError(
            'The setting expected.rear = "unshaded" needs the rear shade loss in the expected '
            "file. Export it too (BackShd in PVsyst), or use site.rear_shade instead."
        )
    return rear + shade


def weather_and_power(simulated: SimulationOutput, measured: Table, study: Study) -> pd.DataFrame:
    """The simulation's weather and power. Its irradiance includes the rear side if the measured does."""
    frame = channels(simulated.table, None)
    if "poa_global" not in frame or not is_bifacial(measured, study):
        return frame
    # The column already includes the rear side. If the study does not say so, a note asks it to.
    included = study.expected.rear == "included" or simulated.meanings("poa_global") == {
        "with_rear"
    }
    if study.has_rear_term:
        if included or "poa_rear" not in simulated.table.sensors:
            raise InputError(
                "The rear term needs the simulation's front and rear irradiance apart. Export both "
                "(GlobInc and GlobBak in PVsyst), or turn corrected.rear_term off."
            )
        return frame.assign(poa_rear=_rear(simulated, study))
    if included:
        return frame
    rear = (study.site.bifaciality or 0) * _rear(simulated, study)
    return frame.assign(poa_global=frame["poa_global"] + rear, poa_front=frame["poa_global"])
