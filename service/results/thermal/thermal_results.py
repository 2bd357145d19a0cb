"""Module-temperature results as tables and as JSON."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ....data.messages import Note, by_urgency
from ....data.options import ROLE_LABELS
from ....models.fitting.scores import scores as score
from ....models.fitting.sky_and_lag import VARIANTS
from ....models.temperature.library import DEFAULT_EFFICIENCY
from ...checks.registry import is_about_power
from ...checks.running import data_notes
from ...samples.loading import role_unit
from ...thermal.comparison import Comparison
from ...thermal.module_fits import Fitted, HeldOut, ThermalAnalysis
from ...thermal.sky_fits import FUENTES, SkyFitted
from ..writing.plain_json import Document, note_keys, plain
from ..writing.table_rows import Row, as_table, parameter_label, with_bounds
from . import thermal_ranking
from .thermal_paste import snippets
from .thermal_ranking import THERMAL_LABELS

_Scored = tuple[Fitted | SkyFitted, dict[str, float]]
_SCORES = {
    "rmse": ("RMSE (°C)", 1),
    "mae": ("MAE (°C)", 1),
    "mbe": ("MBE (°C)", 1),
    "nrmse": ("NRMSE (%)", 100),
    "mape": ("MAPE (%)", 100),
    "nmbe": ("NMBE (%)", 100),
    "r2": ("R²", 1),
    "pearson_r": ("Pearson's r", 1),
}


def thermal_notes(comparison: Comparison) -> list[Note]:
    thermal, choice = comparison.thermal, comparison.sky_choice
    data = [note for note in data_notes(thermal.analysis) if not is_about_power(note)]
    return by_urgency(data + thermal.notes() + (comparison.sky.notes(choice) if choice else []))


def _score_row(key: str, values: str, scores: dict[str, float]) -> Row:
    cells = {
        label: round(scale * scores[name], 4) + 0.0 for name, (label, scale) in _SCORES.items()
    }
    return {"Model": THERMAL_LABELS[key], "Values": values, **cells}


@as_table
def scores(thermal: ThermalAnalysis, lagged: bool) -> Iterator[Row]:
    fits, published = thermal.fits(lagged), thermal.published(lagged)
    for key in dict.fromkeys([*fits, *published]):
        if key in fits:
            yield _score_row(key, "fitted", fits[key].scores)
            if held_out := thermal.held_out(key, lagged):
                yield _score_row(key, "fitted, on held-out days", held_out.scores)
        if key in published:
            values = "tangent to published Sandia" if key == "astm" else "published"
            yield _score_row(key, values, published[key])


def _as_pvsyst(thermal: ThermalAnalysis, fitted: Fitted) -> dict[str, float]:
    share = thermal.study.reference.heat_share
    return {"u_c": share * fitted.parameters["u0"], "u_v": share * fitted.parameters["u1"]}


def _pvsyst_efficiency(thermal: ThermalAnalysis) -> float:
    return thermal.study.reference.efficiency or DEFAULT_EFFICIENCY


def pvsyst_conditions(thermal: ThermalAnalysis) -> str:
    wind = f"{thermal.wind_height:g} m" if thermal.wind_height else "the anemometer's height"
    assumed = "an" if thermal.study.reference.efficiency else "an assumed"
    return f"Uc and Uv hold for {assumed} efficiency of {_pvsyst_efficiency(thermal):.1%} and wind at {wind}."


def _by_sensor(comparison: Comparison, key: str, lagged: bool) -> Mapping[str, _Scored]:
    if key in VARIANTS:
        return comparison.sky.by_sensor(key)
    fits = comparison.thermal.by_sensor(key, lagged)
    return {sensor: (fitted, fitted.scores) for sensor, fitted in fits.items()}


def _of_sensor_mean(comparison: Comparison, key: str, lagged: bool) -> _Scored:
    if key in VARIANTS:
        sky = comparison.sky
        return sky.fits[key], score(sky.modelled(key), comparison.thermal.measured)
    fitted = comparison.thermal.fitted(key, lagged)
    return fitted, fitted.scores


def _sensor_spread(sensors: Mapping[str, _Scored]) -> dict[str, float]:
    return pd.DataFrame([fitted.parameters for fitted, _ in sensors.values()]).std().to_dict()


@as_table
def coefficients(comparison: Comparison, lagged: bool) -> Iterator[Row]:
    thermal = comparison.thermal
    published, share = thermal.published_parameters(), thermal.study.reference.heat_share
    for key, fitted in thermal.fits(lagged).items():
        rows = [(name, name, 1.0) for name in fitted.parameters]
        if key == "faiman":
            rows += [("u_c", "u0", share), ("u_v", "u1", share)]
        for shown, name, scale in rows:
            yield {
                "Model": THERMAL_LABELS[key] if shown == name else "Faiman, as PVsyst's",
                "Coefficient": parameter_label(shown),
                **with_bounds("Fitted", "", fitted.parameters[name], fitted.bounds[name], scale),
                "Published": published[key][name] if shown == name else np.nan,
            }
        if lagged and thermal.settings.fit_mass:
            yield {
                "Model": THERMAL_LABELS[key],
                "Coefficient": "unit mass (kg/m²)",
                "Fitted": fitted.unit_mass,
            }
    if choice := comparison.sky_choice:
        sky_fit = comparison.sky.fits[choice]
        for name, value in sky_fit.parameters.items():
            row = {"Model": THERMAL_LABELS[choice], "Coefficient": parameter_label(name)}
            yield row | with_bounds("Fitted", "", value, sky_fit.bounds[name])


@as_table
def sensors(comparison: Comparison, key: str, lagged: bool) -> Iterator[Row]:
    by_sensor, mean = _by_sensor(comparison, key, lagged), _of_sensor_mean(comparison, key, lagged)
    for name, (fitted, errors) in (*by_sensor.items(), ("Mean of the sensors", mean)):
        row: Row = {"Sensor": name}
        for parameter, value in fitted.parameters.items():
            row |= with_bounds(parameter, "", value, fitted.bounds[parameter])
        yield row | {"RMSE (°C)": errors["rmse"]}
    if len(by_sensor) > 1:
        yield {"Sensor": "Standard deviation between sensors", **_sensor_spread(by_sensor)}


@as_table
def weather_range(thermal: ThermalAnalysis) -> Iterator[Row]:
    for role, values in thermal.points.items():
        label = f"{ROLE_LABELS[role]} ({role_unit(role)})"
        yield {
            "Quantity": label,
            "Lowest": values.min(),
            "Median": values.median(),
            "Highest": values.max(),
        }


@as_table
def wind_bins(thermal: ThermalAnalysis) -> Iterator[Row]:
    for edge, line in thermal.wind_bins[0].iterrows():
        yield {
            "Wind (m/s)": f"{edge} to {edge + 1}",
            "Samples": int(line["samples"]),
            "Slope (°C per W/m²)": line["slope"],
            "R²": line["r2"],
        }


def as_reference(thermal: ThermalAnalysis) -> dict[str, float] | None:
    """The Faiman fit as the built-in reference's Uc and Uv, for the wind as it is measured."""
    fitted = thermal.fits(thermal.lagged).get("faiman")
    if not fitted or fitted.fit.on_bound:
        return None
    u_c, u_v = _as_pvsyst(thermal, fitted).values()
    u_v *= thermal.samples.wind_factor
    if not (3 <= u_c <= 300 and 0 <= u_v <= 100):  # the limits of reference.u_c and reference.u_v
        return None
    return {"u_c": round(u_c, 3), "u_v": round(u_v, 3)}


