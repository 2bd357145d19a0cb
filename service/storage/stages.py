"""Stages are the cached steps of an analysis. They report progress and read files through a Runner."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ...data.formats.catalog import Catalog, read_catalog
from ...data.messages import InputError
from ...data.options import ReadOptions
from ...data.recordings.many_sheets import Progress
from ...data.recordings.reading import read_recordings
from ...data.recordings.recording import Recording
from .cache import StageCache, stage_key
from .dataset import Changed, Dataset

Value = TypeVar("Value")
Tick = Callable[[float], None]  # reports the share of a stage that is done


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
    # A file changed or was deleted during the work. After that, nothing may be cached.
    fatal_errors: list[InputError] = field(default_factory=list, compare=False)

    def catalog(self, dataset: Dataset, options: ReadOptions) -> Catalog:
        with self._reading(dataset):
            return read_catalog(dataset.files, options)

    def recordings(
        self, dataset: Dataset, catalog: Catalog, names: Sequence[str], options: ReadOptions
    ) -> list[Recording]:
        with self._reading(dataset):
            return read_recordings(dataset.files, catalog, names, options, self.progress)

    @contextmanager
    def _reading(self, dataset: Dataset) -> Iterator[None]:
        try:
            with dataset.unchanged():
                yield
        except Changed as refusal:
            self.fatal_errors.append(refusal)
            raise

    def stage(
        self,
        name: str,
        inputs: Sequence[Any],
        compute: Callable[[], Value],
        size_of: Callable[[Value], int] | None = None,
    ) -> Stage[Value]:
        """`inputs` are the earlier stages and the settings that `compute` uses, and no others."""
        key = stage_key(name, *(item.key if isinstance(item, Stage) else item for item in inputs))

        def waiting() -> None:
            self.progress("Waiting for the same work in another request", 0)

        def from_true_files() -> Value:
            value = compute()
            if (
                self.fatal_errors
            ):  # `compute` may have caught one, and returned a result without the file
                raise self.fatal_errors[0]
            return value

        return Stage(key, lambda: self.cache.get(key, from_true_files, waiting, size_of))


class Stages:
    """The stages of one analysis. Each is made once, so that its key is hashed once."""

    def __init__(self, runner: Runner) -> None:
        self.runner = runner
        self._made: dict[tuple[str, ...], Stage[Any]] = {}

    def cached(
        self, name: str, model: str, inputs: list[Any], label: str, compute: Callable[[Tick], Value]
    ) -> Stage[Value]:
        """A stage for one model, or for all if `model` is empty. Its progress shows as `label`."""

        def run() -> Value:
            self.runner.progress(label, 0)
            return compute(lambda share: self.runner.progress(label, share))

        if (name, model) not in self._made:
            self._made[name, model] = self.runner.stage(name, [model, *inputs], run)
        return self._made[name, model]

    def once(self, name: str, compute: Callable[[], Value]) -> Value:
        """A value that is kept for this analysis only, because it is too quick to be worth caching."""
        return self._made.setdefault((name,), Stage(name, compute))()
