"""Work in a copy of this process, for commands only: a server's threads make forking unsafe."""

import io
import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from typing import TypeVar

Result = TypeVar("Result")


def has_spare_core() -> bool:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0)) > 1
    return False  # forking is missing or unsafe


@contextmanager
def forked(
    first: Callable[[], Result], then: Callable[[Result], object]
) -> Iterator[Callable[[], Result]]:
    """Start `first` beside the block, and yield a function that waits for its result.

    The copy goes on to `then`, in silence, until the block ends. If it fails or cannot be made,
    that function does `first` itself, so any refusal or fault is raised here.
    """
    reading_end, writing_end = os.pipe()
    try:
        child = os.fork() if has_spare_core() else None
    except OSError:
        child = None
    if child == 0:
        try:
            os.close(reading_end)
            with redirect_stderr(io.StringIO()):
                with open(writing_end, "wb") as pipe:
                    _widen(writing_end)
                    pickle.dump(found := first(), pipe)
                then(found)
        finally:
            os._exit(0)
    os.close(writing_end)

    def result() -> Result:
        with suppress(EOFError, pickle.UnpicklingError):
            return pickle.load(answer)
        return first()

    with open(reading_end, "rb") as answer:
        try:
            yield result
        finally:
            if child:
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _widen(pipe: int) -> None:
    """So that the copy need not wait until its result is taken."""
    import fcntl  # Windows has none

    with suppress(OSError):
        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)
