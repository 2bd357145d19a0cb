"""What each command does with an opened analysis."""

from pathlib import Path

from ..service.analysis import Analysis
from ..service.checks.running import data_notes
from ..service.diagnostics.loss_factors import LossAnalysis
from ..service.reexports import step_text
from ..service.results import loss_results
from ..service.results.capacity import cross_check_results, documents
from ..service.results.inputs import inspection
from ..service.results.thermal import thermal_paste, thermal_ranking, thermal_results, worth
from ..service.storage.outputs import write_output
from ..service.thermal.comparison import Comparison, Entry
from ..service.thermal.fit_notes import thermal_notes
from ..service.thermal.module_fits import ThermalAnalysis
from ..service.verdicts.other_procedures import sensitivity
from . import printing
from .summary import paragraph, summary


def inspect(analysis: Analysis, as_json: bool) -> None:
    analysis = analysis.with_every_role
    printing.tell_notes(data_notes(analysis))
    if as_json:
        printing.show_json(inspection.document(analysis))
        return
    table = analysis.table
    span = f"from {table.first_stamp} to {table.last_stamp}"
    title = f"{len(table.index):,} rows every {step_text(table.step)}, {span}"
    printing.show(title, inspection.roles(analysis))


def _write(analysis: Analysis, name: str, path: Path) -> None:
    from ..components.report.html_report import report_html
    from ..service.results.workbook import workbook

    content = report_html(analysis).encode() if name == "report" else workbook(analysis)
    write_output(name, path, content)


def run(
    analysis: Analysis,
    outputs: dict[str, Path],
    as_json: bool,
    quick: bool,
    with_sensitivity: bool,
    with_history: bool,
) -> None:
    document = documents.results(analysis, quick)
    if with_sensitivity:
        document |= documents.other_procedures(analysis)
    if with_history:
        document |= documents.ratio_history(analysis)
    for name, path in outputs.items():
        _write(analysis, name, path)
    if as_json:
        printing.show_json(document)
    else:
        parts = summary(analysis)
        if with_sensitivity:
            procedures = sensitivity(analysis)
            parts += cross_check_results.variants(procedures), paragraph(procedures.finding)
        printing.show(*parts)
    printing.tell_notes(documents.run_notes(analysis, quick))


def temperature(analysis: Analysis, as_json: bool) -> None:
    thermal = ThermalAnalysis(analysis)
    comparison = Comparison(thermal)
    printing.tell_notes(thermal_notes(comparison))
    if as_json:
        printing.show_json(thermal_results.document(thermal))
        return
    parts = [f"{len(thermal.points):,} {'simulated ' * thermal.analysis.table.simulated}samples"]
    parts += map(paragraph, thermal_results.findings(comparison).values())
    parts += thermal_ranking.table(comparison), worth.beside_pvsyst(thermal)
    if len(seasons := worth.groups(thermal, Entry(thermal.plain_model), "season")) > 1:
        parts.append(seasons)
    for lagged in (False, True) if thermal.can_lag else (False,):
        parts.append("With thermal lag" if lagged else "Steady state")
        parts.append(thermal_results.coefficients(comparison, lagged))
        parts.append(thermal_results.scores(comparison, lagged))
    parts.append(thermal_results.weather_range(thermal))
    snippets = thermal_paste.snippets(comparison, thermal.lagged)
    printing.show(*parts, *(f"For {program}:\n{text}" for program, text in snippets.items()))


def losses(analysis: Analysis, as_json: bool) -> None:
    loss_analysis = LossAnalysis(analysis)
    printing.tell_notes(loss_analysis.all_notes())
    if as_json:
        printing.show_json(loss_results.document(loss_analysis))
    else:
        simulated = "simulated " if loss_analysis.table.simulated else ""
        title = f"{len(loss_analysis.factors):,} {simulated}IV curves"
        printing.show(title, loss_analysis.table_of_fits())
