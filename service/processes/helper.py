"""A command's second core: a copy of the process computes later stages into the shared cache.

It is for commands only, because a server's threads make forking unsafe.
"""

import io
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from importlib import import_module

from ...models.temperature import MODELS
from ..analysis import Analysis
from ..capacity.thermometers import ROLE, read_thermometers

CAN_FORK = sys.platform == "linux"  # elsewhere it is missing or unsafe
MIN_BYTES = 2_000_000  # with less, another process costs more than it saves


@contextmanager
def forked(work: Callable[[], object]) -> Iterator[None]:
    """Do `work` in a copy of this process, until the block ends. Nothing is heard from it."""
    child = None
    with suppress(OSError):
        child = os.fork()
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


def _work_ahead(analysis: Analysis, quick: bool) -> None:
    """First what needs the slow libraries, so that the command need never load them.

    The rest follows in about the reverse of the order in which the results ask for it.
    """
    import_module("pvlib")
    if not quick and ROLE in analysis.loaded.unread:  # the command is still reading
        read_thermometers(analysis.runner, analysis.data, analysis.loaded)()
    _ = analysis.points, quick or analysis.wind_bias
    _ = analysis.performance, analysis.point_faults, quick or analysis.ranks
    for key in sorted(analysis.study.models, key=lambda key: bool(MODELS[key].shapes)):
        _ = analysis.trends(key), analysis.capacities(key)
        _ = quick or (analysis.spreads(key), analysis.trend_spreads(key))


@contextmanager
def second_core(analysis: Analysis, quick: bool) -> Iterator[None]:
    """Results cannot depend on this: whatever the helper leaves undone is computed as usual."""
    if not (CAN_FORK and analysis.runner.cache.is_shared and analysis.data.size >= MIN_BYTES):
        yield
        return
    with forked(lambda: _work_ahead(analysis, quick)):
        _ = analysis.health, import_module("scipy.special")  # while the helper finds the points
        yield
