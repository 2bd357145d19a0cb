"""Every table that can be downloaded."""

from collections.abc import Callable
from contextlib import suppress

import pandas as pd

from ...data.messages import InputError
from ..analysis import Analysis
from ..thermal.comparison import Comparison, Entry
from ..thermal.module_fits import ThermalAnalysis
from . import model_table
from .capacity import cross_check_results, tables
from .capacity.live_check import live_sheets
from .inputs import inspection, provenance
from .thermal import thermal_ranking, thermal_results, worth
from .writing.spreadsheets import to_xlsx

TABLES: dict[str, Callable[[Analysis], pd.DataFrame]] = {
    "capacities": tables.capacities,
    "intervals": tables.intervals,
    "parameters": tables.parameters,
    "coefficients": tables.coefficients,
    "trends": tables.trends,
    "ranking": tables.ranking,
    "remedy-summary": tables.remedy_summary,
    "remedies": tables.remedies,
    "heat-loss": tables.heat_loss,
    "tallies": tables.counted_tallies,
    "measured-points": tables.measured_points,
    "expected-points": tables.expected_points,
    "beside-the-ratio": cross_check_results.interval_checks,
    "cross-checks": cross_check_results.whole_test_checks,
    "exclusions": provenance.exclusions,
    "accepted": provenance.accepted,
    "notes": tables.notes,
    "roles": lambda analysis: inspection.roles(analysis.with_every_role),
    "settings": provenance.settings,
    "inputs": provenance.inputs,
    "models": lambda analysis: model_table.models(analysis.library.values()),
    "versions": lambda analysis: provenance.versions(),
}


def other_analyses(analysis: Analysis) -> list[str]:
    """The analyses other than the capacity test that this data has columns for."""
    roles = analysis.reading.columns.keys()
    needs_one_of = {
        "temperature": {"temp_module"},
        "diagnostics": {"i_sc", "dni", "poa_refcell", "blue_fraction", "spectrum"},
    }
    return [name for name, needed in needs_one_of.items() if roles & needed]


def is_temperature_only(analysis: Analysis) -> bool:
    """Whether the data is for the temperature fits alone: it has their roles, and no power or IV curves."""
    roles = analysis.reading.columns.keys()
    in_question = any(note.code == "energy_counter" for note in analysis.table.notes)
    return {"poa_global", "temp_air", "temp_module"} <= roles and not (
        in_question or roles & {"power", "i_sc"}
    )


def _thermal_tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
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


def workbook(analysis: Analysis) -> bytes:
    """The live check and then every table, as xlsx. A table that cannot be made holds the reason."""
    sheets: dict[str, pd.DataFrame] = {}
    with suppress(InputError):
        sheets |= live_sheets(analysis)
    for name, table in TABLES.items():
        try:
            sheets[name] = table(analysis)
        except InputError as refusal:
            sheets[name] = pd.DataFrame({"Not available": [str(refusal)]})
    if "temperature" in other_analyses(analysis):
        with suppress(InputError):  # the notes and the view say why
            sheets |= _thermal_tables(analysis)
    return to_xlsx(sheets)
