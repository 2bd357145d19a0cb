"""What the report holds, and in which order."""

from dataclasses import dataclass, field, replace

import pandas as pd

from ...service.analysis import Analysis
from ...service.checks.running import data_notes
from ...service.reexports import CORRECTED, SANDIA, InputError, Note, step_text
from ...service.results.capacity import (
    corrected_results,
    cross_check_results,
    findings,
    procedure_words,
    progress_results,
    signed_record,
    tables,
)
from ...service.results.downloads import other_analyses
from ...service.results.inputs import inspection, provenance
from ...service.results.writing.thinning import every_point
from ...service.verdicts.judgement import judgement
from ...service.verdicts.progress import is_followed
from ..blocks import Block, Chart, Grid, Notes, Text, unfolded
from ..figures import points as figures
from ..plain_words import settings_table
from ..views import cell_sources, under_way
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
    key, interval, library = analysis.test.model, analysis.points.intervals[n], analysis.library
    if n not in analysis.test.capacities(key).values:
        return []
    fits = {key: analysis.models.fits(key).values[n]}
    values = cross_check_results.interval_checks(analysis).iloc[0]["Ratio of significant terms":]
    checks = pd.DataFrame({"Cross-check": values.index, "Value": values.to_numpy()})
    checks = pd.concat([checks, cross_check_results.whole_test_checks(analysis)])
    with every_point():
        power = figures.power_against_irradiance(
            library, interval, analysis.test.expected.points[n], fits
        )
        residuals = figures.residuals_over_time(
            library, interval, fits, analysis.reading.dc_capacity
        )
    power["layout"]["height"] = _CHART_HEIGHT
    residuals["layout"] |= {"height": _CHART_HEIGHT - 70, "margin": {"t": 8, "b": 40}}
    residuals["layout"]["yaxis"]["title"]["text"] = "% of DC capacity"
    return [
        Text(procedure_words.equation(analysis, n)),
        Grid("test-coefficients", "", signed_record.coefficients(analysis, n)),
        Chart("test-scatter", "Power against irradiance", "", power),
        Chart("test-residuals", "Residuals of the measured fit", "", residuals),
        Grid("beside", "Beside the ratio", checks, "These do not decide the verdict."),
    ]


def _tallies(analysis: Analysis) -> list[Block]:
    """A table for each side, without the filters that dropped nothing."""
    tallies = tables.tallies(analysis)
    captions = (
        tables.samples_to_points(analysis),
        f"Points of {step_text(analysis.test.expected.period)}.",
    )
    sides = tallies[tallies["Removed"] != 0].groupby("Side", sort=False)
    return [
        Grid(name, f"Filter tally: {side.lower()}", rows.drop(columns="Side"), caption, half=True)
        for name, caption, (side, rows) in zip(
            ("tallies", "expected-tallies"), captions, sides, strict=False
        )
    ]


def _record(analysis: Analysis, contents: Contents, others: list[str]) -> list[Block]:
    """The tallies, exclusions, sensors, files and settings. Long lists are added to the appendix."""
    lists = contents.appendix.setdefault("Full lists", [])
    exclusions, inputs = provenance.exclusions(analysis), provenance.inputs(analysis)
    blocks = _tallies(analysis)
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
    settings = settings_table(signed_record.settings_used(analysis, others))
    caption = f"A setting not listed is off. {versions}."
    return [*blocks, Grid("settings", "The study", settings, caption)]


def _printed_notes(analysis: Analysis) -> list[Note]:
    return [note for note in judgement(analysis).notes if note.code != "nothing_to_accept"]


def _test_appendix(analysis: Analysis) -> Chapters:
    """Only what bears on the test: its days, and how far other choices would move its ratio."""
    context, chapters = Context(analysis, for_report=True), Chapters()
    if is_followed(analysis):
        chapters["Day by day"] = [
            Text(progress_results.finding(analysis)),
            replace(under_way.day_table(context), title=""),
        ]
    if not analysis.test.capacities(analysis.test.model).values:
        return chapters
    by_model = tables.capacities(analysis)
    shown = by_model.filter(regex="^(Interval|Model|Ratio|Verdict|Measured|Expected)")
    caption = "In brackets, 95 % intervals from sampling."
    caption += " Corrected capacities are at the base temperature." * (
        CORRECTED.key in analysis.study.models
    )
    choices: list[Block] = [
        Text(findings.choice_finding(analysis)),
        Grid(
            "capacities",
            "The ratio with each model",
            shown,
            caption,
        ),
    ]
    if by_source := corrected_results.finding(analysis):
        choices += cell_sources.table(context), Text(by_source)
    if not analysis.study.is_corrected:
        choices.append(Text(findings.wind_finding(analysis), title="Reporting wind"))
    return chapters | {"How far other choices move the ratio": choices}


def test_contents(analysis: Analysis, n: int) -> Contents:
    contents, with_appendix = Contents(), analysis.study.report.appendix
    notes = [note for note in _printed_notes(analysis) if not note.accepted]
    warnings = [note for note in notes if note.level == "warning"]
    contents.body["The regression"] = _regression(analysis, n)
    contents.body["The record"] = _record(analysis, contents, [])
    title = "Warnings" if len(warnings) <= _MOST_NOTES else "The largest warnings"
    contents.body["The record"].insert(0, Notes(warnings[:_MOST_NOTES], title))
    contents.appendix["Full lists"].insert(0, Notes(warnings[_MOST_NOTES:], "More warnings"))
    if with_appendix:
        contents.appendix |= _test_appendix(analysis)
        contents.appendix["Notes"] = [Notes([note for note in notes if note.level == "info"], "")]
    return contents


def comparison_contents(analysis: Analysis) -> Contents:
    contents, with_appendix = Contents(), analysis.study.report.appendix
    others = other_analyses(analysis) if with_appendix else []
    notes = _printed_notes(analysis)
    main_views = _views(analysis, "fit", "residuals", "surface", "capacity")
    procedure = Text(
        f"{procedure_words.procedure_text(analysis)} {procedure_words.irradiance_text(analysis)}"
    )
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
    settings = settings_table(provenance.setting_values(analysis))
    body["The record"] = [
        Grid("exclusions", "Exclusions", provenance.exclusions(analysis)),
        Grid("inputs", "Input files", provenance.inputs(analysis)),
        Grid("versions", "Versions", provenance.versions()),
        Grid("settings", "The study", settings, "A setting not listed is off."),
    ]
    return Contents(body)
