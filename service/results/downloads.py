"""Every table that can be downloaded."""

from collections.abc import Callable

import pandas as pd

from ..analysis import Analysis
from . import model_table
from .capacity import corrected_results, cross_check_results, progress_results, tables
from .inputs import inspection, provenance

TABLES: dict[str, Callable[[Analysis], pd.DataFrame]] = {
    "capacities": tables.capacities,
    "intervals": tables.intervals,
    "days": progress_results.by_day,
    "cell-temperatures": corrected_results.sources,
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
