"""Results of each stage, behind Flask-Caching and keyed on content."""

import hashlib
import json
import logging
import secrets
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

from filelock import FileLock, Timeout
from pydantic_core import to_jsonable_python

from .backends import open_backend
from .dataset import tags_in, upload_tag
from .home import DamagedKey, megabytes, secret_key
from .signed_entries import seal, unseal

Result = TypeVar("Result")
_LARGEST_SHARED_ENTRY = 400_000_000  # Redis refuses values over 512 MB
_RETRY_SECONDS = 10
_log = logging.getLogger(__name__)


@cache
def code_version() -> str:
    """Changes whenever the code or a numerical library that could alter a result does."""
    digest = hashlib.sha256()
    for folder in ("data", "models", "service"):
        for path in sorted((Path(__file__).parents[2] / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    for library in ("numpy", "pandas", "pvlib", "pyarrow", "scipy"):
        digest.update(version(library).encode())
    return digest.hexdigest()


def stage_key(stage: str, *inputs: Any) -> str:
    """Inputs are settings and the keys of earlier stages, which stand for their content.

    A key ends with the tags of its inputs' uploads, so that deleting one finds all its results.
    """
    text = json.dumps([code_version(), to_jsonable_python(inputs)], sort_keys=True)
    return f"{stage}-{hashlib.sha256(text.encode()).hexdigest()}{''.join(tags_in(text))}"


class StageCache:
    """Recent results in this process's memory, in front of a cache that all workers share."""

    def __init__(self, home: Path | None) -> None:
        self._folder = home and home / "cache"
        self._uploads = home and home / "uploads"
        self._secret = secret_key(home) if home else secrets.token_bytes(32)
        self._shared = open_backend(self._folder, self._secret)
        self._recent: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._room = megabytes("PVTEMPFIT_MEMORY_MB", 600)
        self._lock = Lock()
        self._down_until = 0.0
        self._unswept = False  # a write that seemed to fail may yet arrive, after a deletion

    def get(
        self,
        key: str,
        compute: Callable[[], Result],
        waiting: Callable[[], None] = lambda: None,
        size_of: Callable[[Result], int] | None = None,
    ) -> Result:
        """The result under `key`, computed if no cache has it.

        Give `size_of`, in bytes, for a result that is quicker to compute than to load. It stays in this
        process's memory only, so no other worker waits for it.
        """
        if found := self._remembered(key):
            return found[0]
        with nullcontext() if size_of else self._one_at_a_time(key, waiting):
            if found := self._remembered(key):
                return found[0]
            if not size_of and (found := self._load(key)):
                value, size = found
            else:
                started = time.perf_counter()
                value = compute()
                _log.info("computed %s in %.3f s", key, time.perf_counter() - started)
                if self._is_of_deleted_data(key):
                    return value
                size = size_of(value) if size_of else self._save(key, value)
            self._remember(key, value, size)
            if self._is_of_deleted_data(key):  # it may have been deleted during the save
                with self._surviving_failure():
                    self.forget_deleted()
        return value

    def forget_deleted(self) -> None:
        """Remove the results of deleted uploads. Raises OSError if it cannot."""
        self._forget_recent()
        self._shared.sweep(self._stored_tags)

    def tidy(self) -> None:
        """Catch up with deletions that other workers made."""
        self._forget_recent()
        if self._unswept and time.monotonic() > self._down_until:
            self._unswept = False
            with self._surviving_failure():
                self._shared.sweep(self._stored_tags)

    def _stored_tags(self) -> set[str]:
        return (
            {upload_tag(path.name) for path in self._uploads.glob("*")} if self._uploads else set()
        )

    def _is_of_deleted_data(self, key: str) -> bool:
        return "@" in key and not self._stored_tags().issuperset(tags_in(key))

    def _forget_recent(self) -> None:
        with self._lock:
            if tagged := [key for key in self._recent if "@" in key]:
                stored = self._stored_tags()
                for key in tagged:
                    if not stored.issuperset(tags_in(key)):
                        del self._recent[key]

    def _remembered(self, key: str) -> tuple[Any, int] | None:
        with self._lock:
            if key in self._recent:
                self._recent.move_to_end(key)
            return self._recent.get(key)

    def _remember(self, key: str, value: Any, size: int) -> None:
        with self._lock:
            self._recent[key] = value, size
            total = sum(size for _, size in self._recent.values())
            while total > self._room and len(self._recent) > 1:
                total -= self._recent.popitem(last=False)[1][1]

    @contextmanager
    def _surviving_failure(self) -> Iterator[None]:
        """Log a failure of the shared cache, and go on without it for a while."""
        try:
            yield
        except Exception as error:
            self._down_until, self._unswept = time.monotonic() + _RETRY_SECONDS, True
            _log.warning("The cache is unavailable, so results are computed again: %s", error)

    def _load(self, key: str) -> tuple[Any, int] | None:
        if time.monotonic() > self._down_until:
            with self._surviving_failure():
                return unseal(self._shared.get(key) or b"", key, self._secret)
        return None

    def _save(self, key: str, value: Any) -> int:
        entry = seal(value, key, self._secret)
        if len(entry) < _LARGEST_SHARED_ENTRY and time.monotonic() > self._down_until:
            with self._surviving_failure():
                self._shared.set(key, entry)
        return len(entry)

    @contextmanager
    def _one_at_a_time(self, key: str, waiting: Callable[[], None]) -> Iterator[None]:
        """Identical requests wait for one another. A killed worker's lock dies with it."""
        lock = None
        if self._folder:
            # Each key has its own lock, and no result needs itself, so there is no deadlock.
            lock = FileLock(self._folder / "locks" / key.partition("@")[0], thread_local=False)
        while lock:
            try:
                lock.acquire(timeout=0.25, poll_interval=0.01)
                break
            except Timeout:
                waiting()
            except OSError:
                lock = None
        try:
            yield
        finally:
            if lock:
                with suppress(OSError):  # or else the folder would gain a file for each result
                    Path(lock.lock_file).unlink()
                lock.release()


def new_cache(home: Path) -> StageCache:
    """It shares the home's stored results, and has a memory of its own."""
    try:
        return StageCache(home)
    except OSError as error:
        _log.warning("%s cannot be written (%s); results are cached in memory only.", home, error)
        return StageCache(None)
    except DamagedKey as error:
        _log.warning("%s Until then, results are cached in memory only.", error)
        return StageCache(None)


cache_at = cache(new_cache)
