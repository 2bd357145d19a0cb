"""A set of files, identified by their content. It imports no large library."""

import hashlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from ...data.formats.archives import InputFile, list_files, reading


@dataclass(frozen=True)
class Dataset:
    files: tuple[InputFile, ...]
    hashes: tuple[str, ...]  # SHA-256 of each file

    @classmethod
    def from_paths(cls, paths: Sequence[str | Path]) -> "Dataset":
        files = list_files(paths)
        with ThreadPoolExecutor(2) as pool:
            return cls(tuple(files), tuple(pool.map(_file_hash, files)))

    @property
    def key(self) -> str:
        names = "\0".join(f"{file.name}\0{file.named}" for file in self.files)
        return hashlib.sha256(f"{names}{self.hashes}".encode(errors="replace")).hexdigest()


def _file_hash(file: InputFile) -> str:
    with reading(file.name), file.path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
