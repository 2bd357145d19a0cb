"""Module-temperature fits on a simulated year of minutes, beside one curve_fit per model."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from time import perf_counter
from typing import Any

from scipy.optimize import curve_fit

from pvtempfit.data.demos.plants import DEMOS, in_layout
from pvtempfit.models.fitting.projected_fit import ProjectedFitter
from pvtempfit.models.temperature.library import ASTM, FAIMAN, ROSS, SANDIA, STARTERS
from pvtempfit.models.temperature.model import WEATHER, Model
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.thermal.module_fits import ThermalAnalysis
from pvtempfit.service.thermal.sample_weather import SampleWeather

from .measure import COMMAND, median_run, stopwatch


def _temperature(model: Model, weather: Any, *values: float) -> Any:
    return model.formula(dict(zip([*WEATHER, *model.published], [*weather, *values], strict=True)))


def _curve_fit(model: Model, thermal: ThermalAnalysis) -> None:
    weather = thermal.points[list(WEATHER)].to_numpy().T.copy()
    curve_fit(partial(_temperature, model), weather, thermal.measured, [*model.published.values()])


def _built_in(path: Path) -> None:
    thermal, models = ThermalAnalysis(open_analysis(path)), (ASTM, FAIMAN, SANDIA, ROSS)
    samples = partial(SampleWeather, thermal.samples, thermal.study, 60)
    plain, ours, smoothed = list[float](), list[float](), list[float]()
    for _ in range(5):
        with stopwatch(plain):
            for model in models:
                _curve_fit(model, thermal)
        for times, mass in (ours, None), (smoothed, 11.1):
            with stopwatch(times):
                weather = samples().lagged(mass)
                for model in models:
                    ProjectedFitter(model, weather).fit(thermal.measured)
    print(f"{len(thermal.points):,} samples, four models: curve_fit {min(plain):.3f} s")
    print(
        f"steady {min(ours):.3f} s ({min(ours) / min(plain):.2f} times that); smoothed {min(smoothed):.2f} s"
    )


def _formula(path: Path) -> None:
    model, reports = STARTERS[0], list[float]()
    study = {
        "custom_models": [{"name": "own", "formula": model.equation, "parameters": model.published}]
    }
    analysis = open_analysis(path, study, progress=lambda *_: reports.append(perf_counter()))
    thermal, plain, times = ThermalAnalysis(analysis), list[float](), list[float]()
    _curve_fit(model, thermal)  # which also reads the file
    with stopwatch(plain):
        _curve_fit(model, thermal)
    reports[:] = [perf_counter()]
    for work in (thermal.fit_of, thermal.held_out):
        with stopwatch(times):
            work("own")
    silence = max(b - a for a, b in pairwise([*reports, perf_counter()]))
    print(
        f"{model.key} as a formula, with its intervals: {times[0]:.2f} s ({times[0] / plain[0]:.1f} "
        f"times curve_fit); five fits for held-out days {times[1]:.2f} s; {len(reports) - 1} reports "
        f"of progress, at most {silence:.2f} s apart"
    )


def main(folder: Path) -> None:
    demo, path = DEMOS["fixed"], folder / "year.parquet"
    in_layout(replace(demo, plant=replace(demo.plant, days=365))).to_parquet(path)
    _built_in(path)
    _formula(path)
    print(f"the whole command: {median_run(COMMAND, 'temperature', path, '--json').seconds:.1f} s")
