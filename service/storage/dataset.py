"""A set of files, identified by their content."""

import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from ...data.formats.archives import InputFile, list_files, reading
from ...data.messages import InputError

Result = TypeVar("Result")
Stamp = tuple[int, ...]  # changes whenever a file is written or replaced; empty if it is absent
_verified: dict[Path, tuple[str, Stamp]] = {}


class Changed(InputError):
    """A file no longer holds the bytes that its hash stands for."""


def upload_tag(upload: str) -> str:
    """Marks the cache keys of all that is computed from an upload. It is too short to open it."""
    return f"@{upload[:12]}"


def tags_in(text: str) -> list[str]:
    return sorted(set(re.findall("@[0-9a-f]{12}", text)))


@dataclass(frozen=True)
class Dataset:
    files: tuple[InputFile, ...]
    hashes: tuple[str, ...]  # each file's SHA-256
    uploads: tuple[str, ...] = ()  # the stored uploads that the files belong to
    hashed_at: dict[Path, Stamp] = field(default_factory=dict, compare=False)

    @classmethod
    def from_paths(cls, paths: Sequence[str | Path]) -> "Dataset":
        files = list_files(paths)
        stamps = {file.path: _stamp(file) for file in files}
        return cls(tuple(files), tuple(_in_two_threads(_sha256, files)), hashed_at=stamps)

    @property
    def size(self) -> int:
        """In bytes. A missing file is left for the reading to name."""
        return sum(stamp[0] for stamp in map(_stamp, self.files) if stamp)

    @property
    def key(self) -> str:
        names = "\0".join(f"{file.name}\0{file.named}" for file in self.files)
        content = hashlib.sha256(f"{names}{self.hashes}".encode(errors="replace")).hexdigest()
        return content + "".join(map(upload_tag, self.uploads))

    def verify(self) -> list[Stamp]:
        """Refuse files that differ from their hashes. A file is hashed again only once touched."""
        stamps = [_stamp(file) for file in self.files]
        each = zip(self.files, self.hashes, stamps, strict=True)
        unsure = [
            (file, digest, stamp)
            for file, digest, stamp in each
            if self.hashed_at.get(file.path) != stamp
            and _verified.get(file.path) != (digest, stamp)
        ]
        _in_two_threads(lambda entry: self._verify_one(*entry), unsure)
        return stamps

    @contextmanager
    def unchanged(self) -> Iterator[None]:
        """What is read within is the bytes that were hashed, or else it is refused."""
        before = self.verify()
        try:
            yield
        finally:
            for file, stamp in zip(self.files, before, strict=True):
                if _stamp(file) != stamp:
                    raise self._changed(file)

    def _verify_one(self, file: InputFile, digest: str, stamp: Stamp) -> None:
        with suppress(InputError):
            if _sha256(file) == digest:
                _verified[file.path] = digest, stamp
                return
        raise self._changed(file)

    def _changed(self, file: InputFile) -> Changed:
        if not _stamp(file):
            return Changed(f"{file.name} is missing or was deleted. Restore it, or give it again.")
        if self.uploads:
            return Changed(
                f"The stored file {file.name} is damaged: it is not what was uploaded. "
                "Restore it from a backup, or delete this data and upload it again."
            )
        return Changed(
            f"{file.name} changed while it was being read. Try again once it is fully written, "
            "or give a copy."
        )


def _in_two_threads(work: Callable[[Any], Result], items: Sequence[Any]) -> list[Result]:
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(work, items))


def _stamp(file: InputFile) -> Stamp:
    try:
        facts = file.path.stat()
    except OSError:
        return ()
    return facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns, facts.st_ino


def _sha256(file: InputFile) -> str:
    with reading(file.name), file.path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
