"""What `compare` does with its list of studies."""

from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from multiprocessing import get_context
from pathlib import Path

from ..components.notebook.analysis import AnalysisResult, analyze
from ..components.notebook.comparison import compare
from ..service.comparing.listing import Listed, read_listing
from ..service.reexports import InputError
from ..service.results.writing.plain_json import plain
from ..service.storage.outputs import check_outputs
from . import printing


def _analysis(entry: Listed, folder: Path) -> AnalysisResult:
    files, expected = ([folder / name for name in names] for names in (entry.files, entry.expected))
    analysis = analyze(files, entry.study and folder / entry.study, expected or None)
    return AnalysisResult(analysis.source.changed(entry.settings))


def compare_listed(path: Path, report: Path | None, as_json: bool, jobs: int) -> None:
    listing, folder = read_listing(path), path.parent
    procedure = (
        folder / listing.procedure if isinstance(listing.procedure, str) else listing.procedure
    )
    analyses = {entry.name: _analysis(entry, folder) for entry in listing.studies}
    if report:
        inputs = [given for each in analyses.values() for given in each.source.paths]
        check_outputs({"report": report}, [given for given in inputs if given.exists()], path)
    # Started afresh, because a fork of a process with pyarrow's threads can hang.
    pool = ProcessPoolExecutor(jobs, get_context("spawn")) if jobs > 1 else nullcontext()
    with pool as executor:
        result = compare(analyses, executor, procedure=procedure)
    if report:
        result.report(report, listing.title)
    if as_json:
        tables = {"table": result.table.reset_index(), "differences": result.differences}
        tables["findings"] = result.findings
        printing.show_json(
            {name: plain(table.to_dict("records")) for name, table in tables.items()}
        )
    else:
        printing.show(repr(result))
    if result.table["refusal"].notna().all():
        raise InputError("No study has a result.")
