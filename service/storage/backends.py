"""Where the workers' shared cache lies: in files or in Redis, through Flask-Caching.

An entry's name ends with the tags of its uploads, so each backend can remove one upload's entries.
"""

import hashlib
import os
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask_caching.backends.filesystemcache import FileSystemCache
from flask_caching.backends.nullcache import NullCache
from flask_caching.backends.rediscache import RedisCache

from ...data.messages import InputError
from .dataset import tags_in
from .home import BLOCK_BYTES, megabytes
from .signed_entries import SealedSerializer

StoredTags = Callable[[], set[str]]
_CHECK_SHARE = 0.01  # of the bound, written between two looks at the folder
_MOST_TAGS = 8  # that fit in a file's name
_SPARED_BYTES = 10_000_000  # of the disk, for links and studies
_KEEP_SECONDS = 7 * 86400


def _to_delete(names: list[str], kept_form: str, stored_tags: StoredTags) -> list[str]:
    """Entries of deleted uploads, and leftovers of an older release or a killed worker."""
    stored = stored_tags()  # after the names were listed, so that a new upload's are spared
    return [n for n in names if not (re.fullmatch(kept_form, n) and stored.issuperset(tags_in(n)))]


class NoBackend(NullCache):
    def sweep(self, stored_tags: StoredTags) -> None:
        pass


class BoundedFileCache(FileSystemCache):
    """Flask-Caching's file cache limits the number of files; this one limits their bytes."""

    def __init__(self, folder: Path, max_bytes: int) -> None:
        super().__init__(str(folder), threshold=0, default_timeout=0)
        self._max_bytes = self._unchecked = max_bytes

    def _get_filename(self, key: str) -> str:
        tags = tags_in(key)
        ending = "".join(tags) if len(tags) <= _MOST_TAGS else "@many"  # any deletion removes it
        digest = hashlib.sha256(key.encode()).hexdigest()[:32]
        return os.path.join(self._path, f"entry-{digest}{ending}")

    def set(self, key: str, value: Any, timeout: Any = None, mgmt_element: bool = False) -> bool:
        if len(value) > self._max_bytes:
            return False
        os.makedirs(self._path, mode=0o700, exist_ok=True)  # it may be deleted at any time
        if shutil.disk_usage(self._path).free < len(value) + _SPARED_BYTES:
            return False
        if not (stored := super().set(key, value, timeout, mgmt_element)):
            for partial in Path(self._path).glob(f"*{self._fs_transaction_suffix}"):
                partial.unlink(missing_ok=True)  # it would keep a full disk full
        self._unchecked += max(len(value), BLOCK_BYTES)
        if self._unchecked > _CHECK_SHARE * self._max_bytes:
            self._unchecked = 0
            # Leave room for what workers write before they look again.
            self._shrink((1 - 10 * _CHECK_SHARE) * self._max_bytes)
        return stored

    def sweep(self, stored_tags: StoredTags) -> None:
        folder = Path(self._path)
        names = [path.name for path in folder.glob("*") if path.is_file()]
        for name in _to_delete(names, "entry-[0-9a-f@]+", stored_tags):
            (folder / name).unlink(missing_ok=True)

    def _shrink(self, room: float) -> None:
        """Drop the oldest entries until the rest fit."""
        entries = []
        for entry in os.scandir(self._path):
            with suppress(OSError):
                if entry.is_file():
                    facts = entry.stat()
                    entries.append((facts.st_mtime, max(facts.st_size, BLOCK_BYTES), entry.path))
        excess = sum(size for _, size, _ in entries) - room
        for _, size, path in sorted(entries):
            if excess <= 0:
                break
            excess -= size
            with suppress(OSError):
                os.remove(path)


class SweptRedisCache(RedisCache):
    def __init__(self, url: str, secret: bytes) -> None:
        try:
            import redis

            client = redis.from_url(url, socket_connect_timeout=1, socket_timeout=10)
        except (ImportError, ValueError) as error:
            raise InputError(
                f"PVTEMPFIT_REDIS_URL needs a redis:// address and the deploy extra: {error}."
            ) from None
        # A user waits for a sweep, and its commands are small.
        self._sweeper = redis.from_url(url, socket_timeout=2, decode_responses=True)
        self._failure = redis.RedisError
        # Homes that share a Redis cannot tell which of each other's uploads are gone.
        self._own = f"pvtempfit:{hashlib.sha256(secret).hexdigest()[:8]}:"
        super().__init__(client, key_prefix=self._own, default_timeout=_KEEP_SECONDS)

    def sweep(self, stored_tags: StoredTags) -> None:
        try:
            found = self._sweeper.scan_iter("pvtempfit:*", count=1000)
            names = [n for n in found if n.startswith(self._own) or n.count(":") == 1]
            if names_to_delete := _to_delete(names, f"{self._own}.*", stored_tags):
                self._sweeper.delete(*names_to_delete)
        except self._failure as error:
            raise OSError(None, "the Redis cache does not answer") from error


def open_backend(folder: Path | None, secret: bytes) -> Any:
    backend: Any
    if folder is None:
        backend = NoBackend()
    elif url := os.environ.get("PVTEMPFIT_REDIS_URL"):
        backend = SweptRedisCache(url, secret)
    else:
        backend = BoundedFileCache(folder, megabytes("PVTEMPFIT_CACHE_MB", 2000))
    backend.serializer = SealedSerializer()
    return backend
