"""Let a command's second core fill the cache with stages that the first will need later."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from threading import Thread

from ..models.temperature import MODELS
from .analysis import Analysis
from .forking import forked

MIN_ROWS = 100_000  # below this, a second process costs more than it saves


def _work_ahead(analysis: Analysis, quick: bool) -> None:
    """In about the reverse of the order in which the results ask for them."""
    _ = analysis.health, quick or analysis.wind_bias
    for key in sorted(analysis.study.models, key=lambda key: bool(MODELS[key].shapes)):
        _ = (analysis.trends(key), analysis.capacities(key)) if quick else analysis.spreads(key)
    _ = quick or analysis.ranks


@contextmanager
def second_core(analysis: Analysis, quick: bool) -> Iterator[None]:
    """Results cannot depend on this: whatever the helper leaves undone is computed as usual."""
    loader = Thread(target=import_module, args=["pvlib"])
    _ = analysis.loaded  # opening the files needs the interpreter; reading them leaves it free
    loader.start()
    try:
        large = len(analysis.table.index) >= MIN_ROWS
    finally:
        loader.join()
    helps = large and analysis.runner.cache.is_shared
    with forked(lambda: _work_ahead(analysis, quick)) if helps else nullcontext():
        yield
