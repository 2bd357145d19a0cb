"""What the page shows when there is no result: the cause, the fields at fault and the ways on."""

import re
from contextlib import suppress

from ...service.checks.running import data_notes
from ...service.managing.draft import Draft
from ...service.reexports import InputError, Note
from ...service.results.downloads import other_analyses
from ...service.settings.faults import fault_sentences, list_entry_of, readings_of, shown_fault
from ...service.settings.list_entries import LISTS
from ...service.settings.study_files import Fault, InvalidStudy
from ...service.workspace import State
from ..blocks import Action, Block, Notes, Text, edit, go_to, removal
from ..views.context import Context
from ..views.registry import VIEWS
from ..views.way_in import reading_panel
from .controls import Field, all_fields, controls_named

_UNDO = Action("Undo the last change", {"undo": True})


def _field_of(fault: Fault) -> Field | None:
    for field in all_fields():
        if re.match(re.escape(field.path).replace(r"\{file\}", ".*") + r"(\.|$)", fault.path):
            return field
    return None


def faults(refusal: InputError) -> dict[str, str]:
    """The message to show at each control: why its value is invalid, or that the refusal names it."""
    if not isinstance(refusal, InvalidStudy):
        return dict.fromkeys(controls_named(str(refusal)), "Needs attention: see the message")
    messages: dict[str, str] = {}
    for fault in refusal.found:
        field = _field_of(fault)
        messages |= dict.fromkeys(
            [field.path if field else fault.path, fault.path], shown_fault(fault)
        )
    return messages


def _way_on(fault: Fault, state: State) -> Action | None:
    if entry := list_entry_of(fault):
        path, position = entry
        stated = Draft(state.study).get(*path.split("."))[position]
        return Action(f"Remove this {LISTS[path][1]}", removal(path, stated))
    if field := _field_of(fault):
        return Action(f"Go to: {field.label}", {"reveal": field.path})
    return Action("Remove this setting", edit("reset", paths=[fault.keys])) if fault.keys else None


def invalid_settings(invalid: InvalidStudy, state: State, title: str) -> Notes:
    answers = tuple(reading for fault in invalid.found for reading in readings_of(fault))
    note = Note("refusal", " ".join(fault_sentences(invalid)), "error", answers)
    ways = filter(None, (_way_on(fault, state) for fault in invalid.found))
    return Notes([note], title, actions=tuple({str(way.command): way for way in ways}.values()))


def refusal_blocks(refusal: InputError, state: State, context: Context | None) -> list[Block]:
    if isinstance(refusal, InvalidStudy):
        kept = Text("Your data and settings are kept.", (_UNDO,))
        return [invalid_settings(refusal, state, "No result yet"), kept]
    analysis = context.analysis if context else None
    actions = [_UNDO, go_to("See the data", "data")]
    with suppress(InputError):
        for name in other_analyses(analysis) if analysis else []:
            label = f"Open {VIEWS[name].title}, which needs no power or capacity"
            actions.append(go_to(label, name))
    is_question = bool(faults(refusal) or refusal.mends)
    note = Note("refusal", str(refusal), "warning" if is_question else "error", refusal.mends)
    blocks: list[Block] = [
        Notes([note], "No result yet"),
        Text("Your data and settings are kept.", tuple(actions)),
    ]
    if context and refusal.sheet:
        blocks += reading_panel(context, refusal)
    with suppress(InputError):
        notes = data_notes(analysis) if analysis else []
        blocks.append(Notes([note for note in notes if note.level != "info"], "Data quality"))
    return blocks
