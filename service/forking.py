"""Work in a copy of this process, for commands only: a server's threads make forking unsafe."""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Result = TypeVar("Result")


@contextmanager
def forked(work: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Start `work` beside the block, and yield a function that waits for its result.

    If the copy fails or cannot be made, that function does the work, so a fault is raised here.
    """
    reading_end, writing_end = os.pipe()
    try:
        child = os.fork() if sys.platform == "linux" else None  # only Linux forks safely
    except OSError:
        child = None
    if child == 0:
        try:
            os.close(reading_end)
            with open(writing_end, "wb") as pipe:
                pipe.write(pickle.dumps(work()))
        finally:
            os._exit(0)
    os.close(writing_end)

    def result() -> Result:
        try:
            return pickle.load(answer)
        except (EOFError, pickle.UnpicklingError):
            pass
        return work()

    with open(reading_end, "rb") as answer:
        try:
            yield result
        finally:
            if child:
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
