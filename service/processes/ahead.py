"""Work that a user is likely to want next, done in a thread while they read."""

import logging
from collections.abc import Callable
from contextlib import suppress
from threading import Lock, Thread

from ...data.messages import InputError

_log = logging.getLogger(__name__)


class Ahead:
    """One task at a time, and none waits. Whatever is left undone is computed when it is asked for."""

    def __init__(self) -> None:
        self._busy = Lock()

    def start(self, work: Callable[[], object]) -> Thread | None:
        def run() -> None:
            try:
                with suppress(InputError):  # the view that needs this will give the refusal
                    work()
            except Exception:
                _log.exception("Working ahead failed")
            finally:
                self._busy.release()

        if not self._busy.acquire(blocking=False):
            return None
        thread = Thread(target=run, daemon=True)
        thread.start()
        return thread
