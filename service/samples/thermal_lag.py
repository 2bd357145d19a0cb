"""Thermal lag for averaged points: smoothed at the native step, before any filter or average."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from ...data.messages import InputError, Note
from ...data.table import Table
from ...data.time.steps import step_text
from ...models.capacity.filters import Periods
from ...models.temperature import transient
from ...models.temperature.model import WEATHER
from ...models.temperature.weather import History, Others
from ..settings.study import Study
from .clear_sky import seconds_of
from .sample_filters import tested_channels

MIN_STEP = 10  # seconds; the weights take memory in proportion to the samples in 20 minutes
MAX_UNIT_MASS = 19.0  # kg/m²; from 20, Prilliman's rate is negative in calm air
_CHUNK_PERIODS = 2000  # periods weighted at a time, to limit memory


def can_lag(step: int) -> bool:
    return MIN_STEP <= step < transient.HELPS_BELOW_SECONDS


def lag_notes(step: int) -> list[Note]:
    if can_lag(step):
        return []
    cause = "too fine: average it to 10 s or more"
    if step > MIN_STEP:
        cause = "too coarse for it to help: that takes a step under 10 min"
    text = f"Prilliman's thermal lag is not modelled, because the step of {step_text(step)} is {cause}."
    return [Note("no_lag", text, "warning")]


def lag_settings(study: Study) -> Any:
    """The settings that thermal lag depends on, for cache keys."""
    return unit_mass(study), study.site.wind_height_m, study.temperature.roughness_m


def unit_mass(study: Study) -> float:
    mass, area = study.temperature.module_mass_kg, study.temperature.module_area_m2
    if mass is None and area is None:
        return transient.UNIT_MASS
    if mass is None or area is None:
        raise InputError("Give both temperature.module_mass_kg and module_area_m2, or neither.")
    if mass / area > MAX_UNIT_MASS:
        raise InputError(
            f"A module of {mass / area:.1f} kg/m² is beyond the {MAX_UNIT_MASS:g} kg/m² for which "
            "Prilliman's model holds. Check temperature.module_mass_kg and module_area_m2."
        )
    return mass / area


def wind_at(wind: np.ndarray, height: float, study: Study) -> np.ndarray:
    """Measured wind moved to a height; unchanged if the anemometer's height is not stated."""
    measured_at, roughness = study.site.wind_height_m, study.temperature.roughness_m
    if measured_at is None:
        return wind
    if min(measured_at, height) <= roughness:
        raise InputError(
            f"The log law needs wind heights above the roughness length of {roughness:g} m. "
            "Check site.wind_height_m, temperature.wind_height_m and temperature.roughness_m."
        )
    return transient.wind_at_height(wind, measured_at, height, roughness)


class Histories:
    """Builds Prilliman's weights, which give each averaged point its lagged temperature."""

    def __init__(
        self, table: Table, study: Study, periods: Periods, others: Others | None = None
    ) -> None:
        frame = tested_channels(table, study).filter(WEATHER)
        self._known = np.flatnonzero(frame.notna().all(axis=1).to_numpy())
        self._weather = frame.reindex(columns=WEATHER, fill_value=0.0)
        self._seconds = seconds_of(table)[self._known]
        self._periods, self._study, self._others = periods, study, others or {}

    def _weights(self, rows: np.ndarray) -> Any:
        chosen = np.isin(np.arange(len(self._periods.starts)), rows)
        samples, counts = self._periods.samples_of(chosen), self._periods.counts[rows]
        wind = self._weather["wind_speed"].to_numpy()[samples]
        wind = wind_at(wind, transient.MODULE_WIND_HEIGHT, self._study)
        lag = transient.PrillimanWeights(self._seconds, self._known.searchsorted(samples))
        shares = np.repeat(1 / counts, counts), np.arange(len(samples)), np.r_[0, counts.cumsum()]
        return csr_array(shares) @ lag.weights(wind, unit_mass(self._study))

    def of(self, rows: np.ndarray) -> History:
        """The history of the averaging periods at these sorted positions."""
        chunks = np.array_split(rows, len(rows) // _CHUNK_PERIODS + 1)
        weights = vstack([self._weights(chunk) for chunk in chunks], "csr")
        used = np.flatnonzero(np.bincount(weights.indices))
        poa, air, wind = (self._weather[role].to_numpy()[self._known[used]] for role in WEATHER)
        others = {name: values[self._known[used]] for name, values in self._others.items()}
        return History(weights[:, used], poa, air, wind, others)
