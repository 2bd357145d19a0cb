"""Progress and cancelling, through small files that every worker can see."""

import json
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...data.recordings.many_sheets import READING
from .records import checked_id

_REPORT_SECONDS = 0.15
_KEEP_SECONDS = 3600


class Cancelled(Exception):
    pass


class Job:
    def __init__(self, scratch: Path, job: str) -> None:
        self._path = scratch / "jobs" / checked_id(job, "job")
        self._flag = self._path.with_suffix(".cancel")
        self._superseded = self._path.with_suffix(".superseded")
        self._reported = time.monotonic()
        self._stage = ""

    def _put(self, path: Path, text: str) -> None:
        with suppress(OSError):  # progress is not worth failing the work for
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)

    def progress(self, stage: str, share: float) -> None:
        if stage == self._stage and time.monotonic() - self._reported < _REPORT_SECONDS:
            return
        self._reported, self._stage = time.monotonic(), stage
        # The job that supersedes this one would only have to read the same files again.
        if self._flag.exists() or (self._superseded.exists() and stage != READING):
            raise Cancelled
        self._put(self._path, json.dumps({"stage": stage, "share": share}))

    def status(self) -> dict[str, Any]:
        try:
            return json.loads(self._path.read_text())
        except (OSError, ValueError):
            return {}

    def cancel(self, superseded: bool = False) -> None:
        self._put(self._superseded if superseded else self._flag, "")

    def finish(self) -> None:
        with suppress(OSError):
            for path in self._path.parent.iterdir():
                if (
                    path.stem == self._path.name
                    or time.time() - path.stat().st_mtime > _KEEP_SECONDS
                ):
                    path.unlink()
