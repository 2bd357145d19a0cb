"""Do the same work for many studies, in this process or on any executor."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, as_completed
from functools import partial
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")
_log = logging.getLogger(__name__)


def _outcome(name: str, result: Callable[[], Result]) -> Result | Exception:
    try:
        return result()
    except Exception as failure:  # such as a worker that ran out of memory; the others go on
        _log.exception("The work on %r failed", name)
        return failure.with_traceback(None)  # its frames would keep the samples alive


def as_they_end(
    work: Callable[[Task], Result], tasks: dict[str, Task], executor: Executor | None
) -> Iterator[tuple[str, Result | Exception]]:
    """Each task's name, with its result or its failure."""
    if executor is None:
        yield from ((name, _outcome(name, partial(work, task))) for name, task in tasks.items())
        return
    names = {executor.submit(work, task): name for name, task in tasks.items()}
    try:
        yield from (
            (names[done], _outcome(names[done], done.result)) for done in as_completed(names)
        )
    finally:  # on an interrupt, leave no work queued
        for future in names:
            if not future.done():
                future.cancel()
