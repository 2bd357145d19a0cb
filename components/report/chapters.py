"""What the report holds, and in which order."""

from dataclasses import dataclass, field

import pandas as pd

from ...service.analysis import Analysis
from ...service.reexports import MODELS, InputError
from ...service.results.capacity import cross_check_results, signed_record, tables
from ...service.results.downloads import side_studies
from ...service.results.inputs import inspection, provenance
from ...service.results.writing import table_rows
from ...service.verdicts.judgement import judgement
from ..blocks import Block, Chart, Grid, Notes, Text, unfolded
from ..figures import points as figures
from ..views.context import Context
from ..views.registry import VIEWS

Chapters = dict[str, list[Block]]
_MOST_ROWS = 6  # of a list in the test's own pages; a longer one follows them in full
_MOST_NOTES = 4
_CHART_HEIGHT = 250


@dataclass
class Contents:
    body: Chapters = field(default_factory=dict)
    appendix: Chapters = field(default_factory=dict)


def _view(analysis: Analysis, name: str) -> list[Block]:
    """Nothing, where the view has nothing to compute."""
    try:
        return unfolded(VIEWS[name][1](Context(analysis, for_report=True)))
    except InputError:
        return []


def _views(analysis: Analysis, *names: str) -> Chapters:
    if "sandia" not in analysis.study.models:
        names = tuple(name for name in names if name != "surface")
    found = {name: _view(analysis, name) for name in names}
    if found.get("wind") and analysis.wind.bias.problem:  # there are no remedies to compare
        found["wind"] = [block for block in found["wind"] if isinstance(block, Text | Notes)]
    return {VIEWS[name][0]: blocks for name, blocks in found.items()}


def _regression(analysis: Analysis, n: int) -> list[Block]:
    key, interval = analysis.test.model, analysis.points.intervals[n]
    fits, label = {key: analysis.models.fits(key).values[n]}, MODELS[key].label
    every = tables.coefficients(analysis)
    own = every[(every["Model"] == label) & (every[table_rows.INTERVAL] == interval.label)]
    checks = cross_check_results.interval_checks(analysis).iloc[0, 3:]
    checks = pd.DataFrame({"Cross-check": checks.index, "Value": checks.to_numpy()})
    charts = [
        Chart(
            "test-scatter", "Power against irradiance", "",
            figures.power_against_irradiance(interval, analysis.test.expected.points[n], fits),
        ),
        Chart(
            "test-residuals", f"Residuals of the measured {label} fit", "",
            figures.residuals_over_time(interval, fits, analysis.reading.dc_capacity),
        ),
    ]  # fmt: skip
    charts[0].figure["layout"]["height"] = _CHART_HEIGHT
    charts[1].figure["layout"] |= {"height": _CHART_HEIGHT - 70, "margin": {"t": 8, "b": 40}}
    charts[1].figure["layout"]["yaxis"]["title"]["text"] = "% of DC capacity"
    whole = cross_check_results.whole_test_checks(analysis)
    return [
        Text(signed_record.equation(analysis, n)),
        Grid("test-coefficients", "", own.drop(columns=[table_rows.INTERVAL, "Model"])),
        *charts,
        Grid(
            "beside",
            "Beside the ratio",
            pd.concat([checks, whole]),
            "These do not decide the verdict.",
        ),
    ]


