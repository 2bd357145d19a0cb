"""What the server computes while the user reads."""

from contextlib import suppress
from typing import Any

from ...service.reexports import InputError, Progress
from ...service.workspace import Workspace, parse_state
from ..views.registry import view_blocks

DRAWING_SECONDS = 0.3  # left to the browser first, as it may share the machine
# Their slow stages outlast a change of filters, so this work does not come between two changes.
_SLOW_AT_FIRST = ("data", "temperature", "diagnostics")
_MOST_BYTES = 100_000_000  # reading more again would hold up what the user does ask for


def simulate_the_long_demo(workspace: Workspace, progress: Progress) -> None:
    workspace.dataset(["demo-fixed"], progress)


def prepare_slow_views(workspace: Workspace, sent: Any, progress: Progress) -> None:
    analysis = workspace.analysis(state := parse_state(sent), progress)
    if analysis.data.size <= _MOST_BYTES:
        for name in _SLOW_AT_FIRST:
            progress(name, 0)
            with suppress(InputError):
                view_blocks(workspace, state, analysis, {"name": name, "open": "none"})
