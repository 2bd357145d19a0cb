"""How the files were read, and what is wrong with them."""

from ...service.reexports import by_urgency, count, offset_text, step_text
from ...service.results import tables
from ..blocks import Action, Block, Grid, Notes, Text, go_to
from .context import Context


def view(context: Context) -> list[Block]:
    analysis = context.analysis.whole
    table, layout = analysis.table, analysis.loaded.preset.name
    clock = (
        ""
        if table.utc_offset is None
        else f" Times are shown in UTC{offset_text(table.utc_offset)}."
    )
    summary = (
        f"{count(len(table.index), 'row')} every {step_text(table.step)}, from "
        f"{table.first_stamp.replace('T', ' ')} to {table.last_stamp.replace('T', ' ')}."
        f"{f' Recognised as: {layout}.' if layout else ''}{clock}"
    )
    actions = (
        Action("Change columns", {"reveal": "columns.poa_global"}),
        go_to("See the results", "overview"),
    )
    roles = Grid(
        "roles", "Columns and their roles", tables.roles(analysis),
        "Several sensors are averaged and several power columns are summed.",
    )  # fmt: skip
    if context.for_report:
        return [Text(summary), roles]
    notes = by_urgency(analysis.data_notes)
    faults = [note for note in notes if note.level != "info"]
    return [
        Text(summary, actions, "The data"),
        Notes(faults, "Data health")
        if faults
        else Text("No fault was found.", title="Data health"),
        roles,
        Grid("preview", "Preview", tables.preview(analysis), "A few rows, after conversion."),
        Notes([note for note in notes if note.level == "info"], "How the data was read"),
    ]
