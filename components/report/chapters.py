"""What the report holds, and in which order."""

from dataclasses import dataclass, field

import pandas as pd

from ...service.analysis import Analysis
from ...service.checks.running import data_notes
from ...service.reexports import SANDIA, InputError, Note
from ...service.results.capacity import cross_check_results, signed_record, tables
from ...service.results.downloads import other_analyses
from ...service.results.inputs import inspection, provenance
from ...service.results.writing import table_rows
from ...service.verdicts.judgement import judgement
from ..blocks import Block, Chart, Grid, Notes, Text, unfolded
from ..figures import points as figures
from ..views.context import Context
from ..views.registry import VIEWS

Chapters = dict[str, list[Block]]
_MOST_ROWS = 6  # a longer list of exclusions or files moves to the appendix
_MOST_NOTES = 4
_CHART_HEIGHT = 250


@dataclass
class Contents:
    body: Chapters = field(default_factory=dict)
    appendix: Chapters = field(default_factory=dict)


def _view(analysis: Analysis, name: str) -> list[Block]:
    """A view's blocks with its folds open. Empty if the view cannot be made from this data."""
    try:
        return unfolded(VIEWS[name].blocks(Context(analysis, for_report=True)))
    except InputError:
        return []


def _views(analysis: Analysis, *names: str) -> Chapters:
    if SANDIA.key not in analysis.study.models:
        names = tuple(name for name in names if name != "surface")
    by_name = {name: _view(analysis, name) for name in names}
    if by_name.get("wind") and analysis.wind.bias.problem:  # there are no remedies to compare
        by_name["wind"] = [block for block in by_name["wind"] if isinstance(block, Text | Notes)]
    return {VIEWS[name].title: blocks for name, blocks in by_name.items()}


def _regression(analysis: Analysis, n: int) -> list[Block]:
    key, interval = analysis.test.model, analysis.points.intervals[n]
    fits, label = {key: analysis.models.fits(key).values[n]}, analysis.library[key].label
    every, library = tables.coefficients(analysis), analysis.library
    coefficients = every[(every["Model"] == label) & (every[table_rows.INTERVAL] == interval.label)]
    values = cross_check_results.interval_checks(analysis).iloc[0]["Ratio of significant terms":]
    checks = pd.DataFrame({"Cross-check": values.index, "Value": values.to_numpy()})
    checks = pd.concat([checks, cross_check_results.whole_test_checks(analysis)])
    charts = [
        Chart(
            "test-scatter", "Power against irradiance", "",
            figures.power_against_irradiance(library, interval, analysis.test.expected.points[n], fits),
        ),
        Chart(
            "test-residuals", f"Residuals of the measured {label} fit", "",
            figures.residuals_over_time(library, interval, fits, analysis.reading.dc_capacity),
        ),
    ]  # fmt: skip
    charts[0].figure["layout"]["height"] = _CHART_HEIGHT
    charts[1].figure["layout"] |= {"height": _CHART_HEIGHT - 70, "margin": {"t": 8, "b": 40}}
    charts[1].figure["layout"]["yaxis"]["title"]["text"] = "% of DC capacity"
    return [
        Text(signed_record.equation(analysis, n)),
        Grid("test-coefficients", "", coefficients.drop(columns=[table_rows.INTERVAL, "Model"])),
        *charts,
        Grid("beside", "Beside the ratio", checks, "These do not decide the verdict."),
    ]


def _record(analysis: Analysis, contents: Contents, others: list[str]) -> list[Block]:
    """The tallies, exclusions, sensors, files and settings. Long lists are added to the appendix."""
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
        text = f"The appendix lists {len(inputs):,} files and their hashes."
        blocks.append(Text(text, title="Input files"))
    else:
        blocks.append(Grid("inputs", "Input files", inputs))
    versions = ", ".join(" ".join(row) for row in provenance.versions().to_numpy())
    settings = signed_record.settings_used(analysis, others)
    caption = f"A setting not listed is off. {versions}."
    return [*blocks, Grid("settings", "The study", settings, caption)]


def _printed_notes(analysis: Analysis) -> list[Note]:
    return [note for note in judgement(analysis).notes if note.code != "nothing_to_accept"]


def test_contents(analysis: Analysis, n: int) -> Contents:
    contents, with_appendix = Contents(), analysis.study.report.appendix
    notes = [note for note in _printed_notes(analysis) if not note.accepted]
    warnings = [note for note in notes if note.level == "warning"]
    others = other_analyses(analysis) if with_appendix else []
    contents.body["The regression"] = _regression(analysis, n)
    contents.body["The record"] = _record(analysis, contents, others)
    title = "Warnings" if len(warnings) <= _MOST_NOTES else "The largest warnings"
    contents.body["The record"].insert(0, Notes(warnings[:_MOST_NOTES], title))
    contents.appendix["Full lists"].insert(0, Notes(warnings[_MOST_NOTES:], "More warnings"))
    if with_appendix:
        contents.appendix["Notes"] = [Notes([note for note in notes if note.level == "info"], "")]
        names = "capacity", "ranking", "equations", "wind", "data", "filters", *others
        contents.appendix |= _views(analysis, *names)
    return contents


def comparison_contents(analysis: Analysis) -> Contents:
    contents, with_appendix = Contents(), analysis.study.report.appendix
    others = other_analyses(analysis) if with_appendix else []
    notes = _printed_notes(analysis)
    main_views = _views(analysis, "fit", "residuals", "surface", "capacity")
    procedure = Text(signed_record.procedure_text(analysis))
    contents.body["Result"] = [*_view(analysis, "overview"), procedure]
    for name, blocks in main_views.items():
        contents.body[name] = [b for b in blocks if not isinstance(b, Grid)]
    contents.body["Errors and warnings"] = [Notes([n for n in notes if n.level != "info"], "")]
    contents.body["The record"] = _record(analysis, contents, others)
    if with_appendix:
        grids = [
            block for blocks in main_views.values() for block in blocks if isinstance(block, Grid)
        ]
        grids.append(Grid("coefficients", "Regression coefficients", tables.coefficients(analysis)))
        contents.appendix["Notes"] = [Notes([note for note in notes if note.level == "info"], "")]
        contents.appendix |= _views(
            analysis, "ranking", "equations", "wind", "data", "filters", *others
        )
        contents.appendix["Tables by interval"] = list(grids)
    return contents


def untested_contents(analysis: Analysis) -> Contents:
    """For data that has no capacity test, such as module temperatures alone."""
    body = _views(analysis, *other_analyses(analysis), "data")
    body["Notes"] = [Notes(data_notes(analysis.with_every_role), "")]
    settings = provenance.settings(analysis)
    body["The record"] = [
        Grid("exclusions", "Exclusions", provenance.exclusions(analysis)),
        Grid("inputs", "Input files", provenance.inputs(analysis)),
        Grid("versions", "Versions", provenance.versions()),
        Grid("settings", "The study", settings, "A setting not listed is off."),
    ]
    return Contents(body)
