"""The current result beside a pinned one."""

import numpy as np
import pandas as pd

from ...service.analysis import Analysis
from ...service.results.capacity.findings import without_exclusions
from ...service.results.capacity.headline import headline
from ...service.results.downloads import is_temperature_only, other_analyses
from ...service.results.inputs import provenance
from ...service.results.thermal import thermal_results
from ...service.results.thermal.thermal_ranking import prediction
from ...service.thermal.comparison import Comparison
from ...service.thermal.module_fits import ThermalAnalysis
from ...service.verdicts.run_notes import estimate_notes
from ..blocks import Action, Block, Chart, Fold, Grid, Notes, Text
from ..figures.base import GREY, axis, figure, model_style
from ..figures.intervals import by_interval, interval_axis
from ..plain_words import setting_label
from .context import Context


def _settings(analysis: Analysis) -> dict[str, str]:
    files = {"data": "", "expected data": ""}
    for name, dataset in (("data", analysis.data), ("expected data", analysis.expected_files)):
        if dataset is not None:
            first = dataset.files[0].name
            files[name] = f"{first} ({len(dataset.files)} in all, {dataset.key[:8]})"
    return files | provenance.setting_texts(analysis)


def _headlines(analysis: Analysis) -> dict[str, float]:
    fitted = analysis.points.fitted.values()
    counts = {"Intervals fitted": len(fitted), "Points": sum(len(i.points) for i in fitted)}
    medians = dict[str, float](counts)
    for key in analysis.study.models:
        capacities = analysis.test.capacities(key).values.values()
        fits = analysis.models.fits(key).values.values()
        series = {
            "ratio": [capacity.ratio for capacity in capacities],
            "wind slope (% per m/s)": [100 * capacity.slope for capacity in capacities],
            "RMSE (% of DC)": [100 * fit.rmse / analysis.reading.dc_capacity for fit in fits],
        }
        for name, values in series.items():
            if values:
                medians[f"{analysis.library[key].label}: median {name}"] = float(np.median(values))
    return medians


def _side_by_side(before: dict[str, float], now: dict[str, float]) -> pd.DataFrame:
    results = pd.DataFrame({"Pinned": before, "Now": now})
    return results.assign(Change=results["Now"] - results["Pinned"]).reset_index(names="Result")


def _tests(before: Analysis, now: Analysis) -> tuple[list[Block], list[Block]]:
    """The verdicts, which come before the settings, and the details."""
    results = _side_by_side(_headlines(before), _headlines(now)).rename(
        columns={"Pinned": Context(before).marked("Pinned"), "Now": Context(now).marked("Now")}
    )
    traces, standings = [], []
    for name, analysis in (("Pinned", before), ("Now", now)):
        key = analysis.test.model
        lead = headline(analysis)
        standings.append(
            {"Study": name, "Verdict": lead.verdict, "Ratio": lead.ratio}
            | {"Without exclusions": without_exclusions(analysis)}
        )
        style = model_style(analysis.library, key)
        style["name"] = Context(analysis).marked(f"{name}: {style['name']}")
        if name == "Pinned":
            style["line"] = {"color": GREY, "dash": "dot"}
            style["marker"] = {"color": GREY, "symbol": "circle-open"}
        ratios = {n: capacity.ratio for n, capacity in analysis.test.capacities(key).values.items()}
        traces.append(by_interval(analysis.points.intervals, ratios, style))
    x_axis = interval_axis(max(before.points.intervals, now.points.intervals, key=len))
    drawn = figure(traces, x_axis, axis("Ratio (measured ÷ expected)"))
    title, caption = "Capacity ratio, pinned and now", "The grey line is the pinned result."
    return [
        Notes(estimate_notes(now) or estimate_notes(before), ""),
        Grid("verdicts", "The verdicts", pd.DataFrame(standings)),
    ], [
        Chart("compared", title, caption, drawn, "interval"),
        Grid("changed-results", "What changed in the results", results),
    ]


def _temperatures(before: Analysis, now: Analysis) -> list[Block]:
    both = [Comparison(ThermalAnalysis(analysis)) for analysis in (before, now)]
    leaders = pd.DataFrame({"Study": ["Pinned", "Now"], "Finding": list(map(prediction, both))})
    results = _side_by_side(*map(thermal_results.headlines, both))
    return [
        Grid("compared-leaders", "Which model predicts module temperature best", leaders),
        Grid("changed-temperature", "What changed in the temperature fits", results),
    ]


def view(context: Context) -> list[Block]:
    pin = Action("Pin this result", {"pin": True}, primary=context.pinned is None)
    if context.pinned is None:
        text = "Pin this result, change any setting, and see here what changed."
        return [Text(text, (pin,), "Compare")]
    before, now = both = context.pinned(), context.analysis
    settings = pd.DataFrame({"Pinned": _settings(before), "Now": _settings(now)}).fillna("")
    changed = settings[settings["Pinned"] != settings["Now"]].reset_index(names="Setting")
    changed["Setting"] = changed["Setting"].map(setting_label)
    actions = (
        pin,
        Action("Go back to the pinned study", {"restorePinned": True}),
        Action("Unpin", {"pin": False}),
    )
    text = "Nothing differs yet." if changed.empty else "The pinned result beside this one."
    have_tests = not any(map(is_temperature_only, both))
    verdicts, details = _tests(before, now) if have_tests else ([], [])
    if all("temperature" in other_analyses(analysis) for analysis in both):
        fold = Fold("temperature", "The fits to module temperature", lambda: _temperatures(*both))
        details += [fold] if have_tests else fold.build()
    elif not have_tests:
        text = "One study has no power and the other no module temperature, so only the settings compare."
    return [
        Text(text, actions, "Compare"),
        *verdicts,
        Grid("changed-settings", "What changed in the settings", changed),
        *details,
    ]
