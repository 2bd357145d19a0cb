"""Work that a user is likely to want next, done in a thread while they read."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Lock, Thread

from ..data.messages import InputError
from ..data.recordings.many_sheets import Progress
from .storage.jobs import Cancelled

_log = logging.getLogger(__name__)


class WorkAhead:
    """One task at a time, which ends at its next report of progress once anything else is wanted.

    The stages that it finished stay cached. The rest is computed when it is asked for.
    """

    def __init__(self) -> None:
        self._busy = Lock()
        self._wanted: object = None
        self._requests: set[object] = set()

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        self._requests.add(request := object())
        try:
            yield
        finally:
            self._requests.discard(request)
            self._wanted = None

    def start(self, work: Callable[[Progress], object], after_seconds: float = 0) -> Thread:
        def progress(stage: str, share: float) -> None:
            if self._requests or self._wanted is not thread:
                raise Cancelled

        def run() -> None:
            time.sleep(after_seconds)
            try:
                # Bad input is reported when the user opens the view, not here.
                with self._busy, suppress(InputError, Cancelled):
                    progress("", 0)
                    work(progress)
            except Exception:
                _log.exception("Working ahead failed")

        self._wanted = thread = Thread(target=run, daemon=True)
        thread.start()
        return thread
