"""`analyze`: one data set under one study."""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ...service.analysis import Analysis
from ...service.api import Data
from ...service.opening import Settings
from ...service.reexports import InputError, count, listing
from ...service.results import frames
from ...service.results.capacity import findings
from ...service.results.capacity.headline import headline
from ...service.results.downloads import is_temperature_only, other_analyses
from ...service.results.inputs import conditions
from ...service.results.inputs.sheet_views import showing_first_rows
from ...service.results.thermal import thermal_results
from ...service.results.workbook import workbook
from ...service.settings.study_files import parse_study
from ...service.source import Source
from ...service.storage.cache import cache_at
from ...service.storage.home import home_folder
from ...service.storage.properties import cached_property
from ...service.thermal.comparison import Comparison
from ...service.thermal.module_fits import ThermalAnalysis
from ..blocks import Chart, charts_and_grids
from ..report.html_report import report_html
from ..views.context import Context
from ..views.registry import VIEWS, conditions_of
from ..views.residuals import trend_chart
from .showing import Figures, as_html, save

Value = TypeVar("Value")
# The quickest first, since a figure is looked for in this order.
_VIEWS = (
    "fit", "residuals", "surface", "interval", "ranking", "capacity", "wind",
    "temperature", "filters", "data", "diagnostics",
)  # fmt: skip


class _Folder:
    """Holds the DataFrames as files, for as long as a result refers to them."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="pvtempfit-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


class AnalysisResult:
    """Each result is computed when first asked for. One that the data cannot give raises InputError."""

    def __init__(self, source: Source, folder: _Folder | None = None) -> None:
        self.source, self._folder = source, folder

    def _ask(self, question: Callable[[Analysis], Value]) -> Value:
        """The analysis is not kept, so that its samples count against the cache's limit alone."""
        analysis = self.source.opened(cache_at(home_folder()))
        with showing_first_rows(analysis):
            return question(analysis)

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """A row for each interval and `model`, with its `ratio`, or the `problem` why there is none."""
        return self._ask(frames.intervals)

    @cached_property
    def points(self) -> pd.DataFrame:
        """The fitted points, with each model's residual: measured less fitted power, in kW."""
        return self._ask(frames.points)

    @cached_property
    def samples(self) -> pd.DataFrame:
        """Every sample as it was read. Each is `kept`, or `dropped_by` a filter."""
        return self._ask(frames.samples)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """The power models by their error on unseen days, the best first."""
        return self._ask(frames.ranking)

    @cached_property
    def temperature_fits(self) -> pd.DataFrame:
        """Each model's fit to the measured module temperature."""
        return self._ask(frames.temperature_fits)

    @cached_property
    def findings(self) -> pd.DataFrame:
        """The errors, warnings and notes. The `settings` of each mend are for `changed`."""
        return self._ask(frames.findings)

    def _charts(self) -> Iterator[tuple[Chart, str]]:
        analysis = self._ask(_readable)
        for view in _VIEWS:
            with suppress(InputError):  # the data has nothing for this view
                for block in charts_and_grids(VIEWS[view].blocks(Context(analysis))):
                    if isinstance(block, Chart):
                        yield block, conditions_of(analysis, view)
                if view == "residuals":  # the page has this one on its Overview
                    yield trend_chart(Context(analysis)), conditions_of(analysis, view)

    @cached_property
    def figures(self) -> Figures:
        """The page's charts by name, as Plotly figures with their titles and conditions."""
        return Figures(self._charts)

    def report(self, path: str | Path) -> Path:
        """Write the HTML report."""
        return save("report", path, self.source.paths, lambda: self._ask(report_html).encode())

    def workbook(self, path: str | Path) -> Path:
        """Write every table, and the live check of the ratio, as xlsx."""
        return save("workbook", path, self.source.paths, lambda: workbook(self._ask(_readable)))

    def changed(self, settings: dict[str, Any]) -> "AnalysisResult":
        """The same files with these settings applied. None removes one, and exclusions are added."""
        source = self.source.changed(settings)
        parse_study(source.settings)
        return AnalysisResult(source, self._folder)

    def _summary(self) -> list[str]:
        try:
            return self._ask(_summary)
        except InputError as refusal:
            return ["No result", str(refusal)]

    def __repr__(self) -> str:
        """It computes nothing, so that a dictionary of many can be shown."""
        names = [file.name for file in self.source.data.files] if self.source.data else ["no data"]
        return f"<analysis of {listing(names, 2)}>"

    def __str__(self) -> str:
        return "\n".join(self._summary())

    def _repr_html_(self) -> str:
        return as_html(*self._summary())


def _readable(analysis: Analysis) -> Analysis:
    """Refuses data that gives no analysis at all, in place of no figures and a workbook of causes."""
    if not other_analyses(analysis):
        _ = analysis.points
    return analysis


def _summary(analysis: Analysis) -> list[str]:
    """A title, and a few sentences."""
    notes = frames.notes_of(analysis)
    errors = [f"Error: {note.text}" for note in notes if note.level == "error"]
    warnings = sum(note.level == "warning" for note in notes)
    more = [f"See .findings for {count(warnings, 'warning')}."] * bool(warnings)
    if is_temperature_only(analysis):
        found = thermal_results.findings(Comparison(ThermalAnalysis(analysis)))
        return [
            "Module temperature",
            conditions.of_data(analysis),
            found["prediction"],
            *errors,
            *more,
        ]
    lead = headline(analysis)
    sentences = [findings.ratio_finding(analysis), findings.ranking_finding(analysis)]
    sentences = list(filter(None, [*sentences, findings.wind_finding(analysis)]))
    title = f"Capacity ratio: {lead.ratio}. {lead.verdict}"
    return [title, conditions.of_data(analysis), *sentences, *errors, *more]


def analyze(files: Data, study: Settings = None, expected: Data | None = None) -> AnalysisResult:
    """Open plant data for a notebook. Nothing is computed, or refused, until a result is asked for.

    Args:
        files: A file, folder, archive or DataFrame, or a list of them.
        study: Settings that outrank detection, as a TOML path or a dictionary.
        expected: A PVsyst, SAM or other simulation, in the same forms as `files`.

    Example:
        >>> plant = analyze("measured.csv", {"site": {"dc_capacity_kw": 7000}}, "pvsyst.csv")
        >>> plant.intervals.query("model == 'astm'")["ratio"]
        >>> plant.figures["rmse"].update_layout(template="simple_white").show()
    """
    folder = _Folder()
    return AnalysisResult(Source.of(files, study, expected, folder.path), folder)
