"""The steps within an interval, in the contract's order: envelope, outliers, reporting and band."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ...data.messages import Note
from ...models.capacity import filters
from ...models.capacity.reporting import Conditions, balanced_irradiance, even_irradiance
from ...models.fitting.corrected_fit import least_squares
from ...models.fitting.power_fit import PowerFit, fit_power
from ...models.temperature.library import ASTM, ROSS
from ...models.temperature.weather import Weather
from ...models.undetermined import Undetermined
from ..settings.procedure import COMMON_STEPS, STEP_LABELS, Filters
from ..settings.study import Study
from ..settings.study_models import correction_of

_COMMON_BAND = COMMON_STEPS["band"][1]


@dataclass(frozen=True)
class Outcome:
    kept: np.ndarray  # positions among the interval's points
    dropped: list[tuple[str, np.ndarray]]
    reporting: Conditions | None  # None if the method finds no irradiance


def steps_of(settings: Filters) -> list[str]:
    """The steps that run, in order. "reporting" finds the reporting conditions, and always runs."""
    order = list(settings.order or ("envelope", "reporting", "band", "outliers"))
    if "reporting" not in order:
        order.insert(order.index("band") if "band" in order else len(order), "reporting")
    return [s for s in order if s == "reporting" or getattr(settings, COMMON_STEPS[s][0])]


def idle_step_notes(settings: Filters) -> list[Note]:
    """A warning for each filter that is set but is missing from filters.order."""
    idle = [
        f"The {STEP_LABELS[step].lower()} is set (filters.{name}), but filters.order leaves it out."
        for step, (name, _) in COMMON_STEPS.items()
        if getattr(settings, name) and step not in steps_of(settings)
    ]
    return [Note("idle_step", text, "warning") for text in idle]


def _reporting_irradiance(poa: np.ndarray, study: Study) -> float | None:
    reporting, band = study.reporting, study.filters.irradiance_band or _COMMON_BAND
    if reporting.poa_global:
        return reporting.poa_global
    if reporting.method == "balanced":
        return balanced_irradiance(poa, band)
    if reporting.method == "even":
        return even_irradiance(poa, band)
    if reporting.method == "mean":
        return float(poa.mean())
    if study.filters.order:  # as pvcaptest takes it
        return float(np.percentile(poa, reporting.percentile, method="nearest"))
    return float(np.percentile(poa, reporting.percentile))


def _with_weather(points: pd.DataFrame, poa: float, study: Study) -> Conditions:
    """Conditions at this irradiance, with the stated temperature and wind or else the points' means."""

    def value(role: str) -> float:
        if (stated := getattr(study.reporting, role)) is not None:
            return float(stated)
        return float(points[role].mean()) if role in points else np.nan

    rear = value("poa_rear") if study.has_rear_term else np.nan
    return Conditions(poa, value("temp_air"), value("wind_speed"), rear)


def conditions_of(points: pd.DataFrame, study: Study) -> Conditions | None:
    poa = points["poa_global"].to_numpy()
    if not len(poa) or not (centre := _reporting_irradiance(poa, study)):
        return None
    if study.reporting.method == "even" and not study.reporting.poa_global:
        band = study.filters.irradiance_band or _COMMON_BAND
        points = points[filters.in_band(poa, centre, band)]
    return _with_weather(points, centre, study)


def _outliers(points: pd.DataFrame, study: Study) -> np.ndarray:
    """Outliers from one regression, so that all models get the same points.

    It is the corrected test's own, or else ASTM's, or Ross's where wind is absent.
    """
    settings = study.filters
    regressions: list[Callable[..., PowerFit]] = [partial(fit_power, m) for m in (ASTM, ROSS)]
    if study.is_corrected:
        regressions = [partial(least_squares, correction_of(study))]
    for regress in regressions:
        with suppress(Undetermined):
            fit = regress(Weather.of(points), points["power"].to_numpy())
            by_terms = settings.order or study.is_corrected
            sigma = fit.standard_error if by_terms else fit.residuals.std(ddof=1)
            return np.abs(fit.residuals) > max((settings.outlier_sigmas or 0) * sigma, 1e-9)
    return np.zeros(len(points), dtype=bool)


def run_steps(points: pd.DataFrame, study: Study, given: Conditions | None) -> Outcome:
    """Filter one interval's points. `given` reporting conditions, from the expected side, replace its own."""
    settings, kept, dropped, at = study.filters, np.arange(len(points)), [], None
    for step in steps_of(settings):
        poa, power = points["poa_global"].to_numpy(), points["power"].to_numpy()
        if step == "reporting":
            if (at := given or conditions_of(points, study)) is None:
                break
            continue
        if step == "band":
            assert at
            failing = ~filters.in_band(poa, at.poa_global, settings.irradiance_band or 0)
        elif step == "envelope":
            if study.is_corrected:
                power = power / correction_of(study).factor(points["temp_cell"].to_numpy())
            failing = filters.outside_envelope(poa, power, settings.envelope_share or 0)
        else:
            failing = _outliers(points, study)
        dropped.append((step, kept[failing]))
        kept, points = kept[~failing], points[~failing]
    if at and len(kept):
        # By default, reporting temperature and wind come from the points that are left at the end.
        final = _with_weather(points, at.poa_global, study)
        if not (settings.order or given or study.reporting.method == "even"):
            at = final
        elif np.isnan(at.wind_speed) or np.isnan(final.wind_speed):  # only one side has wind
            at = replace(at, wind_speed=final.wind_speed)
    return Outcome(kept, dropped, at)
