"""Find columns for roles that no column's name suggests, from the values in the first rows."""

from collections.abc import Collection

from ...data.channels.candidates import Candidate
from ...data.channels.unnamed import FOUND_BY_VALUES, find_by_values, unknown_columns
from ...data.formats.catalog import Catalog
from ...data.messages import InputError
from ...data.options import ReadOptions
from ...data.table import Request, choose_columns
from ..storage.dataset import Dataset
from ..storage.stages import Runner, Stage

MOST_ROWS = 50_000  # five weeks of minutes


def found_by_values(
    runner: Runner,
    dataset: Dataset,
    catalog: Stage[Catalog],
    options: ReadOptions,
    named: dict[str, list[Candidate]],
    open_roles: Collection[str],
    capacity: float | None,
) -> dict[str, list[Candidate]]:
    comparisons = {role: named[role] for role in (*FOUND_BY_VALUES, "ghi")}
    if not any(role in open_roles and not named[role] for role in FOUND_BY_VALUES):
        return {}

    def look() -> dict[str, list[Candidate]]:
        if not (unknown := unknown_columns(catalog(), named)):
            return {}
        extras = tuple({name for names in unknown.values() for name in names})
        request = Request(comparisons, extras=extras, dc_capacity_kw=capacity)
        brief = options.model_copy(update={"first_rows": MOST_ROWS})
        try:
            recordings = runner.recordings(dataset, catalog(), request.names, brief)
            chosen = choose_columns(catalog(), recordings, request).chosen
        except InputError as refusal:  # the full read raises it again if it concerns a used column
            stacked = any("combine" in mend.settings.get("input", {}) for mend in refusal.mends)
            if stacked and not any(named.values()):
                raise
            return {}
        found = find_by_values(recordings, chosen, unknown, capacity)
        return {role: [candidate] for role, candidate in found.items()}

    found = runner.stage("firstlook", [catalog, options, comparisons, capacity], look)()
    return {role: candidates for role, candidates in found.items() if role in open_roles}
