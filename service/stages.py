"""What every stage needs: the data set's identity, the cache and a way to report progress."""

import hashlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from ..data.rows import Progress
from ..data.sources import InputFile, list_files, reading
from .cache import StageCache, stage_key

Value = TypeVar("Value")


@dataclass(frozen=True)
class Dataset:
    files: tuple[InputFile, ...]
    hashes: tuple[str, ...]  # SHA-256 of each file

    @classmethod
    def from_paths(cls, paths: Sequence[str | Path]) -> "Dataset":
        files = list_files(paths)
        with ThreadPoolExecutor(4) as pool:
            return cls(tuple(files), tuple(pool.map(_file_hash, files)))

    @property
    def key(self) -> str:
        names = "\0".join(f"{file.name}\0{file.named}" for file in self.files)
        return hashlib.sha256(f"{names}{self.hashes}".encode(errors="replace")).hexdigest()


def _file_hash(file: InputFile) -> str:
    with reading(file.name), file.path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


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
