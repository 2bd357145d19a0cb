"""The current result beside a pinned one."""

import numpy as np
import pandas as pd

from ...service.analysis import Analysis
from ...service.reexports import MODELS
from ...service.results.capacity.findings import without_exclusions
from ...service.results.capacity.headline import headline
from ...service.results.inputs import provenance
from ...service.verdicts.run_notes import estimate_notes
from ..blocks import Action, Block, Chart, Grid, Notes, Text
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
                medians[f"{MODELS[key].label}: median {name}"] = float(np.median(values))
    return medians


def view(context: Context) -> list[Block]:
    pin = Action("Pin this result", {"pin": True}, primary=context.pinned is None)
    if context.pinned is None:
        text = "Pin this result, change any setting, and see here what changed."
        return [Text(text, (pin,), "Compare")]
    before, now = context.pinned(), context.analysis
    settings = pd.DataFrame({"Pinned": _settings(before), "Now": _settings(now)}).fillna("")
    changed = settings[settings["Pinned"] != settings["Now"]].reset_index(names="Setting")
    changed["Setting"] = changed["Setting"].map(setting_label)
    results = pd.DataFrame({"Pinned": _headlines(before), "Now": _headlines(now)})
    results["Change"] = results["Now"] - results["Pinned"]
    results = results.rename(
        columns={"Pinned": Context(before).marked("Pinned"), "Now": context.marked("Now")}
    )
    traces, standings = [], []
    for name, analysis in (("Pinned", before), ("Now", now)):
        key = analysis.test.model
        lead = headline(analysis)
        standings.append(
            {"Study": name, "Verdict": lead.verdict, "Ratio": lead.ratio}
            | {"Without exclusions": without_exclusions(analysis)}
        )
        style = model_style(key) | {
            "name": Context(analysis).marked(f"{name}: {MODELS[key].label}")
        }
        if name == "Pinned":
            style["line"] = {"color": GREY, "dash": "dot"}
            style["marker"] = {"color": GREY, "symbol": "circle-open"}
        ratios = {n: capacity.ratio for n, capacity in analysis.test.capacities(key).values.items()}
        traces.append(by_interval(analysis.points.intervals, ratios, style))
    x_axis = interval_axis(max(before.points.intervals, now.points.intervals, key=len))
    actions = (
        pin,
        Action("Go back to the pinned study", {"restorePinned": True}),
        Action("Unpin", {"pin": False}),
    )
    text = "Nothing differs yet." if changed.empty else "The pinned result beside this one."
    return [
        Text(text, actions, "Compare"),
        Notes(estimate_notes(now) or estimate_notes(before), ""),
        Grid("verdicts", "The verdicts", pd.DataFrame(standings)),
        Grid("changed-settings", "What changed in the settings", changed),
        Chart(
            "compared",
            "Capacity ratio, pinned and now",
            "The grey line is the pinned result.",
            figure(traces, x_axis, axis("Ratio (measured ÷ expected)")),
            "interval",
        ),
        Grid("changed-results", "What changed in the results", results.reset_index(names="Result")),
    ]
