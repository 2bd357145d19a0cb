"""What users keep: uploads, the states that links point to, and named studies.

Nothing here is ever evicted. Paths are built only from ids that this module made or checked.
An upload's folder moves from incoming/ to uploads/ to deleting/, each time by one rename.
"""

import hashlib
import hmac
import json
import logging
import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO

from ...data.formats.archives import InputFile, check_size, is_clutter
from ...data.formats.first_rows import require_a_way_in
from ...data.messages import InputError, count
from .dataset import Dataset
from .home import atomic_write, predates_key, secret_key
from .parts import Part
from .quota import RECEIVED, Quota, Room
from .records import (
    FILE,
    INCOMING,
    STATE,
    STUDY,
    UPLOAD,
    Format,
    NotFound,
    Record,
    Unreadable,
    checked_id,
    is_id,
    missing,
    now,
    refusing_a_full_disk,
)

MAX_STATE_BYTES = 1_000_000
_RECORD = "upload.json"
_log = logging.getLogger(__name__)


class NotDeleted(InputError):
    pass


@contextmanager
def _unless_cancelled() -> Iterator[None]:
    """Cancelling removes an upload's folder while other requests may still be at work in it."""
    try:
        with refusing_a_full_disk():
            yield
    except FileNotFoundError:
        raise missing("upload") from None


