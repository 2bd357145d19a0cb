"""The room that uploads, links and named studies may take together."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from ...data.messages import InputError
from .home import BLOCK_BYTES, megabytes
from .records import INCOMING, NoRoom, disk_full, refusing_a_full_disk

IDLE_SECONDS = 120  # after which an unfinished upload gives way to whoever needs its room
ABANDONED_SECONDS = 6 * 3600  # waitress shows no sign of a slow file until all of it has come
_DISK_RESERVE = 50_000_000


def _file_stats(folder: Path) -> Iterator[os.stat_result]:
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            with suppress(OSError):
                yield entry.stat()


def _upload_bytes(folder: Path) -> int:
    """The size in the upload's record, or of its files if the record is damaged."""
    try:
        return INCOMING.read(folder / "upload.json")["bytes"]
    except InputError:
        return sum(facts.st_size for facts in _file_stats(folder))


def _idle_seconds(folder: Path) -> float:
    return time.time() - max((facts.st_mtime for facts in _file_stats(folder)), default=0)


class Quota:
    def __init__(self, home: Path) -> None:
        self._home = home
        self._limit = megabytes("PVTEMPFIT_QUOTA_MB", 50_000)
        self._tally = home / "quota.used"  # spares each edit a count of everything

    def _count(self) -> int:
        stages = "incoming", "uploads", "deleting"
        uploads = sum(_upload_bytes(f) for stage in stages for f in self._home.glob(f"{stage}/*"))
        folders = self._home / "states", *self._home.glob("studies/*")
        return uploads + sum(
            max(facts.st_size, BLOCK_BYTES) for f in folders for facts in _file_stats(f)
        )

    def _drop_unfinished(self, idle_seconds: float) -> None:
        for folder in self._home.glob("incoming/*"):
            if _idle_seconds(folder) > idle_seconds:
                shutil.rmtree(folder, ignore_errors=True)

    def _refusal(self, used: int, size: int, spare: int) -> NoRoom | None:
        if used + size > self._limit:
            return NoRoom(
                f"This would pass the server's storage quota of {self._limit / 1e6:,g} MB "
                f"({used / 1e6:,.1f} MB is used). Delete old data, or ask for a higher quota."
            )
        return disk_full() if shutil.disk_usage(self._home).free < size + spare else None

    def _tallied(self) -> int:
        """The running total. It is too high after a deletion, so count again before refusing."""
        try:
            return int(self._tally.read_text())
        except (OSError, ValueError):
            return self._count()

    @contextmanager
    def taking(self, size: int, upload: bool = False) -> Iterator[None]:
        """Refuse what does not fit. Write within this, so that no other worker takes the same room."""
        with refusing_a_full_disk(), FileLock(self._home / "quota.lock"):
            if upload:
                self._drop_unfinished(ABANDONED_SECONDS)
                used, spare = self._count(), _DISK_RESERVE
            else:
                used, spare, size = self._tallied(), 0, max(size, BLOCK_BYTES)
            if self._refusal(used, size, spare):
                self._drop_unfinished(IDLE_SECONDS)
                if refusal := self._refusal(used := self._count(), size, spare):
                    raise refusal
            self._tally.write_text(str(used + size))
            yield
