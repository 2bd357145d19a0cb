"""Charts draw some of their points, to stay quick. Their CSV files hold all."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_KEEPS_ALL = ContextVar("keeps_all", default=False)


@contextmanager
def every_point() -> Iterator[None]:
    """No chart that is built inside this block is thinned."""
    token = _KEEPS_ALL.set(True)
    try:
        yield
    finally:
        _KEEPS_ALL.reset(token)


def is_thinned(points: int, most: int) -> bool:
    return points > most and not _KEEPS_ALL.get()
