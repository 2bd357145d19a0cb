"""What every stage needs: the cache and a way to report progress."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ...data.recordings.in_parallel import InProcesses, Progress
from .cache import StageCache, stage_key

Value = TypeVar("Value")


class Stage(Generic[Value]):
    """A result that is computed when first asked for. Its key is known without computing it."""

    def __init__(self, key: str, fetch: Callable[[], Value]) -> None:
        self.key = key
        self._fetch = fetch
        self._values: list[Value] = []

    def __call__(self) -> Value:
        if not self._values:
            self._values.append(self._fetch())
        return self._values[0]


@dataclass(frozen=True)
class Runner:
    cache: StageCache
    progress: Progress = lambda stage, share: None
    in_processes: InProcesses | None = None  # a server has none: its threads make forking unsafe

    def stage(
        self,
        name: str,
        inputs: Sequence[Any],
        compute: Callable[[], Value],
        weigh: Callable[[Value], int] | None = None,
    ) -> Stage[Value]:
        """`inputs` are the earlier stages and the settings that `compute` uses, and no others."""
        key = stage_key(name, *(item.key if isinstance(item, Stage) else item for item in inputs))

        def waiting() -> None:
            self.progress("Waiting for the same work in another request", 0)

        return Stage(key, lambda: self.cache.get(key, compute, waiting, weigh))
