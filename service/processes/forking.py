"""Work in a copy of this process, for commands only: a server's threads make forking unsafe."""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from ...data.messages import InputError

Result = TypeVar("Result")
CAN_FORK = sys.platform == "linux"  # elsewhere it is missing or unsafe


def _widen(pipe: int) -> None:
    """A large result passes quicker if the two processes wake each other less often."""
    import fcntl  # Windows has none

    with suppress(OSError):
        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)


def _result_or_refusal(work: Callable[[], Result]) -> Result | InputError:
    try:
        return work()
    except InputError as refusal:
        return refusal


@contextmanager
def forked(work: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Start `work` beside the block, and yield a function that waits for its result.

    That function raises the copy's refusal. If the copy fails in any other way, or cannot be made,
    it does the work itself, so a fault is raised here.
    """
    reading_end, writing_end = os.pipe()
    try:
        child = os.fork() if CAN_FORK else None
    except OSError:
        child = None
    if child == 0:
        try:
            os.close(reading_end)
            _widen(writing_end)
            with open(writing_end, "wb") as pipe:
                pickle.dump(_result_or_refusal(work), pipe, pickle.HIGHEST_PROTOCOL)
        finally:
            os._exit(0)
    os.close(writing_end)

    def result() -> Result:
        with suppress(EOFError, pickle.UnpicklingError):
            found = pickle.load(answer)
            if isinstance(found, InputError):
                raise found
            return found
        return work()

    with open(reading_end, "rb") as answer:
        try:
            yield result
        finally:
            if child:
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