@contextmanager
def _reporting_failure(outcome: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        _log.warning("A deletion failed: %s", error)
        raise NotDeleted(outcome.format(cause=error.strerror or "a fault of the disk")) from error


def _input_files(folder: Path, entries: list[Record]) -> list[InputFile]:
    return [InputFile(e["name"], folder / e["file"], "/" not in e["name"]) for e in entries]


def _owner_file(folder: Path, owner: str) -> Path:
    return folder / f"owner-{checked_id(owner, 'upload')}"


def _owns(owner: str, folder: Path) -> bool:
    with suppress(OSError):
        if _owner_file(folder, owner).exists():
            return True
        with (folder / _RECORD).open("rb") as record:  # version 1, even if it is cut short
            return f'"owner": "{owner}"'.encode() in record.read(200)
    return False


def _uploads_of_state(state: Record) -> list[str]:
    """The uploads whose deletion deletes this state: its measured data, or without any its simulation."""
    ids = state.get("data") or state.get("expected")
    parts = [Part.parse(str(text)) for text in ids] if isinstance(ids, list) else []
    return [part.upload for part in parts if is_id(part.upload)]


def files_title(names: list[str]) -> str:
    return names[0] + (f" and {count(len(names) - 1, 'more file')}" if len(names) > 1 else "")


def _state_text(state: Record) -> str:
    return json.dumps(state, sort_keys=True)


def _remove(path: Path) -> None:
    with suppress(FileNotFoundError):  # another worker may be at the same task
        shutil.rmtree(path) if path.is_dir() else path.unlink()


class Store:
    def __init__(self, home: Path, forget_deleted: Callable[[], None] = lambda: None) -> None:
        """`forget_deleted` removes the copies of deleted uploads elsewhere, or raises OSError."""
        self.home = home
        self._secret = secret_key(home)
        self._quota = Quota(home)
        self._forget_deleted = forget_deleted
        with suppress(OSError):  # made early, because deleting must work on a full disk
            (home / "deleting").mkdir(exist_ok=True)
        self._migrate()

    def _migrate(self) -> None:
        """Mark the owners of uploads of version 1. Their records are left as they are."""
        for folder in self.home.glob("uploads/*"):
            with suppress(InputError, OSError):
                if (record := UPLOAD.read(folder / _RECORD))["version"] == 1:
                    _owner_file(folder, record["owner"]).touch()

    def digest(self, text: str) -> str:
        """An id that cannot be worked out without this folder's secret."""
        return hmac.new(self._secret, text.encode(), "sha256").hexdigest()[:32]

    def begin_upload(self, owner: str, files: int, size: int) -> str:
        """Refuse at once what would pass a limit; else reserve the room."""
        check_size(files, size)
        folder = self.home / "incoming" / secrets.token_hex(16)
        with self._quota.taking(size, upload=True):
            folder.mkdir(parents=True)
            _owner_file(folder, owner).touch()
            INCOMING.write(folder / _RECORD, {"owner": owner, "count": files, "bytes": size})
        return folder.name

    def _owned(self, upload: str, owner: str, *stages: str) -> Path:
        for stage in stages:
            if _owns(owner, folder := self.home / stage / checked_id(upload, "upload")):
                return folder
        raise missing("upload")

    @_unless_cancelled()
    def add_file(self, upload: str, owner: str, number: int, name: str, stream: IO[bytes]) -> None:
        """Stream one file to disk. Sending the same number again replaces it."""
        folder = self._owned(upload, owner, "incoming")
        record = INCOMING.read(folder / _RECORD)
        if not 0 <= number < record["count"] or not name.strip("/. "):
            raise InputError("This file was not announced with the upload. Start the upload again.")
        room, size, digest = Room(folder, record["bytes"], number), 0, hashlib.sha256()
        with atomic_write(folder / str(number)) as file:
            while block := stream.read(1 << 20):
                room.require(size := size + len(block))
                digest.update(block)
                file.write(block)
            room.take(size)
        entry = {
            "name": name[:300],
            "file": str(number),
            "bytes": size,
            "sha256": digest.hexdigest(),
        }
        FILE.write(folder / f"{number}.json", entry)

    @_unless_cancelled()
    def finish_upload(self, upload: str, owner: str) -> Record:
        """Keep the upload if it holds a table. It appears whole, by one rename, or not at all."""
        folder = self._owned(upload, owner, "incoming")
        try:
            record = INCOMING.read(folder / _RECORD)
            entries = [FILE.read(path) for path in folder.glob("[0-9]*.json")]
            if (
                len(entries) < record["count"]
                or sum(e["bytes"] for e in entries) != record["bytes"]
            ):
                raise InputError("The upload was cut short. Send the files again.")
            entries = [e for e in entries if not is_clutter(e["name"])]
            entries.sort(key=lambda e: (e["name"], int(e["file"])))
            if not entries:
                raise InputError("The upload has no data file. Choose at least one.")
            require_a_way_in(_input_files(folder, entries))
        except InputError:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        name = files_title([entry["name"] for entry in entries])
        record |= {"name": name, "created": now(), "files": entries}
        UPLOAD.write(folder / _RECORD, record)
        for leftover in folder.glob("*.partial"):  # of a worker that was killed
            leftover.unlink()
        (folder / RECEIVED).unlink(missing_ok=True)
        (self.home / "uploads").mkdir(exist_ok=True)
        os.replace(folder, self.home / "uploads" / upload)
        return record

    def delete_upload(self, upload: str, owner: str) -> bool:
        """Delete a finished upload and return True, or abandon an unfinished one."""
        folder = self._owned(upload, owner, "uploads", "incoming", "deleting")
        doomed, finished = self.home / "deleting" / upload, folder.parent.name != "incoming"
        with _reporting_failure("The data could not be deleted ({cause}). Try again later."):
            doomed.parent.mkdir(exist_ok=True)
            with suppress(FileNotFoundError):  # another request came first
                os.replace(folder, doomed)
        with _reporting_failure(
            "The data can no longer be opened, but not all of it is deleted yet ({cause}). "
            "The server keeps trying, and lists it under Your data until it is gone."
        ):
            self._erase(doomed, finished)
        return finished

    def finish_deletions(self) -> None:
        for folder in self.home.glob("deleting/*"):
            with suppress(OSError):
                self._erase(folder)

    def _erase(self, folder: Path, was_used: bool = True) -> None:
        """Try every step. The owner's file goes last, so that a half-deleted upload stays in their list."""
        files = [p for p in folder.glob("*") if p.name != _RECORD and not p.match("owner-*")]
        steps: list[Callable[[], None]] = [partial(_remove, path) for path in files]
        if was_used:
            steps += [partial(self._remove_records_about, folder.name), self._forget_deleted]
        failures = []
        for step in steps:
            try:
                step()
            except OSError as error:
                failures.append(error)
        if failures:
            raise failures[0]
        _remove(folder / _RECORD)
        _remove(folder)

    def _remove_records_about(self, upload: str) -> None:
        """Remove the upload's named studies first, because they are found through its states."""
        states = []
        for path in self.home.glob("states/*"):
            with suppress(OSError, NotFound):
                if upload.encode() in path.read_bytes():
                    with suppress(Unreadable):
                        if upload not in _uploads_of_state(STATE.read(path)["state"]):
                            continue
                    states.append(path)
        links, studies = {path.stem for path in states}, []
        for path in self.home.glob("studies/*/*.json") if links else ():
            with suppress(InputError):
                if STUDY.read(path)["link"] in links:
                    studies.append(path)
        for path in studies + states:
            _remove(path)

    def require(self, uploads: list[str], what: str = "data") -> None:
        if not all((self.home / "uploads" / checked_id(u, what)).is_dir() for u in uploads):
            raise missing(what)

    def upload(self, upload: str) -> Record:
        self.require([upload])
        path = self.home / "uploads" / upload / _RECORD
        try:
            return UPLOAD.read(path)
        except NotFound:
            self.require([upload])
            raise UPLOAD.damaged(path) from None

    def dataset(self, upload: str, without: Collection[int] = ()) -> Dataset:
        """Its files, once they are shown to be the bytes that were uploaded."""
        entries = [e for n, e in enumerate(self.upload(upload)["files"]) if n not in without]
        files = _input_files(self.home / "uploads" / upload, entries)
        dataset = Dataset(tuple(files), tuple(entry["sha256"] for entry in entries), (upload,))
        dataset.verify()
        return dataset

    def uploads_of(self, owner: str) -> dict[str, Record]:
        """One that cannot be opened has only a `name` and a `problem`, and comes first."""
        own = {}
        for folder in [*self.home.glob("uploads/*"), *self.home.glob("deleting/*")]:
            if _owns(owner, folder):
                name = f"Upload {folder.name[:8]}"
                try:
                    own[folder.name] = self.upload(folder.name)
                except Unreadable as refusal:
                    own[folder.name] = {"name": name, "problem": str(refusal)}
                except NotFound:
                    with suppress(InputError):
                        name = UPLOAD.read(folder / _RECORD)["name"]
                    problem = "Not all of it is deleted yet. The server keeps trying."
                    own[folder.name] = {"name": name, "problem": problem}
        return dict(sorted(own.items(), key=lambda item: item[1].get("created", "~"), reverse=True))

    def _state_path(self, link: str) -> Path:
        return self.home / "states" / f"{checked_id(link, 'study')}.json"

    def _keep(self, kind: Format, path: Path, record: Record, about: list[str]) -> None:
        self.require(about)
        with self._quota.taking(len(json.dumps(record))):
            path.parent.mkdir(parents=True, exist_ok=True)
            kind.write(path, record)
        try:
            self.require(about)
        except NotFound:  # a deletion ran meanwhile, and may have missed this
            _remove(path)
            raise

    def save_state(self, state: Record) -> str:
        """States never change, so one person's edits cannot alter what another's link shows."""
        text = _state_text(state)
        if len(text) > MAX_STATE_BYTES:
            raise InputError("The study is over the limit of 1 MB. Remove some exclusions.")
        link = self.digest(text)
        with suppress(InputError):
            if _state_text(self.state(link)) == text:
                return link
        self._keep(STATE, self._state_path(link), {"state": state}, _uploads_of_state(state))
        return link

    def state(self, link: str) -> Record:
        state = STATE.read(path := self._state_path(link))["state"]
        if self.digest(_state_text(state)) != link and not predates_key(self.home, path):
            _log.warning("%s is damaged (it does not match its id).", path)
            raise STATE.damaged(path)
        self.require(_uploads_of_state(state), "study")
        return state

    def _studies(self, owner: str) -> Path:
        return self.home / "studies" / checked_id(owner, "study")

    def save_study(self, owner: str, name: str, state: Record, replace: bool = True) -> bool:
        """False if nothing was saved, because another study has the name and is not to be replaced."""
        if not (name := name.strip()[:200]):
            raise InputError("The study has no name. Type one, and save again.")
        record = {"name": name, "saved": now(), "link": self.save_state(state)}
        path = self._studies(owner) / f"{self.digest(name)}.json"
        if not replace and path.exists():
            with suppress(InputError):
                return STUDY.read(path)["link"] == record["link"]
            return False
        self._keep(STUDY, path, record, _uploads_of_state(state))
        return True

    def named_state(self, owner: str, name: str) -> Record:
        return self.state(STUDY.read(self._studies(owner) / f"{self.digest(name)}.json")["link"])

    def studies_of(self, owner: str) -> dict[str, Record]:
        """Each has the `uploads` that it goes with and the studies `compared` in it, or a `problem`."""
        own: dict[str, Record] = {}
        for path in self._studies(owner).glob("*.json"):
            record: Record = {"name": f"Study {path.stem[:8]}"}
            try:
                record = STUDY.read(path)
                state = self.state(record["link"])
                compared = [entry["name"] for entry in state.get("compared", ())]
                own[path.stem] = record | {
                    "uploads": _uploads_of_state(state),
                    "compared": compared,
                }
            except InputError as refusal:
                own[path.stem] = record | {"problem": str(refusal)}
        return dict(sorted(own.items(), key=lambda item: item[1]["name"]))

    def delete_study(self, owner: str, study: str) -> None:
        """Links that were already sent keep working until the data is deleted."""
        path = self._studies(owner) / f"{checked_id(study, 'study')}.json"
        if not path.exists():
            raise missing("study")
        with _reporting_failure("The study could not be deleted ({cause}). Try again later."):
            _remove(path)
