"""What users keep: uploads, the states that links point to, and named studies.

Nothing here is ever evicted. Paths are built only from ids that this module made or checked.
"""

import errno
import hashlib
import hmac
import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

from filelock import FileLock

from ...data.formats.archives import InputFile, check_size, is_clutter
from ...data.formats.catalog import read_catalog
from ...data.messages import InputError, count
from ...data.options import ReadOptions
from .dataset import Dataset
from .home import atomic_write, megabytes, secret_key

STORE_VERSION = 1
MAX_STATE_BYTES = 1_000_000
ABANDONED_SECONDS = 6 * 3600
_DISK_RESERVE = 50_000_000
Record = dict[str, Any]


class NotFound(InputError):
    pass


class NoRoom(InputError):
    pass


def checked_id(text: Any, what: str) -> str:
    if not isinstance(text, str) or not re.fullmatch("[0-9a-f]{32}", text):
        raise _missing(what)
    return text


def _missing(what: str) -> NotFound:
    return NotFound(f"This {what} does not exist, or was deleted. Check the link, or upload again.")


def _read(path: Path, what: str) -> Record:
    try:
        record = json.loads(path.read_bytes())
    except FileNotFoundError:
        raise _missing(what) from None
    except ValueError:
        raise InputError(
            f"This {what} is damaged on the server. Restore it from a backup."
        ) from None
    if record["version"] > STORE_VERSION:
        raise InputError(f"This {what} was stored by a newer pvtempfit. Upgrade to open it.")
    return record


def _write(path: Path, record: Record) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with _disk(), atomic_write(path) as file:
        file.write(json.dumps({"version": STORE_VERSION, **record}).encode())


@contextmanager
def _disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", None)):
            raise _disk_full() from error
        raise


@contextmanager
def _unless_cancelled() -> Iterator[None]:
    """Cancelling removes an upload's folder while other requests may still be at work in it."""
    try:
        yield
    except FileNotFoundError:
        raise _missing("upload") from None


def _disk_full() -> NoRoom:
    return NoRoom("The server's disk is full, so nothing new was stored. Delete old data first.")


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _input_files(folder: Path, entries: list[Record]) -> list[InputFile]:
    return [InputFile(e["name"], folder / e["file"], "/" not in e["name"]) for e in entries]


