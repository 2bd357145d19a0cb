"""Charts draw some of their points, to stay quick. Their CSV files and a signed page hold all."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_KEEPS_ALL = ContextVar("keeps_all", default=False)


@contextmanager
def every_point() -> Iterator[None]:
    """A chart that is built inside this block draws every point, where it lies."""
    token = _KEEPS_ALL.set(True)
    try:
        yield
    finally:
        _KEEPS_ALL.reset(token)


def shows_every_point() -> bool:
    return _KEEPS_ALL.get()


def is_thinned(points: int, most: int) -> bool:
    return points > most and not shows_every_point()
