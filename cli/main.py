"""The commands' names and flags, which are a contract: see docs/commands.md."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import __version__
from ..service import InputError
from . import printing

app = typer.Typer(
    help="Compare PV temperature models and their effect on a capacity test.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, folders or archives.")]
StudyFile = Annotated[Path | None, typer.Option(help="Settings as TOML; they outrank detection.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


@contextmanager
def _open(
    files: list[Path], study: Path | None, expected: Path | None = None
) -> Iterator[tuple[Any, Any]]:
    """The commands' module and the analysis, imported late so that `--help` answers at once."""
    from ..service.opening import open_analysis
    from ..service.results.inputs.sheet_views import showing_first_rows
    from . import commands

    analysis = open_analysis(files, study, expected, printing.progress)
    with showing_first_rows(analysis):
        yield commands, analysis


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pvtempfit {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    pass


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
) -> None:
    """Serve the dashboard."""
    from .serve import lasting_app, serve_app

    serve_app(lasting_app().server, host, port)


@app.command()
def inspect(files: Files, study: StudyFile = None, as_json: AsJson = False) -> None:
    """Show how the files are read, and what is wrong with them."""
    with _open(files, study) as (commands, analysis):
        commands.inspect(analysis, as_json)


@app.command()
def run(
    files: Files,
    study: StudyFile = None,
    expected: Annotated[
        Path | None, typer.Option(help="A PVsyst, SAM or other simulation.")
    ] = None,
    report: Annotated[Path | None, typer.Option(help="Write the HTML report here.")] = None,
    workbook: Annotated[
        Path | None, typer.Option(help="Write the tables and a live check here, as xlsx.")
    ] = None,
    as_json: AsJson = False,
    quick: Annotated[
        bool, typer.Option("--quick", help="With --json: fits and ratios only, without resampling.")
    ] = False,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Also try other fair procedures.")
    ] = False,
    history: Annotated[
        bool, typer.Option("--history", help="With --json: also the ratio after each day.")
    ] = False,
) -> None:
    """Fit the models and run the capacity test."""
    if quick and not as_json:
        raise InputError("--quick shortens the JSON result. Add --json, or leave --quick out.")
    outputs = {name: path for name, path in (("report", report), ("workbook", workbook)) if path}
    if outputs:
        from ..service.storage.outputs import check_outputs

        check_outputs(outputs, [*files, *([expected] if expected else [])], study)
    with _open(files, study, expected) as (commands, analysis):
        commands.run(analysis, outputs, as_json, quick, sensitivity, history)


@app.command()
def temperature(
    files: Files,
    study: StudyFile = None,
    as_json: AsJson = False,
    expected: Annotated[
        Path | None,
        typer.Option(help="A typical year, on whose weather to give the change in energy."),
    ] = None,
) -> None:
    """Fit the models to measured module temperature."""
    with _open(files, study, expected) as (commands, analysis):
        commands.temperature(analysis, as_json)


@app.command()
def losses(files: Files, study: StudyFile = None, as_json: AsJson = False) -> None:
    """Split IV curves into loss factors. The study gives the module's values at STC."""
    with _open(files, study) as (commands, analysis):
        commands.losses(analysis, as_json)


@app.command()
def compare(
    listing: Annotated[Path, typer.Argument(metavar="LIST.toml", help="It lists the studies.")],
    report: Annotated[Path | None, typer.Option(help="Write one HTML report here.")] = None,
    as_json: AsJson = False,
    jobs: Annotated[int, typer.Option(min=1, help="Processes that share the studies.")] = 1,
) -> None:
    """Set several sites, arrays, blocks or versions of a test side by side."""
    from .comparing import compare_listed

    compare_listed(listing, report, as_json, jobs)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # more threads do not help on small matrices
    printing.prepare_streams()
    try:
        app(prog_name="pvtempfit")
    except InputError as refusal:
        printing.tell("\n".join([f"error: {refusal}", *getattr(refusal, "__notes__", ())]))
        sys.exit(1)
    except MemoryError:
        printing.tell(
            "error: The data does not fit in memory. Use a shorter period or fewer columns."
        )
        sys.exit(1)
