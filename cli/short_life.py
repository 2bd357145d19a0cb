"""A command lives for seconds: it need not tidy its memory, nor load what it never calls."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module, util

# glibc's mallopt: one heap for all threads, which holds arrays of up to 32 MB and does not shrink.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_KEPT_HEAP = {_M_ARENA_MAX: 1, _M_MMAP_THRESHOLD: 1 << 25, _M_TRIM_THRESHOLD: 1 << 30}


def keep_memory() -> None:
    """Freed memory is used again, because each new page costs a fault."""
    gc.disable()  # a command makes few cycles
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, value in _KEPT_HEAP.items():
            mallopt(option, value)


def defer_numpys_tools() -> None:
    """scipy loads them by copying all of numpy's names. They now load when they are first used."""
    numpy = import_module("numpy")
    for name in {"f2py", "testing"} - vars(numpy).keys():
        if (spec := util.find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = util.LazyLoader(spec.loader)
            sys.modules[spec.name] = vars(numpy)[name] = module = util.module_from_spec(spec)
            spec.loader.exec_module(module)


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
