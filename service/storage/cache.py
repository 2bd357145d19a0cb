"""Results of each stage, behind Flask-Caching and keyed on content."""

import hashlib
import json
import logging
import os
import secrets
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

from filelock import FileLock, Timeout
from flask import Flask
from flask_caching import Cache
from flask_caching.backends.filesystemcache import FileSystemCache
from pydantic_core import to_jsonable_python

from ...data.messages import InputError
from .home import megabytes, secret_key
from .signed_entries import SealedSerializer, seal, unseal

Result = TypeVar("Result")
_LARGEST_SHARED_ENTRY = 400_000_000  # Redis refuses values over 512 MB
_RETRY_SECONDS = 10
_BLOCK_BYTES = 4096
_CHECK_SHARE = 0.01  # of the bound, written between two looks at the folder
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
    """Inputs are settings and the keys of earlier stages, which stand for their content."""
    text = json.dumps([code_version(), to_jsonable_python(inputs)], sort_keys=True)
    return f"{stage}-{hashlib.sha256(text.encode()).hexdigest()}"


class BoundedFileCache(FileSystemCache):
    """Flask-Caching's file cache limits the number of files; this one limits their bytes."""

    def __init__(self, cache_dir: str, max_bytes: int, **options: Any) -> None:
        super().__init__(cache_dir, **options)
        self._max_bytes = self._unchecked = max_bytes

    def set(self, key: str, value: Any, timeout: Any = None, mgmt_element: bool = False) -> bool:
        if len(value) > self._max_bytes:
            return False
        os.makedirs(self._path, mode=0o700, exist_ok=True)  # it may be deleted at any time
        stored = super().set(key, value, timeout, mgmt_element)
        self._unchecked += max(len(value), _BLOCK_BYTES)
        if self._unchecked > _CHECK_SHARE * self._max_bytes:
            self._unchecked = 0
            # Leave room for what workers write before they look again.
            self._shrink((1 - 10 * _CHECK_SHARE) * self._max_bytes)
        return stored

    def clear(self) -> bool:
        """The inherited one gives up at the first folder that it meets."""
        with suppress(FileNotFoundError):
            self._shrink(0)
        return True

    def _shrink(self, room: float) -> None:
        """Drop the oldest entries until the rest fit."""
        entries = []
        for entry in os.scandir(self._path):
            with suppress(OSError):
                if entry.is_file():
                    facts = entry.stat()
                    entries.append((facts.st_mtime, max(facts.st_size, _BLOCK_BYTES), entry.path))
        excess = sum(size for _, size, _ in entries) - room
        for _, size, path in sorted(entries):
            if excess <= 0:
                break
            excess -= size
            with suppress(OSError):
                os.remove(path)


def _backend(folder: Path | None) -> Any:
    config: dict[str, Any] = {"CACHE_TYPE": "NullCache", "CACHE_NO_NULL_WARNING": True}
    if folder and (url := os.environ.get("PVTEMPFIT_REDIS_URL")):
        try:
            import redis

            client = redis.from_url(url, socket_connect_timeout=1, socket_timeout=10)
        except (ImportError, ValueError) as error:
            raise InputError(
                f"PVTEMPFIT_REDIS_URL needs a redis:// address and the deploy extra: {error}."
            ) from None
        config = {"CACHE_TYPE": "RedisCache", "CACHE_REDIS_HOST": client}
        config |= {"CACHE_KEY_PREFIX": "pvtempfit:", "CACHE_DEFAULT_TIMEOUT": 7 * 86400}
    elif folder:
        config = {
            "CACHE_TYPE": f"{__name__}.{BoundedFileCache.__name__}",
            "CACHE_DIR": str(folder),
            "CACHE_THRESHOLD": 0,
            "CACHE_DEFAULT_TIMEOUT": 0,
            "CACHE_OPTIONS": {"max_bytes": megabytes("PVTEMPFIT_CACHE_MB", 2000)},
        }
    holder = Flask(__name__)  # commands have no app, and requests must not supply theirs
    with holder.app_context():
        backend: Any = Cache(holder, with_jinja2_ext=False, config=config).cache
    backend.serializer = SealedSerializer()
    return backend


class StageCache:
    """Recent results in this process's memory, in front of a cache that all workers share."""

    def __init__(self, home: Path | None) -> None:
        self._folder = home and home / "cache"
        self._secret = secret_key(home) if home else secrets.token_bytes(32)
        self._shared = _backend(self._folder)
        self._recent: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._room = megabytes("PVTEMPFIT_MEMORY_MB", 600)
        self._lock = Lock()
        self._down_until = 0.0

    def get(
        self,
        key: str,
        compute: Callable[[], Result],
        waiting: Callable[[], None] = lambda: None,
        weigh: Callable[[Result], int] | None = None,
    ) -> Result:
        """With `weigh`, the result is quicker to compute than to load, and stays in memory only."""
        if found := self._remembered(key):
            return found[0]
        with self._alone(key, waiting):
            if found := self._remembered(key):
                return found[0]
            if not weigh and (found := self._load(key)):
                value, size = found
            else:
                started = time.perf_counter()
                value = compute()
                _log.info("computed %s in %.3f s", key, time.perf_counter() - started)
                size = weigh(value) if weigh else self._save(key, value)
            self._remember(key, value, size)
        return value

    @property
    def is_shared(self) -> bool:
        return self._folder is not None and time.monotonic() > self._down_until

    def clear(self) -> None:
        with self._lock:
            self._recent.clear()
        with self._tolerant():
            self._shared.clear()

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
    def _tolerant(self) -> Iterator[None]:
        """A cache that fails only makes the work slower."""
        try:
            yield
        except Exception as error:
            self._down_until = time.monotonic() + _RETRY_SECONDS
            _log.warning("The cache is unavailable, so results are computed again: %s", error)

    def _load(self, key: str) -> tuple[Any, int] | None:
        if time.monotonic() > self._down_until:
            with self._tolerant():
                return unseal(self._shared.get(key) or b"", key, self._secret)
        return None

    def _save(self, key: str, value: Any) -> int:
        entry = seal(value, key, self._secret)
        if len(entry) < _LARGEST_SHARED_ENTRY and time.monotonic() > self._down_until:
            with self._tolerant():
                self._shared.set(key, entry)
        return len(entry)

    @contextmanager
    def _alone(self, key: str, waiting: Callable[[], None]) -> Iterator[None]:
        """Identical requests wait for one another. A killed worker's lock dies with it."""
        lock = None
        if self._folder:
            # Keys share a lock only within a stage, and no stage needs itself: no deadlock.
            lock = FileLock(self._folder / "locks" / key[: key.rindex("-") + 3], thread_local=False)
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
                lock.release()


@cache
def cache_at(home: Path) -> StageCache:
    try:
        return StageCache(home)
    except OSError as error:
        _log.warning("%s cannot be written (%s); results are cached in memory only.", home, error)
        return StageCache(None)
