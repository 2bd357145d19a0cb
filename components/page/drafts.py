"""A slow view is sent twice: first a draft with only its fits, then in full when the browser asks again."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ...service.reexports import Progress
from ..blocks import Block
from ..views.arranging import arranged
from ..views.context import Context
from ..views.registry import DRAFTS, VIEWS

DRAFT_AFTER_SECONDS = 0.15


class _TakesLong(Exception):
    pass


class DraftTimer:
    """Passes progress on, and stops the work at a time limit. A cached stage reports no progress."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._started, self._seconds = progress, time.monotonic(), math.inf

    def progress(self, stage: str, share: float) -> None:
        if time.monotonic() - self._started >= self._seconds:
            raise _TakesLong
        self._progress(stage, share)

    @contextmanager
    def limited(self, seconds: float) -> Iterator[None]:
        """Abandon the block at its first report of progress that comes `seconds` after the request began."""
        self._seconds = seconds
        try:
            with suppress(_TakesLong):
                yield
        finally:
            self._seconds = math.inf


def view_or_draft(name: str, context: Context, timer: DraftTimer) -> tuple[list[Block], bool]:
    """The blocks, and whether they are a draft."""
    draft = DRAFTS[name](context)  # made first, because the full view reuses its fits
    with timer.limited(DRAFT_AFTER_SECONDS):
        return arranged(context, name, VIEWS[name].blocks(context)), False
    return draft, True
