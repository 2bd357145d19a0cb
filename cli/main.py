"""The commands. Their names, flags and JSON keys are a contract: see docs/commands.md."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ..service import documents, findings, tables, thermal_results
from ..service.api import open_analysis
from ..service.home import atomic_write
from ..service.thermal import ThermalAnalysis
from ..service.vocabulary import InputError, step_text
from . import printing
from .serve import HOST, PORT, serve_app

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


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = HOST,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = PORT,
) -> None:
    """Serve the dashboard."""
    from ..components.dashboard import create_app  # the other commands start faster without Dash

    serve_app(create_app().server, host, port)


@app.command()
def inspect(files: Files, study: StudyFile = None, as_json: AsJson = False) -> None:
    """Show how the files are read, and what is wrong with them."""
    analysis = open_analysis(files, study, progress=printing.progress)
    printing.tell_notes(findings.by_urgency(analysis.data_notes))
    if as_json:
        printing.show_json(documents.inspection(analysis))
        return
    table = analysis.table
    span = f"from {table.first_stamp} to {table.last_stamp}"
    printing.show(
        f"{len(table.index):,} rows every {step_text(table.step)}, {span}", tables.roles(analysis)
    )


@app.command()
def run(
    files: Files,
    study: StudyFile = None,
    expected: Annotated[
        Path | None, typer.Option(help="A PVsyst, SAM or other simulation.")
    ] = None,
    report: Annotated[Path | None, typer.Option(help="Write the HTML report here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit the models and run the capacity test."""
    if report and report.resolve() in {
        path.resolve() for path in (*files, study, expected) if path
    }:
        raise InputError(f"The report would overwrite the input {report}. Choose another name.")
    analysis = open_analysis(files, study, expected, printing.progress)
    printing.tell_notes(findings.all_notes(analysis))
    if report:
        from ..components.report import report_html

        content = report_html(analysis).encode()
        try:
            with atomic_write(report) as file:
                file.write(content)
        except OSError as error:
            raise InputError(
                f"The report cannot be written to {report}: {error.strerror}."
            ) from None
    if as_json:
        printing.show_json(documents.results(analysis))
        return
    capacities = tables.capacities(analysis)
    shown = [name for name in capacities if "Ratio" in name or not name.endswith((" low", " high"))]
    skipped = [
        f"{i.label} skipped, for {i.skipped}" for i in analysis.points.intervals if i.skipped
    ]
    label = "Simulated data" if analysis.table.simulated else ""
    printing.show(
        label, capacities[shown], "\n".join(skipped), "\n".join(findings.summary(analysis).values())
    )


@app.command()
def temperature(files: Files, study: StudyFile = None, as_json: AsJson = False) -> None:
    """Fit the models to measured module temperature."""
    thermal = ThermalAnalysis(open_analysis(files, study, progress=printing.progress))
    printing.tell_notes(thermal_results.thermal_notes(thermal))
    if as_json:
        printing.show_json(thermal_results.document(thermal))
        return
    parts = [f"{len(thermal.points):,} {'simulated ' * thermal.analysis.table.simulated}samples"]
    for lagged in (False, True) if thermal.can_lag else (False,):
        parts.append("With thermal lag" if lagged else "Steady state")
        parts += (
            thermal_results.coefficients(thermal, lagged),
            thermal_results.scores(thermal, lagged),
        )
    pasted = thermal_results.snippets(thermal, thermal.lagged)
    printing.show(
        *parts,
        thermal_results.weather_range(thermal),
        *(f"For {n}:\n{t}" for n, t in pasted.items()),
    )


def main() -> None:
    streams: tuple[Any, ...] = sys.stdout, sys.stderr
    for stream in streams:  # a Windows console or pipe may lack ° or γ
        stream.reconfigure(errors="backslashreplace")
    try:
        app()
    except InputError as refusal:
        printing.tell(f"error: {refusal}")
        sys.exit(1)
    except MemoryError:
        printing.tell(
            "error: The data does not fit in memory. Use a shorter period or fewer columns."
        )
        sys.exit(1)
