"""Work in a copy of this process, for commands only: a server's threads make forking unsafe."""

import io
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr


def has_spare_core() -> bool:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0)) > 1
    return False  # forking is missing or unsafe


@contextmanager
def forked(work: Callable[[], object]) -> Iterator[None]:
    """Do `work` in silence beside the block, and no longer. It may fail, or never begin."""
    try:
        child = os.fork() if has_spare_core() else None
    except OSError:
        child = None
    if child == 0:
        try:
            with redirect_stderr(io.StringIO()):
                work()
        finally:
            os._exit(0)
    try:
        yield
    finally:
        if child:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
