"""Last touches to a view's blocks: fold the minor ones, and link each note to its evidence."""

from dataclasses import replace

from ...service.checks.running import findings
from ...service.reexports import Note
from ..blocks import Action, Block, Chart, Fold, Grid, Notes, as_opened, go_to
from .context import Context

# The charts and tables that fold, in views that make no folds of their own.
_FOLDED = {
    "data": ("roles", "preview"),
    "fit": ("parameters", "intervals"),
    "residuals": ("trends",),
    "interval": ("interval-parameters", "interval-coefficients"),
    "diagnostics": ("sun-angles", "losses-time", "current-scatter"),
}
_ABOUT_EXCLUSIONS = "exclusion_clock", "idle_exclusion"


def _evidence(note: Note, on_data: set[str]) -> Action:
    if note.spans:
        return go_to("Show the samples", "filters", marked=note.code, **{"from": None, "to": None})
    if note.code in _ABOUT_EXCLUSIONS:
        return go_to("Show the exclusions", "filters")
    if note.code in on_data:
        return go_to("Show the columns", "data")
    return go_to("Show the points", "interval")


def arranged(context: Context, name: str, blocks: list[Block]) -> list[Block]:
    def arrange(block: Block) -> Block:
        if isinstance(block, Chart | Grid) and block.id in _FOLDED.get(name, ()):
            inner = replace(block, half=False)
            block = Fold(block.id, block.title, lambda: [inner])
        if isinstance(block, Fold):
            return as_opened(block, context.options)
        if isinstance(block, Notes) and all(note.code != "refusal" for note in block.notes):
            on_data = {note.code for note in findings(context.analysis, "samples")}
            linked = [note for note in block.notes if note.level != "info" or note.spans]
            if name == "temperature":  # the test's points show nothing of these fits
                linked = [note for note in linked if note.code in on_data]
            links = {note.code: _evidence(note, on_data) for note in linked}
            elsewhere = {
                code: link
                for code, link in links.items()
                if link.command["view"]["name"] != name or "marked" in link.command["view"]
            }
            return replace(block, evidence=elsewhere)
        return block

    return list(map(arrange, blocks))
