"""The expected side's points, and the filters that they pass."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from ....data.digits import brief
from ....data.messages import InputError, Note
from ....models.capacity import filters
from ....models.capacity.reporting import reference_power
from ....models.temperature.correction import CORRECTED
from ....models.temperature.pvsyst import pvsyst_temperature
from ....models.temperature.weather import Weather
from ...samples.points import Interval, Points, shared_failures
from ...samples.sample_filters import FILTER_LABELS, apply_filters, lacking
from ...samples.sequence import steps_of
from ...settings.study import Study
from ...settings.study_models import fitted_roles
from .losses import LOSS_FILTERS

Kind = Literal["reference", "test_period", "typical_year"]
KIND_LABELS = {
    "reference": "the built-in reference",
    "test_period": "a simulation of the test period",
    "typical_year": "a typical-year simulation",
}
TALLY_LABELS = FILTER_LABELS | {
    "shading": "Beam shading",
    "inverter_limits": "Inverter limit",
    "grid_limit": "Grid limit",
    "unavailable": "Stopped or under snow",
}


@dataclass(frozen=True)
class ExpectedSide:
    kind: Kind
    points: dict[int, pd.DataFrame]  # by the position of the interval
    period: int
    tally: dict[str, int]  # points dropped by each filter, and those kept, over all intervals
    notes: list[Note] = field(default_factory=list)
    energy_ratio: float | None = None  # measured over expected; only for a test-period simulation
    typical_cell: float | None = None  # mean cell temperature in °C; only for a whole typical year
    shade: pd.Series | None = (
        None  # the share lost to shade, in the rows that no other filter drops
    )

    def weather(self, points: Points, n: int) -> Weather:
        """In interval `n`. At the measured points' own times, it shares their further inputs."""
        frame, measured = self.points[n], points.intervals[n]
        if self.kind == "typical_year" or self.period != points.period or not measured.others:
            return Weather.of(frame)
        rows = measured.points.index.get_indexer(frame.index)
        return Weather.of(
            frame, others={name: each[rows] for name, each in measured.others.items()}
        )


def built_in(points: Points, study: Study, u_c: float, u_v: float) -> ExpectedSide:
    """The built-in reference: PVWatts power with this Uc and Uv, in the measured points' weather."""
    reference = study.reference
    if u_v and not points.has_wind:
        raise InputError("The reference has a wind term but the data has no wind. Set its Uv to 0.")
    rating = (study.site.dc_capacity_kw or 0) * (1 - reference.losses) * (1 - reference.degradation)

    def modelled(frame: pd.DataFrame) -> pd.DataFrame:
        if "temp_air" not in frame:
            raise InputError(
                "The built-in reference needs the ambient temperature. Choose its column as "
                "columns.temp_air, or add your own expected data."
            )
        poa = frame["poa_global"] + (study.site.bifaciality or 0) * frame.get("poa_rear", 0)
        wind = frame["wind_speed"] if u_v else 0
        cell = pvsyst_temperature(poa, frame["temp_air"], wind, u_c, u_v, reference.efficiency)
        power = reference_power(poa, cell, rating, reference.gamma_pdc)
        cells = {"temp_cell": cell} if "temp_cell" in frame else {}
        return frame.drop(columns="temp_module", errors="ignore").assign(power=power, **cells)

    frames = {n: modelled(interval.points) for n, interval in points.fitted.items()}
    kept = {n: frame.dropna(subset="power") for n, frame in frames.items()}
    size, tally = sum(map(len, frames.values())), {"kept": sum(map(len, kept.values()))}
    if missing := size - tally["kept"]:
        tally = {"missing": missing} | tally
    return ExpectedSide("reference", kept, points.period, tally)


def expected_limit(
    power: np.ndarray, poa: np.ndarray, study: Study
) -> tuple[float | None, list[Note]]:
    """The expected side's clipping limit: the lower of the stated AC limit and its power's plateau."""
    if not study.filters.clipping:
        return None, []
    known, stated = ~np.isnan(power + poa), study.site.ac_limit_kw
    limit = filters.clipping_limit(stated, filters.find_plateau(power[known], poa[known]))
    if limit is None or limit == stated:
        return limit, []
    text = f"The expected power levels off at {brief(limit, 6)} kW. That plateau was taken as clipping."
    return limit, [Note("expected_plateau", text)]


def _filter_rows(
    frame: pd.DataFrame, interval: Interval, period: int, limit: float | None, study: Study
) -> tuple[pd.DataFrame, dict[str, int]]:
    """The rows that pass the expected side's filters, and how many each dropped."""
    roles = fitted_roles(study) | ({"temp_cell"} if CORRECTED.key in study.models else set())
    failures = {"missing": lacking(frame, roles)}
    for name in ("exclusions", "backtracking", *LOSS_FILTERS):
        if name in frame:
            failures[name] = frame[name].to_numpy() > 0
    if limit:
        failures["clipping"] = frame["power"].to_numpy() >= filters.CLIPPING_SHARE * limit
    failures.update(shared_failures(frame, period, study, study.expected.max_irradiance))
    if study.filters.irradiance_band and "band" in steps_of(study.filters) and interval.reporting:
        band = interval.reporting.poa_global, study.filters.irradiance_band
        failures["band"] = ~filters.in_band(frame["poa_global"].to_numpy(), *band)
    kept, tally = apply_filters(failures)
    return frame[kept], tally


def filtered_side(
    kind: Kind,
    frames: dict[int, pd.DataFrame],
    period: int,
    limit: float | None,
    points: Points,
    study: Study,
) -> ExpectedSide:
    kept, total = {}, dict[str, int]()
    for n, frame in frames.items():
        kept[n], tally = _filter_rows(frame, points.intervals[n], period, limit, study)
        total = {name: total.get(name, 0) + dropped for name, dropped in tally.items()}
    return ExpectedSide(kind, kept, period, total)
