"""Keep a command's other cores at work: on reading, and on stages that it will need later."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from importlib import import_module
from typing import Any

from ...data.recordings.in_parallel import InProcesses
from ...models.temperature import MODELS
from ..analysis import Analysis
from ..capacity.thermometers import ROLE, read_thermometers
from ..storage.dataset import Dataset
from .forking import CAN_FORK, forked

# Below these, another process costs more than it saves.
MIN_BYTES = 10_000_000
MIN_ROWS = 100_000


def in_processes(jobs: Sequence[Callable[[], Any]]) -> list[Any]:
    with ExitStack() as stack:
        results = [stack.enter_context(forked(job)) for job in jobs]
        import_module("pvlib")  # the slowest library, and this process would only wait
        return [result() for result in results]


def reading_processes(dataset: Dataset) -> InProcesses | None:
    return in_processes if dataset.size >= MIN_BYTES and CAN_FORK else None


def _work_ahead(analysis: Analysis, quick: bool) -> None:
    """In about the reverse of the order in which the results ask for them."""
    _ = analysis.health, analysis.point_faults if quick else analysis.wind_bias
    for key in sorted(analysis.study.models, key=lambda key: bool(MODELS[key].shapes)):
        _ = (analysis.trends(key), analysis.capacities(key)) if quick else analysis.spreads(key)
    _ = quick or analysis.ranks


def _thermometers_beside(analysis: Analysis, quick: bool) -> AbstractContextManager[object]:
    """One file is read on one core, so its module temperature can be read on another meanwhile."""
    runner, data, loaded = analysis.runner, analysis.data, analysis.loaded
    alone = sum(len(family.sheets) for family in loaded.catalog.families) == 1
    if quick or not (alone and runner.in_processes and ROLE in loaded.unread):
        return nullcontext()
    return forked(lambda: bool(read_thermometers(runner, data, loaded, test_days=0)()))


@contextmanager
def second_core(analysis: Analysis, quick: bool) -> Iterator[None]:
    """Results cannot depend on this: whatever the helper leaves undone is computed as usual."""
    with ExitStack() as helpers:
        if analysis.runner.cache.is_shared:
            helpers.enter_context(_thermometers_beside(analysis, quick))
            if len(analysis.table.index) >= MIN_ROWS:
                helpers.enter_context(forked(lambda: _work_ahead(analysis, quick)))
        yield
