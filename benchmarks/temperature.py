"""Module-temperature fits on a simulated year of minutes, beside one curve_fit per model."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from scipy.optimize import curve_fit

from pvtempfit.data.demos.plants import DEMOS, in_layout
from pvtempfit.models.fitting.module_fit import fit_module
from pvtempfit.models.temperature.library import MODELS, Model
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.thermal.module_fits import THERMAL_MODELS, ThermalAnalysis
from pvtempfit.service.thermal.module_samples import LaggedWeather

from .measure import COMMAND, median_run, stopwatch


def _temperature(model: Model, weather: Any, *values: float) -> Any:
    poa, air, wind = weather
    return air + model.rise(dict(zip(model.published, values, strict=True)), poa, wind)


def main(folder: Path) -> None:
    demo, path = DEMOS["fixed"], folder / "year.parquet"
    in_layout(replace(demo, plant=replace(demo.plant, days=365))).to_parquet(path)
    thermal = ThermalAnalysis(open_analysis(path))
    steady, measured = thermal.weather(None), thermal.measured
    inputs = steady.poa_global, steady.temp_air, steady.wind_speed
    models = [MODELS[key] for key in THERMAL_MODELS]
    plain, ours, smoothed = list[float](), list[float](), list[float]()
    for _ in range(5):
        with stopwatch(plain):
            for model in models:
                curve_fit(
                    partial(_temperature, model), inputs, measured, list(model.published.values())
                )
        with stopwatch(ours):
            for model in models:
                fit_module(model, steady, measured)
        with stopwatch(smoothed):
            lagged = LaggedWeather(thermal.samples, thermal.study).lagged(11.1)
            for model in models:
                fit_module(model, lagged, measured)
    print(f"{len(measured):,} samples, four models: curve_fit {min(plain):.3f} s")
    print(
        f"steady {min(ours):.3f} s ({min(ours) / min(plain):.2f} times that); smoothed {min(smoothed):.2f} s"
    )
    print(f"the whole command: {median_run(COMMAND, 'temperature', path, '--json').seconds:.1f} s")
