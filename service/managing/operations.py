"""Every edit of the page is a named operation, which is validated and applied here.

An operation names its target by content and never by position, and to repeat it changes nothing more.
"""

from collections.abc import Callable
from typing import Any

from pydantic import ConfigDict, ValidationError, validate_call

from ...data.messages import InputError
from ..settings.faults import fault_sentences
from ..settings.study_files import InvalidStudy
from ..workspace import State, Workspace
from . import list_edits, own_models, setting_edits, state_edits
from .draft import Edit

_OPERATIONS: tuple[Callable[..., None], ...] = (
    setting_edits.choose,
    setting_edits.enter,
    setting_edits.locate,
    setting_edits.reset,
    setting_edits.assign_columns,
    setting_edits.fix,
    list_edits.exclude,
    list_edits.add_range,
    list_edits.remove,
    list_edits.withdraw,
    own_models.save_model,
    own_models.remove_model,
    state_edits.start,
    state_edits.open_link,
    state_edits.load_study,
    state_edits.change_files,
    state_edits.rename,
    state_edits.pin,
    state_edits.restore_pinned,
    state_edits.compare,
    state_edits.uncompare,
    state_edits.share_procedure,
)
_with_checked_arguments = validate_call(config=ConfigDict(arbitrary_types_allowed=True))
_BY_NAME = {operation.__name__: _with_checked_arguments(operation) for operation in _OPERATIONS}


def apply_edit(
    workspace: Workspace, state: State, name: str, arguments: dict[str, Any]
) -> tuple[State, list[str]]:
    """The new state, and a sentence on each change that the user did not ask for."""
    edit = Edit(workspace, state)
    not_valid = InputError("The page sent an edit that is not valid. Reload it.")
    if name not in _BY_NAME:
        raise not_valid
    try:
        _BY_NAME[name](edit, **arguments)
    except ValidationError as error:
        raise not_valid from error
    except InvalidStudy as invalid:
        raise InputError(" ".join(fault_sentences(invalid))) from None
    return edit.result(), edit.remarks