def _record(analysis: Analysis, contents: Contents, beside: list[str]) -> list[Block]:
    """Long lists go on after the test's own pages, with or without the rest of the appendix."""
    lists = contents.appendix.setdefault("Full lists", [])
    exclusions, inputs = provenance.exclusions(analysis), provenance.inputs(analysis)
    tallies = tables.tallies(analysis)
    blocks: list[Block] = [Grid("tallies", "Filter tallies", tallies[tallies["Removed"] != 0])]
    if len(exclusions) > _MOST_ROWS:
        lists.append(Grid("exclusions", "Exclusions", exclusions))
        reasons = signed_record.exclusions_by_reason(analysis).head(_MOST_ROWS)
        blocks.append(Grid("reasons", "Exclusions", reasons, "The appendix lists each."))
    else:
        blocks.append(Grid("exclusions", "Exclusions", exclusions))
    sensors = inspection.roles(analysis)[["Role", "Columns", "Read as"]]
    blocks.append(Grid("sensors", "Sensors", sensors, analysis.study.report.sensors or ""))
    if len(inputs) > _MOST_ROWS:
        lists.append(Grid("inputs", "Input files", inputs))
        blocks.append(
            Text(f"The appendix lists {len(inputs):,} files and their hashes.", title="Input files")
        )
    else:
        blocks.append(Grid("inputs", "Input files", inputs))
    versions = ", ".join(" ".join(row) for row in provenance.versions(analysis).to_numpy())
    settings = signed_record.settings_that_counted(analysis, beside)
    return [
        *blocks,
        Grid("settings", "The study", settings, f"A setting not listed is off. {versions}."),
    ]


def test_contents(analysis: Analysis, n: int) -> Contents:
    contents, with_appendix = Contents(), analysis.study.report.appendix
    notes = [
        note for note in judgement(analysis).notes if note.level != "error" and not note.accepted
    ]
    warnings = [note for note in notes if note.level == "warning"]
    beside = side_studies(analysis) if with_appendix else []
    contents.body["The regression"] = _regression(analysis, n)
    contents.body["The record"] = _record(analysis, contents, beside)
    title = "Warnings" if len(warnings) <= _MOST_NOTES else "The largest warnings"
    contents.body["The record"].insert(0, Notes(warnings[:_MOST_NOTES], title))
    contents.appendix["Full lists"].insert(0, Notes(warnings[_MOST_NOTES:], "More warnings"))
    if with_appendix:
        contents.appendix["Notes"] = [Notes([note for note in notes if note.level == "info"], "")]
        contents.appendix |= _views(
            analysis, "capacity", "ranking", "wind", "data", "filters", *beside
        )
    return contents


def comparison_contents(analysis: Analysis) -> Contents:
    contents, with_appendix = Contents(), analysis.study.report.appendix
    beside = side_studies(analysis) if with_appendix else []
    notes = judgement(analysis).notes
    four = _views(analysis, "fit", "residuals", "surface", "capacity")
    contents.body["Result"] = [
        *_view(analysis, "overview"),
        Text(signed_record.procedure_text(analysis)),
    ]
    for name, blocks in four.items():
        contents.body[name] = [b for b in blocks if not isinstance(b, Grid)]
    contents.body["Errors and warnings"] = [Notes([n for n in notes if n.level != "info"], "")]
    contents.body["The record"] = _record(analysis, contents, beside)
    if with_appendix:
        grids = [block for blocks in four.values() for block in blocks if isinstance(block, Grid)]
        grids.append(Grid("coefficients", "Regression coefficients", tables.coefficients(analysis)))
        contents.appendix["Notes"] = [Notes([note for note in notes if note.level == "info"], "")]
        contents.appendix |= _views(analysis, "ranking", "wind", "data", "filters", *beside)
        contents.appendix["Tables by interval"] = list(grids)
    return contents


def untested_contents(analysis: Analysis) -> Contents:
    """For data that has no capacity test, such as module temperatures alone."""
    body = _views(analysis, *side_studies(analysis), "data")
    body["Notes"] = [Notes(analysis.with_every_role.quality.data_notes, "")]
    body["The record"] = [
        Grid("exclusions", "Exclusions", provenance.exclusions(analysis)),
        Grid("inputs", "Input files", provenance.inputs(analysis)),
        Grid("versions", "Versions", provenance.versions(analysis)),
        Grid(
            "settings", "The study", provenance.settings(analysis), "A setting not listed is off."
        ),
    ]
    return Contents(body)
