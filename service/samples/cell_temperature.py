"""The cell temperature that the temperature-corrected test corrects power by."""

import numpy as np
import pandas as pd

from ...data.messages import InputError, Mend
from ...data.table import Table
from ...data.time.seconds import index_seconds
from ...models.temperature.library import CELLS_ABOVE_BACK, ROSS, SANDIA
from ...models.temperature.model import Model
from ...models.temperature.weather import Others, Weather
from ..settings.study import Study
from ..settings.study_models import source_model, weather_of
from .loading import Loaded, require_roles
from .sample_filters import channels


def _offer(model: Model) -> Mend:
    return Mend(
        f"Model the cell temperature with {model.label}", {"corrected": {"source": model.key}}
    )


def modelling_offer(table: Table) -> Mend:
    return _offer(SANDIA if "wind_speed" in channels(table, None) else ROSS)


def require_source(loaded: Loaded) -> None:
    """Refuse if the measured data lacks what gives the cell temperature."""
    table, source = loaded.table(), source_model(loaded.study, loaded.study.corrected.source)
    if source is None:
        try:
            require_roles(table, loaded.catalog, ("temp_module",), "columns")
        except InputError as refusal:
            text = "The corrected test needs a module temperature, measured or modelled (corrected.source)."
            raise InputError(f"{text} {refusal}", (modelling_offer(table),)) from None
    elif "wind_speed" in weather_of(source) and "wind_speed" not in channels(table, None):
        raise InputError(
            f"{source.label} needs the wind speed to give the cell temperature, and the data has none. "
            "Choose its column as columns.wind_speed, or change corrected.source.",
            (_offer(ROSS),),
        )


def _front(frame: pd.DataFrame) -> pd.Series:
    return frame.get("poa_front", frame["poa_global"])


def _modelled(model: Model, frame: pd.DataFrame, others: Others | None = None) -> np.ndarray:
    """The model's temperature at its published values, from the front irradiance."""
    weather = Weather.of(
        frame[list(weather_of(model))].assign(poa_global=_front(frame)), None, others
    )
    if not model.simulate:
        return weather.modelled(model, model.published)
    inputs = np.array([weather.poa_global.clip(0), weather.temp_air, weather.wind_speed])
    known, found = ~np.isnan(inputs).any(axis=0), np.full(len(frame), np.nan)
    if known.any():
        seconds, steady = index_seconds(frame.index)[known], Weather.steady(*inputs[:, known])
        found[known] = model.simulate(seconds, steady, *model.published.values())
    return found


def cell_offset(source: Model | None, study: Study) -> float:
    """ΔT in °C at 1000 W/m². `source` is None for a thermometer on the module's back."""
    return 0.0 if source and source.of_cells else CELLS_ABOVE_BACK[study.site.mounting]


def with_cell_temperature(
    frame: pd.DataFrame, source: Model | None, study: Study, others: Others | None = None
) -> pd.DataFrame:
    """Add `temp_cell`, from the model `source` or else from the frame's own `temp_module`."""
    if source:
        frame = frame.assign(temp_module=_modelled(source, frame, others))
    above = cell_offset(source, study) * _front(frame) / 1000
    return frame.assign(temp_cell=frame["temp_module"] + above)