def _model(comparison: Comparison, key: str, lagged: bool, held_out: HeldOut | None) -> Document:
    def described(fitted: Fitted | SkyFitted, errors: dict[str, float]) -> Document:
        return {"parameters": fitted.parameters, "parameters_95": fitted.bounds, **errors}

    by_sensor = _by_sensor(comparison, key, lagged)
    return described(*_of_sensor_mean(comparison, key, lagged)) | {
        "held_out": held_out.scores if held_out else None,
        "sensors": {name: described(*scored) for name, scored in by_sensor.items()},
        "sensor_spread": _sensor_spread(by_sensor),
    }


def _models(comparison: Comparison, lagged: bool) -> Document:
    thermal, sky, models = comparison.thermal, comparison.sky, dict[str, Document]()
    for key, fitted in thermal.fits(lagged).items():
        models[key] = _model(comparison, key, lagged, thermal.held_out(key, lagged))
        if key == "faiman":
            models[key]["pvsyst"] = _as_pvsyst(thermal, fitted)
        if lagged:
            models[key]["unit_mass"] = fitted.unit_mass
            models[key]["energy_errors"] = thermal.energy_errors(key)
    values = thermal.published_parameters()
    published = {
        key: {"parameters": values[key], **s} for key, s in thermal.published(lagged).items()
    }
    if not lagged:
        models |= {key: _model(comparison, key, False, sky.held_out(key)) for key in sky.fits}
        if fuentes := sky.fuentes():
            published[FUENTES] = {"parameters": sky.fuentes_parameters, **fuentes.scores}
    return {"models": models, "published": published, "paste": snippets(comparison, lagged)}


def main_model(thermal: ThermalAnalysis) -> str:
    return "sandia" if "sandia" in thermal.fits(False) else "ross"


def document(thermal: ThermalAnalysis) -> Document:
    transient, comparison = None, Comparison(thermal)
    if thermal.can_lag:
        gain = thermal.gain_by_step(main_model(thermal)).reset_index(names="minutes")
        transient = _models(comparison, True) | {"gain_by_step": gain.to_dict("records")}
    bins, p_value = thermal.wind_bins
    return plain(
        {
            "points": len(thermal.points),
            "days": len(thermal.days),
            "objective": thermal.settings.objective,
            "simulated": thermal.analysis.table.simulated,
            **thermal_ranking.document(comparison),
            "pvsyst_efficiency": _pvsyst_efficiency(thermal),
            "wind_height_m": thermal.wind_height,
            **_models(comparison, False),
            "transient": transient,
            "weather_range": {role: [v.min(), v.max()] for role, v in thermal.points.items()},
            "wind_bins": bins.reset_index(names="wind_from").to_dict("records"),
            "wind_bins_p_value": p_value,
            "filters": thermal.samples.tally,
            **note_keys(thermal_notes(comparison)),
        }
    )
