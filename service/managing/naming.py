"""Studies that are saved by name, and the name of the one that is open."""

from contextlib import suppress

from ...data.messages import InputError
from ..workspace import ComparedStudy, State, Workspace, parse_state

PINNED, NOW = "Pinned", "Now"


def _content(state: State) -> State:
    return state.model_copy(update={"name": None, "pinned": None})


def pinned_comparison(workspace: Workspace, state: State) -> State:
    """The pinned result beside this one, as a comparison that can be saved."""
    if state.compared or not state.pinned:
        return state
    links = {PINNED: state.pinned, NOW: workspace.store.save_state(_content(state).record())}
    return State(compared=[ComparedStudy(name=name, link=link) for name, link in links.items()])


def open_name(workspace: Workspace, state: State, owner: str) -> str:
    """It says so if the study has been changed since this user saved it."""
    if not state.name:
        return ""
    with suppress(InputError):
        saved = parse_state(workspace.store.named_state(owner, state.name))
        if _content(saved) != _content(state):
            return f"{state.name} (changed)"
    return state.name
