"""`compare`: several analyses side by side."""

import gc
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from pathlib import Path

import pandas as pd

from ...service.comparing import differences
from ...service.comparing.fleet import as_they_end
from ...service.comparing.procedure import stated_procedure
from ...service.comparing.side_by_side import SideBySide
from ...service.comparing.summary import Summary
from ...service.opening import Settings
from ...service.reexports import InputError, listing
from ...service.results.writing.number_text import as_text
from ...service.source import Source, settings_in
from ...service.storage.cache import new_cache
from ...service.storage.home import home_folder
from ...service.storage.properties import cached_property
from ..blocks import Chart, charts_and_grids
from ..report.comparison_report import comparison_html
from ..views import compared
from ..views.compared_changes import changes
from ..views.compared_charts import Examined, examine
from .analysis import AnalysisResult
from .showing import Figures, as_html, save


def _examine(source: Source) -> Examined:
    """In a memory of its own, which is given back before the next site is read."""
    try:
        return examine(source.opened(new_cache(home_folder())))
    except InputError as refusal:
        return Examined(Summary(str(refusal)))
    finally:
        gc.collect()  # an analysis and its stages refer to each other


class ComparisonResult:
    def __init__(
        self,
        examined: dict[str, Examined],
        inputs: list[Path],
        procedure: str,
        remarks: tuple[str, ...],
    ) -> None:
        self._examined, self._inputs, self._procedure = examined, inputs, procedure
        self._together: SideBySide = compared.side_by_side(examined, remarks)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each study by its name, and one for the plant if they are its blocks."""
        return self._together.table.copy()

    @cached_property
    def differences(self) -> pd.DataFrame:
        """For each quantity and pair: whether it is `beyond_intervals`, or why it is `not_comparable`."""
        return differences.pairs(self._together)

    @cached_property
    def findings(self) -> pd.DataFrame:
        """Each study's refusal, errors and warnings, and what limits the comparison as a whole."""
        return compared.findings(self._together)

    @cached_property
    def changes(self) -> dict[str, pd.DataFrame]:
        """The `settings` and `exclusions` that differ, in words. Two studies have `files` too."""
        return {grid.id.removeprefix("changed-"): grid.table for grid in changes(self._together)}

    def _charts(self) -> Iterator[tuple[Chart, str]]:
        conditions = compared.conditions(self._together)
        for block in charts_and_grids(compared.blocks(self._together, self._examined)):
            if isinstance(block, Chart):
                yield block, conditions

    @cached_property
    def figures(self) -> Figures:
        """The page's charts by name, as Plotly figures with their titles and conditions."""
        return Figures(self._charts)

    def report(self, path: str | Path, title: str = "") -> Path:
        """Write one HTML report for all the studies."""

        def content() -> bytes:
            return comparison_html(self._together, self._examined, title, self._procedure).encode()

        return save("report", path, self._inputs, content)

    def _parts(self) -> list[str | pd.DataFrame]:
        together = self._together
        notes = [
            f"{note.level.capitalize()}: {note.text}" for note in compared.urgent_notes(together)
        ]
        lead = f"{compared.conditions(together)} {self._procedure}".strip()
        tables = (
            together.shown_table,
            compared.table_caption(together),
            differences.findings(together),
        )
        changed = filter(
            lambda grid: len(grid.table), changes(together) if together.are_versions else []
        )
        return [
            lead,
            *tables,
            *notes,
            *(part for grid in changed for part in (grid.title, grid.table)),
        ]

    def __repr__(self) -> str:
        return as_text(*self._parts())

    def _repr_html_(self) -> str:
        return as_html("Comparison", *self._parts())


def compare(
    analyses: Mapping[str, AnalysisResult],
    executor: Executor | None = None,
    *,
    procedure: Settings = None,
    progress: bool = True,
) -> ComparisonResult:
    """Set several sites, arrays, blocks or versions of a test side by side.

    A study that is refused has its cause in the table, and the others go on.

    Args:
        analyses: Name → the result of `analyze`.
        executor: A process pool, a Dask client's `get_executor()` or any other. Its workers need
            pvtempfit, and the files under the same paths. Without one, the sites run here in turn.
        procedure: Settings for all, as a TOML path or a dictionary. Those that describe one plant,
            such as its columns, are left out with a warning.
        progress: Tell on standard error when each study is done.

    Example:
        >>> both = compare({"Rack": analyze("rack.csv"), "Roof": analyze("roof.csv")})
        >>> both.table[["u_c", "u_v"]]
    """
    given = analyses.values() if isinstance(analyses, Mapping) else ()
    if not given or not all(isinstance(each, AnalysisResult) for each in given):
        raise InputError('Give a dictionary such as {"Rack": analyze(...), "Roof": analyze(...)}.')
    shared, others = stated_procedure(settings_in(procedure))
    sources = {str(name): each.source.changed(shared) for name, each in analyses.items()}
    ended = {}
    for name, outcome in as_they_end(_examine, sources, executor):
        if isinstance(outcome, Exception):
            outcome = Examined(
                Summary(f"Its calculation failed ({outcome!r}). Run it alone to see why.")
            )
        ended[name] = outcome
        if progress:
            print(f"{len(ended)} of {len(sources)} done: {name!r}", file=sys.stderr)
    remark = f"Left out of the procedure, since each plant has its own: {listing(others)}."
    inputs = [path for source in sources.values() for path in source.paths]
    inputs += [Path(procedure)] if isinstance(procedure, str | Path) else []
    applied = "One procedure was applied to all." * bool(shared)
    return ComparisonResult(
        {name: ended[name] for name in sources}, inputs, applied, (remark,) * bool(others)
    )
