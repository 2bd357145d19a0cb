"""The pieces that every JSON document is built from."""

import math
from typing import Any

import numpy as np

from ....data.messages import Mend, Note
from ....data.recordings.standard_time import time_text

Document = dict[str, Any]


def plain(value: Any) -> Any:
    """Built-in types only, with None for anything that is not a finite number."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(inner) for inner in value]
    return plain(value.item()) if isinstance(value, np.generic) else value


def _mend_keys(mend: Mend) -> Document:
    return {
        name: plain(getattr(mend, name))
        for name in ("label", "settings", "kind", "needs_reason", "asks_for")
    }


def note_keys(notes: list[Note]) -> Document:
    """The keys "notes" and "note_details" of a JSON document."""
    return {
        "notes": [note.text for note in notes],
        "note_details": [
            {
                "code": note.code,
                "level": note.level,
                "mends": [_mend_keys(mend) for mend in note.mends],
                "subject": list(note.subject),
                "spans": [[time_text(start), time_text(end + 59)] for start, end in note.spans],
                "effect": note.effect,
                "accepted": note.accepted,
            }
            for note in notes
        ],
    }
