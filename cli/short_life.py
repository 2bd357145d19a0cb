"""A command lives for seconds, so it need not tidy its memory."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


def keep_memory() -> None:
    gc.disable()  # a command makes few cycles


@contextmanager
def quick_exit() -> Iterator[None]:
    """After a success and the libraries' exit handlers, leave without freeing each object."""
    succeeded = False

    @atexit.register
    def leave() -> None:
        if succeeded:
            with suppress(OSError, ValueError):  # the usual exit reports a closed pipe
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(0)

    try:
        yield
    except SystemExit as ending:
        succeeded = not ending.code
        raise
