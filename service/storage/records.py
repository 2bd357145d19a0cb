"""The small JSON files that describe what is stored. Each is checked whenever it is read."""

import errno
import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field, create_model

from ...data.messages import InputError
from .home import atomic_write

Record = dict[str, Any]
_log = logging.getLogger(__name__)


class NotFound(InputError):
    pass


class NoRoom(InputError):
    pass


class Unreadable(InputError):
    """A record is there, but is damaged or of a newer release."""


def missing(what: str) -> NotFound:
    return NotFound(f"This {what} does not exist, or was deleted. Check the link, or upload again.")


def is_id(text: Any) -> bool:
    return isinstance(text, str) and re.fullmatch("[0-9a-f]{32}", text) is not None


def checked_id(text: Any, what: str) -> str:
    if not is_id(text):
        raise missing(what)
    return text


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def disk_full() -> NoRoom:
    return NoRoom("The server's disk is full, so nothing new was stored. Delete old data first.")


@contextmanager
def refusing_a_full_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", None)):
            raise disk_full() from error
        raise


@dataclass(frozen=True)
class Format:
    what: str  # the user's word for it
    version: int
    shape: type[BaseModel]

    def read(self, path: Path) -> Record:
        try:
            record = json.loads(path.read_bytes())
            if not (newer := record["version"] > self.version):
                self.shape.model_validate(record, strict=True)
        except FileNotFoundError:
            raise missing(self.what) from None
        except (OSError, ValueError, KeyError, TypeError) as error:
            _log.warning("%s is damaged (%s).", path, type(error).__name__)
            raise self.damaged(path) from None
        if newer:
            raise Unreadable(
                f"This {self.what} was stored by a newer pvtempfit. Upgrade to open it."
            )
        return record

    def damaged(self, path: Path) -> Unreadable:
        return Unreadable(
            f"This {self.what} is damaged on the server, in {path.parent.name}/{path.name}. "
            "Restore it from a backup, or delete it and make it again."
        )

    def write(self, path: Path, record: Record) -> None:
        with refusing_a_full_disk(), atomic_write(path) as file:
            file.write(json.dumps({"version": self.version} | record).encode())


def _format(what: str, version: int, /, **fields: Any) -> Format:
    required: Any = {name: (kind, ...) for name, kind in fields.items()}
    return Format(what, version, create_model(what, **required))


_Number = Annotated[str, Field(pattern="^[0-9]+$")]
FILE = _format("upload", 1, name=str, file=_Number, bytes=int, sha256=str)
_Files = Annotated[list[FILE.shape], Field(min_length=1)]  # type: ignore[name-defined]
# Since version 2 an empty file beside the record names the owner too, and outlasts its damage.
INCOMING = _format("upload", 2, owner=str, count=int, bytes=int)
UPLOAD = _format("data", 2, owner=str, bytes=int, name=str, created=str, files=_Files)
STATE = _format("study", 1, state=dict)
STUDY = _format("study", 1, name=str, saved=str, link=str)