class Store:
    def __init__(self, home: Path) -> None:
        self.home = home
        self._secret = secret_key(home)
        self._quota = megabytes("PVTEMPFIT_QUOTA_MB", 50_000)

    def digest(self, text: str) -> str:
        """An id that cannot be worked out without this folder's secret."""
        return hmac.new(self._secret, text.encode(), "sha256").hexdigest()[:32]

    def _records(self, pattern: str) -> Iterator[tuple[Path, Record]]:
        for path in self.home.glob(pattern):
            with suppress(InputError):
                yield path, _read(path, "record")

    def begin_upload(self, owner: str, files: int, size: int) -> str:
        """Refuse at once what would pass a limit; else reserve the room."""
        check_size(files, size)
        with FileLock(self.home / "quota.lock"):
            for folder in self.home.glob("incoming/*"):
                with suppress(FileNotFoundError):
                    if time.time() - folder.stat().st_mtime > ABANDONED_SECONDS:
                        shutil.rmtree(folder, ignore_errors=True)
            patterns = "uploads/*/upload.json", "incoming/*/upload.json"
            used = sum(record["bytes"] for p in patterns for _, record in self._records(p))
            if used + size > self._quota:
                raise NoRoom(
                    f"This upload would pass the server's storage quota of {self._quota / 1e6:,g} "
                    f"MB ({used / 1e6:,.1f} MB is used). Delete old data, or ask for a higher quota."
                )
            if shutil.disk_usage(self.home).free < size + _DISK_RESERVE:
                raise _disk_full()
            upload = secrets.token_hex(16)
            record = {"owner": owner, "count": files, "bytes": size}
            _write(self.home / "incoming" / upload / "upload.json", record)
        return upload

    def _owned(self, stage: str, upload: str, owner: str) -> tuple[Path, Record]:
        folder = self.home / stage / checked_id(upload, "upload")
        record = _read(folder / "upload.json", "upload")
        if not hmac.compare_digest(record["owner"], owner):
            raise _missing("upload")
        return folder, record

    @_unless_cancelled()
    def add_file(self, upload: str, owner: str, number: int, name: str, stream: IO[bytes]) -> None:
        """Stream one file to disk. Sending the same number again replaces it."""
        folder, record = self._owned("incoming", upload, owner)
        if not 0 <= number < record["count"] or not name.strip("/. "):
            raise InputError("This file was not announced with the upload. Start the upload again.")
        with os.scandir(folder) as entries:
            sizes = [
                e.stat().st_size for e in entries if e.name.isdigit() and int(e.name) != number
            ]
        room, size, digest = record["bytes"] - sum(sizes), 0, hashlib.sha256()
        with _disk(), atomic_write(folder / str(number)) as file:
            while block := stream.read(1 << 20):
                if (size := size + len(block)) > room:
                    raise InputError("The upload is larger than was announced. Start it again.")
                digest.update(block)
                file.write(block)
        entry = {
            "name": name[:300],
            "file": str(number),
            "bytes": size,
            "sha256": digest.hexdigest(),
        }
        _write(folder / f"{number}.json", entry)

    @_unless_cancelled()
    def finish_upload(self, upload: str, owner: str) -> Record:
        """Keep the upload if it holds a table. It appears whole, by one rename, or not at all."""
        folder, record = self._owned("incoming", upload, owner)
        try:
            entries = [e for _, e in self._records(f"incoming/{upload}/[0-9]*.json")]
            if (
                len(entries) < record["count"]
                or sum(e["bytes"] for e in entries) != record["bytes"]
            ):
                raise InputError("The upload was cut short. Send the files again.")
            entries = sorted(
                (e for e in entries if not is_clutter(e["name"])), key=lambda e: e["name"]
            )
            if not entries:
                raise InputError("The upload has no data file. Choose at least one.")
            read_catalog(_input_files(folder, entries), ReadOptions())
        except InputError:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        more = f" and {count(len(entries) - 1, 'more file')}" if len(entries) > 1 else ""
        record |= {"name": entries[0]["name"] + more, "created": _now(), "files": entries}
        _write(folder / "upload.json", record)
        for leftover in folder.glob("*.partial"):  # of a worker that was killed
            leftover.unlink()
        (self.home / "uploads").mkdir(exist_ok=True)
        os.replace(folder, self.home / "uploads" / upload)
        return record

    def delete_upload(self, upload: str, owner: str) -> bool:
        """Delete a finished upload and return True, or abandon an unfinished one."""
        finished = (self.home / "uploads" / checked_id(upload, "upload")).exists()
        folder, _ = self._owned("uploads" if finished else "incoming", upload, owner)
        (folder / "upload.json").unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)
        return finished

    def upload(self, upload: str) -> Record:
        return _read(self.home / "uploads" / checked_id(upload, "data") / "upload.json", "data")

    def dataset(self, upload: str) -> Dataset:
        entries = self.upload(upload)["files"]
        files = _input_files(self.home / "uploads" / upload, entries)
        return Dataset(tuple(files), tuple(entry["sha256"] for entry in entries))

    def uploads_of(self, owner: str) -> dict[str, Record]:
        records = self._records("uploads/*/upload.json")
        own = {path.parent.name: record for path, record in records if record["owner"] == owner}
        return dict(sorted(own.items(), key=lambda item: item[1]["created"], reverse=True))

    def save_state(self, state: Record) -> str:
        """States never change, so one person's edits cannot alter what another's link shows."""
        text = json.dumps(state, sort_keys=True)
        if len(text) > MAX_STATE_BYTES:
            raise InputError("The study is over the limit of 1 MB. Remove some exclusions.")
        link = self.digest(text)
        if not (path := self.home / "states" / f"{link}.json").exists():
            _write(path, {"state": state})
        return link

    def state(self, link: str) -> Record:
        return _read(self.home / "states" / f"{checked_id(link, 'study')}.json", "study")["state"]

    def _study_path(self, owner: str, study: str) -> Path:
        return (
            self.home
            / "studies"
            / checked_id(owner, "study")
            / f"{checked_id(study, 'study')}.json"
        )

    def save_study(self, owner: str, name: str, state: Record) -> None:
        """Saving under a name that is in use replaces that study."""
        if not (name := name.strip()[:200]):
            raise InputError("The study has no name. Type one, and save again.")
        record = {"name": name, "saved": _now(), "link": self.save_state(state)}
        _write(self._study_path(owner, self.digest(name)), record)

    def studies_of(self, owner: str) -> dict[str, Record]:
        records = self._records(f"studies/{checked_id(owner, 'study')}/*.json")
        return {path.stem: r for path, r in sorted(records, key=lambda item: item[1]["name"])}

    def delete_study(self, owner: str, study: str) -> None:
        """Links that were already sent keep working until the data is deleted."""
        path = self._study_path(owner, study)
        _read(path, "study")
        path.unlink()
