"""A command lives for seconds, so it need not tidy its memory."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's names for mallopt


def keep_memory() -> None:
    """Call it before numpy is imported."""
    gc.disable()  # a command makes few cycles
    # Huge pages are slow to come by, and each fork splits them again.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    if sys.platform == "linux":  # freed arrays are used again, not handed back and asked for anew
        with suppress(AttributeError, OSError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_MMAP_THRESHOLD, 1 << 25)
            mallopt(_TRIM_THRESHOLD, 1 << 28)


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
