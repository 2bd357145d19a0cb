"""Results on standard output; notes and progress on standard error."""

import json
import re
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from ..service.reexports import Note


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


def _aligned(table: "pd.DataFrame") -> str:
    from ..service.results.writing.number_text import readable

    texts = readable(table)
    widths = [max(map(len, [name, *texts[name]])) for name in texts]
    rows = [list(texts), *texts.to_numpy().tolist()]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def show(*parts: "str | pd.DataFrame") -> None:
    """Print texts and tables with a blank line between them. Empty ones are skipped."""
    texts = [part if isinstance(part, str) else _aligned(part) for part in parts if len(part)]
    print(_printable("\n\n".join(texts)))
