"""The workbook: a summary, the live check, and the tables that bear on the result."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from ...data.messages import InputError
from ..analysis import Analysis
from ..thermal.comparison import Comparison, Entry
from ..thermal.module_fits import ThermalAnalysis
from ..verdicts.judgement import judgement
from .capacity import findings, procedure_words, signed_record
from .capacity.headline import headline
from .capacity.live_check import CHECK, live_sheets
from .downloads import TABLES, other_analyses
from .inputs import conditions
from .thermal import thermal_ranking, thermal_results, worth
from .writing.spreadsheets import Formula, column_letter, to_xlsx

Sheets = dict[str, pd.DataFrame]
# A single test keeps these. The others can each be downloaded as CSV.
_OF_A_TEST = (
    "capacities", "cell-temperatures", "days", "tallies", "exclusions", "accepted", "notes", "roles",
    "settings", "inputs", "versions",
)  # fmt: skip


def _thermal_tables(analysis: Analysis) -> Sheets:
    thermal = ThermalAnalysis(analysis)
    lagged, comparison = thermal.lagged, Comparison(thermal)
    shown = comparison.first_shown
    return {
        "thermal-ranking": thermal_ranking.table(comparison),
        "thermal-coefficients": thermal_results.coefficients(comparison, lagged),
        "thermal-scores": thermal_results.scores(comparison, lagged),
        "thermal-sensors": thermal_results.sensors(thermal, shown),
        "thermal-worth": worth.beside_pvsyst(thermal),
        **{
            f"thermal-by-{by.replace('_', '-')}": worth.groups(
                thermal, Entry(thermal.plain_model), by
            )
            for by in worth.GROUPINGS
        },
        "thermal-range": thermal_results.weather_range(thermal),
        "wind-bins": thermal_results.wind_bins(thermal),
    }


def _result(analysis: Analysis, n: int | None, sheets: Sheets) -> Iterator[tuple[str, object]]:
    lead, check = headline(analysis), sheets.get(CHECK)
    yield "Verdict", lead.verdict + " (simulated data)" * analysis.table.simulated
    if check is not None and len(check) == 1:
        cell = f"{column_letter(check.columns.get_loc('Ratio'))}2"
        yield "Ratio, by the formulas", Formula(f"{CHECK}!{cell}", check["Ratio"][0].value)
    if n is None:
        yield from lead.facts.items()
        yield "Data", conditions.of_data(analysis)
        yield "Procedure", procedure_words.procedure_text(analysis)
    else:
        kept = "Ratio (95 %)", "Without exclusions", "Threshold"
        yield from ((name, text) for name, text in lead.facts.items() if name in kept)
        yield from signed_record.facts(analysis, n).items()
    yield "Result", findings.ratio_finding(analysis)
    yield from (("Error", note.text) for note in judgement(analysis).notes if note.level == "error")
    if check is not None:
        yield (
            "Live check",
            f"The sheet {CHECK} fits both sides again from {CHECK}-measured and {CHECK}-expected. If "
            "you change those, the formulas follow. The verdict and the other sheets do not.",
        )


def workbook(analysis: Analysis) -> bytes:
    sheets, n, summary = Sheets(), None, list[tuple[str, object]]()
    try:
        sheets, n = live_sheets(analysis), signed_record.tested_interval(analysis)
        summary += _result(analysis, n, sheets)
    except InputError as refusal:
        summary.append(("No capacity test", str(refusal)))
    for name in TABLES if n is None else _OF_A_TEST:
        with suppress(InputError):  # the summary says why
            sheets[name] = TABLES[name](analysis)
    if n is None and "temperature" in other_analyses(analysis):
        with suppress(InputError):  # the notes and the view say why
            sheets |= _thermal_tables(analysis)
    filled = {name: table for name, table in sheets.items() if len(table)}
    return to_xlsx(
        {"summary": pd.DataFrame(summary, columns=["Item", "Value"], dtype=object)} | filled
    )
