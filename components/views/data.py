"""How the files were read, and what is wrong with them."""

from ...service.analysis import Analysis
from ...service.reexports import count, offset_text, step_text
from ...service.results.inputs import inspection
from ...service.verdicts.judgement import weighed_data_notes
from ..blocks import Block, Grid, Notes, Text, go_to
from .context import Context
from .role_plots import other_roles, tested_roles
from .way_in import device_panel, reading_fold


def summary(analysis: Analysis) -> str:
    table, layout = analysis.table, analysis.reading.loaded.preset.name
    first, last = (stamp.replace("T", " ") for stamp in (table.first_stamp, table.last_stamp))
    rows = count(len(table.index), "row")
    text = f"{rows} every {step_text(table.step)}, from {first} to {last}."
    if devices := inspection.devices_text(analysis):
        text += f" In use: {devices}."
    if layout:
        text += f" Recognised as: {layout}."
    if table.utc_offset is not None:
        text += f" Times are shown in UTC{offset_text(table.utc_offset)}."
    return text


def view(context: Context) -> list[Block]:
    analysis = context.analysis.with_every_role
    roles = Grid(
        "roles", "Columns and their roles", inspection.roles(analysis),
        "Several sensors are averaged and several power columns are summed.",
    )  # fmt: skip
    if context.for_report:
        return [Text(summary(analysis)), roles]
    notes = weighed_data_notes(context.analysis, analysis)
    faults = [note for note in notes if note.level != "info"]
    healthy = Text("No fault was found.", title="Data quality")
    return [
        Text(summary(analysis), (go_to("See the results", "overview"),), "The data", beside=True),
        *device_panel(analysis),
        tested_roles(analysis),
        reading_fold(context),
        Notes(faults, "Data quality") if faults else healthy,
        other_roles(analysis),
        roles,
        Grid("preview", "Preview", inspection.preview(analysis), "A few rows, after conversion."),
        Notes([note for note in notes if note.level == "info"], "How the data was read"),
    ]
