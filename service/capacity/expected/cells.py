"""The expected side's cell temperature, for the temperature-corrected test."""

import pandas as pd

from ....data.messages import InputError, Mend
from ....data.options import ROLE_LABELS
from ....models.temperature.correction import CORRECTED
from ....models.temperature.library import SANDIA
from ...samples.cell_temperature import with_cell_temperature
from ...samples.points import Interval, Points
from ...settings.corrected import MODULE, REFERENCE
from ...settings.study import Study
from ...settings.study_models import source_model, uses_thermometer, weather_of
from .side import Kind

Frames = dict[int, pd.DataFrame]


def measured_weather(interval: Interval) -> pd.DataFrame:
    """For a simulation without weather of its own. The measured cells are not taken for its cells."""
    return interval.points.drop(columns=["temp_module", "temp_cell"], errors="ignore")


def _why_not(key: str, frame: pd.DataFrame, kind: Kind, study: Study) -> str:
    """Why this source cannot give the expected cell temperature; empty if it can."""
    if not (source := source_model(study, key)):
        if kind != "test_period":
            return "a typical year has other weather than the measured modules had"
        return "" if uses_thermometer(study) else "the measured side does not use it either"
    absent = [*source.other_inputs, *sorted(weather_of(source) - set(frame))]
    return (
        f"the expected data has no {ROLE_LABELS.get(absent[0], absent[0]).lower()}"
        if absent
        else ""
    )


def _offers(frame: pd.DataFrame, kind: Kind, study: Study) -> tuple[Mend, ...]:
    heat = f"Uc {study.reference.u_c:g} and Uv {study.reference.u_v:g}"
    labels = {
        REFERENCE: f"Model it as PVsyst does, with {heat}",
        SANDIA.key: "Model it with Sandia",
        MODULE: "Use the measured module temperature",
    }
    return tuple(
        Mend(label, {"corrected": {"expected_source": key}})
        for key, label in labels.items()
        if not _why_not(key, frame, kind, study)
    )


def with_expected_cells(frames: Frames, kind: Kind, points: Points, study: Study) -> Frames:
    """Each interval's rows with `temp_cell`: the simulation's own, unless the study names a source."""
    if CORRECTED.key not in study.models or not frames:
        return frames
    key, columns = study.corrected.expected_source, next(iter(frames.values()))
    if not key:
        if "temp_cell" in columns:
            return frames
        raise InputError(
            "The corrected test needs the expected side's cell temperature, and the expected data has "
            "none. Export it too (TArray in PVsyst), name its column as expected.columns.temp_module, "
            "or model it with corrected.expected_source. Use the model that the simulation used: each "
            "°C of difference moves the ratio by γ.",
            _offers(columns, kind, study),
        )
    if cause := _why_not(key, columns, kind, study):
        text = f"The expected cell temperature cannot come from corrected.expected_source: {cause}."
        own = Mend("Use the simulation's own", {"corrected": {"expected_source": None}})
        raise InputError(text, (*[own] * ("temp_cell" in columns), *_offers(columns, kind, study)))
    if source := source_model(study, key):
        return {n: with_cell_temperature(frame, source, study) for n, frame in frames.items()}
    return {
        n: frame.assign(temp_cell=_measured_cells(points.intervals[n], frame.index))
        for n, frame in frames.items()
    }


def _measured_cells(interval: Interval, starts: pd.DatetimeIndex) -> pd.Series:
    """The points' mean in each of the simulation's rows, which may be coarser."""
    cells = interval.points["temp_cell"]
    rows = (starts.searchsorted(cells.index, "right") - 1).clip(0)
    return cells.groupby(starts[rows]).mean() if len(starts) else cells
