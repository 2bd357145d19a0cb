"""Module-temperature results as tables, as JSON and as text to paste elsewhere."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...data.messages import Note, by_urgency
from ...data.options import ROLE_LABELS
from ...models.temperature import MODELS, PVSYST_HEAT_SHARE
from ..samples.loading import role_unit
from ..thermal.module_fits import SAM_NOCT, Fitted, ThermalAnalysis
from .documents import Document, note_keys, plain
from .tables import Row, as_table, parameter_label, with_bounds

THERMAL_LABELS = {key: model.label for key, model in MODELS.items()}
THERMAL_LABELS |= {"astm": "Linear (ASTM)", SAM_NOCT: "SAM NOCT"}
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
_POWER_NOTES = (
    "outage",
    "daily_shade",
    "curtailed",
    "device_stopped",
    "device_stuck",
    "device_clips",
    "yield_step",
    "power_unit",
    "power_shift",
    "power_sign",
    "energy_counter",
    "coarse_counter",
)


def thermal_notes(thermal: ThermalAnalysis) -> list[Note]:
    data = [note for note in thermal.analysis.data_notes if note.code not in _POWER_NOTES]
    return by_urgency(data + thermal.notes())


def _score_row(key: str, values: str, scores: dict[str, float]) -> Row:
    found = {
        label: round(scale * scores[name], 4) + 0.0 for name, (label, scale) in _SCORES.items()
    }
    return {"Model": THERMAL_LABELS[key], "Values": values, **found}


@as_table
def scores(thermal: ThermalAnalysis, lagged: bool) -> Iterator[Row]:
    fits, published = thermal.fits(lagged), thermal.published(lagged)
    for key in dict.fromkeys([*fits, *published]):
        if key in fits:
            yield _score_row(key, "fitted", fits[key].scores)
            if held_out := thermal.held_out(key, lagged):
                yield _score_row(key, "fitted, on held-out days", held_out)
        if key in published:
            yield _score_row(
                key, "tangent to published Sandia" if key == "astm" else "published", published[key]
            )


def _as_pvsyst(fitted: Fitted) -> dict[str, float]:
    return {
        new: PVSYST_HEAT_SHARE * fitted.parameters[old]
        for new, old in (("u_c", "u0"), ("u_v", "u1"))
    }


def _sensor_spread(sensors: dict[str, Fitted]) -> dict[str, float]:
    return pd.DataFrame([fitted.parameters for fitted in sensors.values()]).std().to_dict()


@as_table
def coefficients(thermal: ThermalAnalysis, lagged: bool) -> Iterator[Row]:
    published = thermal.published_parameters()
    for key, fitted in thermal.fits(lagged).items():
        rows = [(name, name, 1.0) for name in fitted.parameters]
        if key == "faiman":
            rows += [("u_c", "u0", PVSYST_HEAT_SHARE), ("u_v", "u1", PVSYST_HEAT_SHARE)]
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


@as_table
def sensors(thermal: ThermalAnalysis, key: str, lagged: bool) -> Iterator[Row]:
    each = thermal.by_sensor(key, lagged)
    for name, fitted in (*each.items(), ("Mean of the sensors", thermal.fits(lagged)[key])):
        row: Row = {"Sensor": name}
        for parameter, value in fitted.parameters.items():
            row |= with_bounds(parameter, "", value, fitted.bounds[parameter])
        yield row | {"RMSE (°C)": fitted.scores["rmse"]}
    if len(each) > 1:
        yield {"Sensor": "Standard deviation between sensors", **_sensor_spread(each)}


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
    u_c, u_v = _as_pvsyst(fitted).values()
    u_v *= thermal.samples.wind_factor
    return (
        {"u_c": round(u_c, 3), "u_v": round(u_v, 3)}
        if 3 <= u_c <= 300 and 0 <= u_v <= 100
        else None
    )


def snippets(thermal: ThermalAnalysis, lagged: bool) -> dict[str, str]:
    fits = {k: f for k, f in thermal.fits(lagged).items() if f.fit.scales[0] > 0}
    height = thermal.settings.wind_height_m or thermal.study.site.wind_height_m
    wind = f"at {height:g} m" if height else "at the anemometer's height"
    calls = {
        "sandia": "sapm_module(poa_global, temp_air, wind_speed, a={a:.5g}, b={b:.5g})",
        "faiman": "faiman(poa_global, temp_air, wind_speed, u0={u0:.5g}, u1={u1:.5g})",
        "ross": "ross(poa_global, temp_air, noct={noct:.5g})",
    }
    pvlib = [f"# Module temperature in °C, for wind {wind}", "from pvlib import temperature"]
    for key in (key for key in calls if key in fits):
        pvlib.append(f"{key} = temperature.{calls[key].format(**fits[key].parameters)}")
        if mass := fits[key].unit_mass:
            pvlib.append(f"{key} = temperature.prilliman({key}, wind_speed, unit_mass={mass:.4g})")
    sam, pvsyst = [], []
    if "sandia" in fits:
        sam.append(
            "Sandia module model, user-defined mounting: a = {a:.5g}, b = {b:.5g}".format(
                **fits["sandia"].parameters
            )
        )
        sam.append(f"These are for wind {wind}; SAM's weather files usually give it at 10 m.")
    if "ross" in fits:
        sam.append(
            f"NOCT in this mounting and at this site's usual wind: {fits['ross'].parameters['noct']:.4g} °C"
        )
    if "faiman" in fits:
        for efficiency in (0.1, thermal.settings.efficiency):
            u_c, u_v = (
                0.9 * (1 - efficiency) * value for value in fits["faiman"].parameters.values()
            )
            pvsyst.append(
                f"Module efficiency {efficiency:.1%}: Uc = {u_c:.4g} W/m²K, Uv = {u_v:.4g} W/m²K per m/s"
            )
        pvsyst.append(f"For absorption 0.9 and wind {wind}.")
    texts = {"pvlib": pvlib, "SAM": sam, "PVsyst": pvsyst}
    return {name: "\n".join(lines) for name, lines in texts.items() if lines}


def _models(thermal: ThermalAnalysis, lagged: bool) -> Document:
    found: dict[str, Document] = {}
    for key, fitted in thermal.fits(lagged).items():
        each = thermal.by_sensor(key, lagged)
        found[key] = {
            "parameters": fitted.parameters,
            "parameters_95": fitted.bounds,
            **fitted.scores,
            "held_out": thermal.held_out(key, lagged),
            "sensors": {
                name: {"parameters": own.parameters, "parameters_95": own.bounds, **own.scores}
                for name, own in each.items()
            },
            "sensor_spread": _sensor_spread(each),
        }
        if key == "faiman":
            found[key]["pvsyst"] = _as_pvsyst(fitted)
        if lagged:
            found[key] |= {
                "unit_mass": fitted.unit_mass,
                "energy_errors": thermal.energy_errors(key),
            }
    values = thermal.published_parameters()
    published = {
        key: {"parameters": values[key], **s} for key, s in thermal.published(lagged).items()
    }
    return {"models": found, "published": published, "paste": snippets(thermal, lagged)}


def main_model(thermal: ThermalAnalysis) -> str:
    return "sandia" if "sandia" in thermal.fits(False) else "ross"


def document(thermal: ThermalAnalysis) -> Document:
    transient = None
    if thermal.can_lag:
        gain = thermal.gain_by_step(main_model(thermal)).reset_index(names="minutes")
        transient = _models(thermal, True) | {"gain_by_step": gain.to_dict("records")}
    bins, p_value = thermal.wind_bins
    return plain(
        {
            "points": len(thermal.points),
            "days": len(thermal.days),
            "objective": thermal.settings.objective,
            "simulated": thermal.analysis.table.simulated,
            **_models(thermal, False),
            "transient": transient,
            "weather_range": {role: [v.min(), v.max()] for role, v in thermal.points.items()},
            "wind_bins": bins.reset_index(names="wind_from").to_dict("records"),
            "wind_bins_p_value": p_value,
            "filters": thermal.samples.tally,
            **note_keys(thermal_notes(thermal)),
        }
    )
