"""Estimate the DC capacity from the data, for a first result where the study states none."""

import numpy as np

from ...data.digits import brief
from ...data.messages import Note
from ...data.table import Table
from ...models.capacity.reporting import corrected_poa
from ..settings.study import Study
from .sample_filters import channels

_FLOORS = (400, 150)  # W/m²; the lower one is for a record without sunshine
_LEAST_SAMPLES = 3
_QUANTILE = 0.7  # of power per irradiance; above the median, because faults lower power
_UNCLIPPED = 0.95  # of the highest power


def estimate_dc_capacity(table: Table, study: Study) -> float | None:
    """The rating that would give this power with the reference's losses, in kW to two digits."""
    if not {"poa_global", "power"} <= table.sensors.keys():
        return None
    frame, reference = channels(table, study.site.bifaciality), study.reference
    poa, power = frame["poa_global"].to_numpy(), np.abs(frame["power"].to_numpy())
    air = frame["temp_air"].to_numpy() if "temp_air" in frame else np.full(len(poa), 20.0)
    for floor in _FLOORS:
        rows = np.flatnonzero((poa > floor) & (power > 0) & ~np.isnan(air))
        if len(rows) < _LEAST_SAMPLES:
            continue
        rows = rows[power[rows] > 0.05 * np.quantile(power[rows], 0.98)]  # drops standby power
        unclipped = rows[power[rows] < _UNCLIPPED * np.quantile(power[rows], 0.98)]
        rows = unclipped if len(unclipped) >= _LEAST_SAMPLES else rows
        suns = corrected_poa(poa[rows], air[rows], reference.gamma_pdc) / 1000
        after_losses = (1 - reference.losses) * (1 - reference.degradation)
        rating = float(f"{np.quantile(power[rows] / suns, _QUANTILE) / after_losses:.2g}")
        return rating if 0 < rating < np.inf else None
    return None


def capacity_text(kilowatts: float) -> str:
    return f"about {brief(kilowatts)} kW"


def estimate_note(kilowatts: float) -> Note:
    text = (
        f"The DC capacity is estimated from the data as {capacity_text(kilowatts)}. So errors in % "
        "of it are rough, and a ratio to the built-in reference is near 1 whatever the plant does. "
        "State it (site.dc_capacity_kw) for a performance ratio and a pass or fail."
    )
    return Note("dc_capacity_estimated", text, "warning")
