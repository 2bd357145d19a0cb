"""The one screen after an upload: the columns, the open questions and the facts still needed."""

from contextlib import suppress
from dataclasses import replace

from ...service.analysis import Analysis
from ...service.reexports import InputError, Note
from ...service.results.downloads import is_temperature_only, other_analyses
from ...service.verdicts.judgement import weighed_data_notes
from ..blocks import Block, Fold, Notes, Text, go_to
from .context import Context, NothingFitted
from .data import summary
from .places import PLACES
from .plant_facts import plant_facts
from .role_plots import other_roles, tested_roles, unread_roles
from .way_in import device_panel, reading_fold, reading_panel


def _refusal(analysis: Analysis) -> InputError | None:
    """The error that prevents a first result, if there is one."""
    try:
        _ = analysis.test.expected
        Context(analysis).require_fits()
    except InputError as refusal:
        return refusal
    return None


def _is_read(analysis: Analysis) -> bool:
    try:
        _ = analysis.table
    except InputError:
        return False
    return True


def _questions(analysis: Analysis, refusal: InputError | None) -> list[Note]:
    notes = weighed_data_notes(analysis)
    return [
        n
        for n in notes
        if (n.mends or n.level != "info") and not (refusal and n.mends and n.mends == refusal.mends)
    ]


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    refusal, read = _refusal(analysis), _is_read(analysis)
    onward = go_to("See the results", "overview")
    if read and is_temperature_only(analysis):
        refusal, onward = None, go_to("Open Module temperature", "temperature")
    of_a_table = refusal and refusal.sheet
    actions = [replace(onward, primary=True)]
    if refusal and read:
        actions += [go_to(f"Open {PLACES[name].label}", name) for name in other_analyses(analysis)]
    text = summary(analysis) if read else "The files are not read yet."
    blocks: list[Block] = [Text(text, tuple(actions), "Check the set-up", beside=True)]
    if refusal:
        is_fault = not (refusal.mends or isinstance(refusal, NothingFitted))
        note = Note("refusal", str(refusal), "error" if is_fault else "warning", refusal.mends)
        blocks.append(Notes([note], "Needed for a result"))
    if not read:
        blocks += reading_panel(context, refusal) if of_a_table else [reading_fold(context)]
        if analysis.stated.columns or not (refusal and refusal.mends):
            with suppress(InputError):
                blocks.append(unread_roles(analysis))
        return [*blocks, plant_facts(analysis)]
    questions = _questions(analysis, refusal)
    return [
        *blocks,
        Notes([note for note in questions if note.level == "error"], ""),
        *device_panel(analysis),
        tested_roles(analysis),
        *(reading_panel(context, refusal) if of_a_table else []),
        plant_facts(analysis),
        Notes([note for note in questions if note.level != "error"], "Open questions"),
        Fold("other-roles", "Other columns", lambda: [other_roles(analysis)]),
        *([] if of_a_table else [reading_fold(context)]),
    ]
