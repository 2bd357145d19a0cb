"""Module-temperature results as tables and as JSON."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....data.options import ROLE_LABELS
from ....models.temperature.library import FAIMAN, PVSYST_DEFAULT, SANDIA
from ...samples.loading import role_unit
from ...samples.sample_filters import FILTER_LABELS
from ...thermal import closer_looks
from ...thermal.comparison import Comparison, Entry
from ...thermal.energy import energy
from ...thermal.fit_notes import thermal_notes
from ...thermal.module_fits import Fitted, ThermalAnalysis
from ..writing.plain_json import Document, note_keys, plain
from ..writing.table_rows import Row, as_table, with_bounds
from . import thermal_ranking, worth
from .thermal_paste import snippets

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


def findings(comparison: Comparison) -> dict[str, str]:
    """The sentences, by name. One that has no result is left out."""
    found = {
        "prediction": thermal_ranking.prediction(comparison),
        "programs": thermal_ranking.programs(comparison),
        "learner": thermal_ranking.yardstick(comparison),
        "stability": worth.stability_finding(comparison.thermal),
        "energy": worth.energy_finding(comparison.thermal),
    }
    return {name: text for name, text in found.items() if text}


@as_table
def scores(comparison: Comparison, lagged: bool) -> Iterator[Row]:
    thermal, listed = comparison.thermal, comparison.listed(lagged)
    for key, model in thermal.library.items():
        entry, rows = comparison.entry(key, lagged), dict[str, dict[str, float] | None]()
        if not model.fixed and entry in listed:
            rows["fitted"] = thermal.fit_of(*entry).scores
            rows["fitted, on held-out days"] = thermal.held_out_scores(*entry)
        for values, found in (rows | {model.values_are: thermal.published(*entry)}).items():
            if found:
                cells = {
                    label: round(scale * found[n], 4) + 0.0 for n, (label, scale) in _SCORES.items()
                }
                yield {"Model": comparison.label(entry), "Values": values, **cells}


def _sensor_spread(sensors: dict[str, Fitted]) -> dict[str, float]:
    return pd.DataFrame([fitted.parameters for fitted in sensors.values()]).std().to_dict()


@as_table
def coefficients(comparison: Comparison, lagged: bool) -> Iterator[Row]:
    thermal = comparison.thermal
    for entry in comparison.listed(lagged):
        model, fitted = thermal.library[entry.key], thermal.fit_of(*entry)
        named = {
            "Model": comparison.label(entry) + " (do not use)" * (not comparison.is_sound(entry))
        }
        for name, value in () if model.fixed else fitted.parameters.items():
            published = model.published[name] if "published" in model.uses else np.nan
            row = named | {"Coefficient": model.parameter_label(name)}
            yield (
                row
                | with_bounds("Fitted", "", value, fitted.bounds[name])
                | {"Published": published}
            )
        if entry.transient and thermal.settings.fit_mass and not model.fixed:
            yield named | {"Coefficient": "unit mass (kg/m²)", "Fitted": fitted.unit_mass}
    if steady := thermal.fitted(FAIMAN.key):
        for name, ours in ("u_c", "u0"), ("u_v", "u1"):
            row = {
                "Model": "Steady Faiman, as PVsyst's",
                "Coefficient": PVSYST_DEFAULT.parameter_label(name),
            }
            share = thermal.study.reference.heat_share
            yield row | with_bounds(
                "Fitted", "", steady.parameters[ours], steady.bounds[ours], share
            )


@as_table
def sensors(thermal: ThermalAnalysis, entry: Entry) -> Iterator[Row]:
    by_sensor = thermal.by_sensor(*entry)
    for name, fitted in (*by_sensor.items(), ("Mean of the sensors", thermal.fit_of(*entry))):
        row: Row = {"Sensor": name}
        for parameter, value in fitted.parameters.items():
            row |= with_bounds(parameter, "", value, fitted.bounds[parameter])
        yield row | {"RMSE (°C)": fitted.scores["rmse"]}
    if len(by_sensor) > 1:
        yield {"Sensor": "Standard deviation between sensors", **_sensor_spread(by_sensor)}


@as_table
def tally(thermal: ThermalAnalysis) -> Iterator[Row]:
    labels = FILTER_LABELS | {"exclusions": "Excluded by time or sun patch, or outside the dates"}
    for name, samples in thermal.samples.tally.items():
        yield {"Filter": labels[name], "Samples": samples}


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
    for edge, line in closer_looks.wind_bins(thermal)[0].iterrows():
        yield {
            "Wind (m/s)": f"{edge} to {edge + 1}",
            "Samples": int(line["samples"]),
            "Slope (°C per W/m²)": line["slope"],
            "R²": line["r2"],
        }


def headlines(comparison: Comparison) -> dict[str, float]:
    """The figures by which two studies are compared."""
    thermal = comparison.thermal
    found: dict[str, float] = {"Samples": len(thermal.points), "Days": len(thermal.days)}
    found |= {
        PVSYST_DEFAULT.parameter_label(n): v for n, v in (worth.as_pvsyst(thermal) or {}).items()
    }
    if change := energy(thermal):
        found["Energy against PVsyst's default (%)"] = 100 * change.against_default
    for entry in filter(comparison.is_sound, comparison.listed(thermal.lagged)):
        model, fitted = thermal.library[entry.key], thermal.fit_of(*entry)
        values = {"RMSE (°C)": fitted.scores["rmse"]}
        values |= {model.parameter_label(name): value for name, value in fitted.parameters.items()}
        found |= {f"{comparison.label(entry)}: {name}": value for name, value in values.items()}
    return found


def _model(thermal: ThermalAnalysis, entry: Entry) -> Document:
    def described(fitted: Fitted) -> Document:
        return {"parameters": fitted.parameters, "parameters_95": fitted.bounds, **fitted.scores}

    fitted, by_sensor = thermal.fit_of(*entry), thermal.by_sensor(*entry)
    found = described(fitted) | {
        "points": fitted.samples,
        "usable": fitted.usable,
        "held_out": thermal.held_out_scores(*entry),
        "sensors": {name: described(each) for name, each in by_sensor.items()},
        "sensor_spread": _sensor_spread(by_sensor),
    }
    if entry.key == FAIMAN.key:
        found["pvsyst"] = worth.as_pvsyst(thermal)
    if entry.transient:
        found["unit_mass"] = fitted.unit_mass
        found["energy_errors"] = closer_looks.energy_errors(thermal, entry.key)
    return found


def _models(comparison: Comparison, lagged: bool) -> Document:
    thermal = comparison.thermal
    return {
        "models": {key: _model(thermal, Entry(key, lagged)) for key in thermal.fits(lagged)},
        "published": {
            key: {"parameters": model.published, **found}
            for key, model in thermal.library.items()
            if (found := thermal.published(key, lagged))
        },
        "paste": snippets(comparison, lagged),
    }


def lagging_model(thermal: ThermalAnalysis, *wanted: str) -> str:
    """The first of these models that has both a steady and a transient fit; else Sandia, or Ross."""
    both = (
        k
        for k in (*wanted, SANDIA.key)
        if k in thermal.tried(True) and thermal.fitted(k, True) and thermal.fitted(k)
    )
    return next(both, thermal.plain_model)


def document(thermal: ThermalAnalysis) -> Document:
    transient, comparison = None, Comparison(thermal)
    if thermal.can_lag:
        gain = closer_looks.gain_by_step(thermal, lagging_model(thermal)).reset_index(
            names="minutes"
        )
        transient = _models(comparison, True) | {"gain_by_step": gain.to_dict("records")}
    bins, p_value = closer_looks.wind_bins(thermal)
    return plain(
        {
            "points": len(thermal.points),
            "days": len(thermal.days),
            "objective": thermal.settings.objective,
            "simulated": thermal.analysis.table.simulated,
            "findings": findings(comparison),
            **thermal_ranking.document(comparison),
            **worth.document(thermal),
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
