"""Work that the server does ahead, while the user reads the page."""

from contextlib import suppress
from typing import Any

from ...service.reexports import InputError, Progress
from ...service.workspace import Workspace, parse_state
from ..views.registry import view_blocks

DRAWING_SECONDS = 0.3  # wait this long first, so that a browser on the same machine can draw
# The slow stages of these views do not depend on the filters, so they are computed only once.
_SLOW_AT_FIRST = ("data", "temperature", "diagnostics")
_MOST_BYTES = 100_000_000  # rereading larger files would delay the user's own requests


def simulate_the_long_demo(workspace: Workspace, progress: Progress) -> None:
    workspace.dataset(["demo-fixed"], progress)


def prepare_slow_views(workspace: Workspace, raw_state: Any, progress: Progress) -> None:
    analysis = workspace.analysis(state := parse_state(raw_state), progress)
    if analysis.data.size <= _MOST_BYTES:
        for name in _SLOW_AT_FIRST:
            progress(name, 0)
            with suppress(InputError):
                view_blocks(workspace, state, analysis, {"name": name, "open": "none"})
