"""Results on standard output; notes and progress on standard error."""

import io
import json
import re
import sys
from typing import TYPE_CHECKING, Any, TextIO

from ..service import InputError

if TYPE_CHECKING:
    import pandas as pd

    from ..service.reexports import Note


class _Results:
    """Standard output, on which a failed write is a plain refusal, whether we print or typer does."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        cause: str | None = "it is closed"
        if self._stream:
            try:
                written = self._stream.write(text)
                self._stream.flush()  # the result comes before its notes, in a pipe too
                return written
            except OSError as error:
                cause = error.strerror
        raise InputError(f"Standard output cannot be written: {cause}. Send it somewhere else.")

    def flush(self) -> None:
        """Each write is flushed. Python calls this at its exit, where a failure is a traceback."""


def prepare_streams() -> None:
    streams: tuple[Any, ...] = sys.stdout, sys.stderr
    for stream in filter(None, streams):  # a Windows console or pipe may lack ° or γ
        stream.reconfigure(errors="backslashreplace")
    sys.stdout = _Results(sys.stdout)
    if sys.stderr is None:  # it is closed, and print() would then put the notes among the results
        sys.stderr = io.StringIO()


def _printable(text: str) -> str:
    """Replace control characters, so that a file or column name cannot send commands to the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def tell(text: str) -> None:
    print(_printable(text), file=sys.stderr)


def tell_notes(notes: list["Note"]) -> None:
    for note in notes:
        tell(f"{'note' if note.level == 'info' else note.level}: {note.text}")


def progress(stage: str, share: float) -> None:
    if sys.stderr.isatty():
        erase = " " * 60 if share >= 1 else ""
        print(f"{stage} {share:4.0%}".ljust(60), end=f"\r{erase}\r", file=sys.stderr)


def show_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, allow_nan=False))


def show(*parts: "str | pd.DataFrame") -> None:
    from ..service.results.writing.number_text import as_text

    print(_printable(as_text(*parts)))
