"""The answers that findings offer, and the acceptances that the study holds."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.messages import Mend, Note, listing
from ...data.recordings.standard_time import time_text
from ...data.table import Table
from ...data.time.zones import offset_text
from ...models.spans import DAY, Span
from ..settings.procedure import Accepted
from ..settings.study import Study
from .registry import is_acceptable

Faults = dict[str, tuple[Span, ...]]  # when each sensor of a role has one kind of fault
COUNT_IT, COUNTED = "Count it against the plant", "Counted against the plant"


def _entry(table: Table, span: Span, reason: str) -> dict[str, str]:
    """The times carry the table's offset, so they stay right if its clock is changed later."""
    offset = "" if table.utc_offset is None else offset_text(table.utc_offset)
    # Times are written to the minute, so an end is rounded up.
    start, end = time_text(span[0]) + offset, time_text(span[1] + 59) + offset
    return {"start": start, "end": end, "reason": reason[:200]}


def exclude(
    table: Table, spans: Iterable[Span], reason: str, label: str = "Exclude these times"
) -> Mend:
    return Mend(label, {"exclusions": [_entry(table, span, reason) for span in spans]})


def exclude_daily(table: Table, starts: np.ndarray, hours: list[Span], reason: str) -> Mend:
    """Exclude `hours`, in seconds from midnight, on every day from the first of `starts` to the last."""
    days = int(starts[0]) // DAY * DAY, (int(starts[-1]) // DAY + 1) * DAY
    texts = [[f"{s // 3600:02}:{s % 3600 // 60:02}" for s in (a, b + 59)] for a, b in hours]
    entries = [_entry(table, days, reason) | {"daily_from": a, "daily_to": b} for a, b in texts]
    parts = [
        f"{a} to {b}".replace("00:00 to", "until").replace("to 24:00", "onward") for a, b in texts
    ]
    return Mend(f"Exclude {' and '.join(parts)} each day", {"exclusions": entries})


def use(role: str, names: list[str]) -> Mend:
    return Mend(f"Use {listing(names, 2)}", {"columns": {role: names}})


def faulty_with(name: str, faults: Faults) -> list[str]:
    """The sensors that have the fault when this one has, and so cannot stand in for it."""
    first, end = np.transpose(faults[name])
    return [
        other
        for other, spans in faults.items()
        if any(((start < end) & (stop > first)).any() for start, stop in spans)
    ]


def use_others(table: Table, role: str, *faulty: str) -> tuple[Mend, ...]:
    """Use the role's other sensors, or a spare. Not for power or weighted sensors: all are needed."""
    others = [name for name in table.sensors[role] if name not in faulty]
    others = others or list(table.alternatives[role])[:1]
    return () if role == "power" or not others or table.weights.get(role) else (use(role, others),)


def without_sensor(
    table: Table, role: str, name: str, faults: Faults, fault: str
) -> tuple[Mend, ...]:
    """The answers to a sensor that is faulty at times: use the others, or exclude those times."""
    others = use_others(table, role, *faulty_with(name, faults))
    return *others, exclude(table, faults[name], f"{name} {fault}")


def subject_of(note: Note) -> list[str]:
    """As an acceptance names it. The two sides may have columns of the same name."""
    names = note.subject or ("the files",)
    return [f"Expected file: {name}" if note.side == "expected" else name for name in names]


def acceptance(note: Note, reason: str) -> dict[str, Any]:
    names = subject_of(note)
    subject = names if names[1:] else names[0]
    return {"accepted": [{"code": note.code, "subject": subject, "reason": reason}]}


def covers(entry: Accepted, note: Note) -> bool:
    named = entry.subject is None or set(entry.subject) == set(subject_of(note))
    return entry.code == note.code and named


def with_acceptance(note: Note, study: Study) -> Note:
    reasons = [entry.reason for entry in study.accepted if covers(entry, note)]
    if not reasons or note.level == "info" or not is_acceptable(note.code):
        return note
    return replace(note, level="warning", accepted=reasons[-1])


def with_keep(note: Note, passes: bool = False, is_loss: bool = True) -> Note:
    """Add the answer that keeps the data as it is: first where the cause is unknown, otherwise last.

    Args:
        passes: To keep it lets a pass through that another answer would fail.
        is_loss: Some answer would raise the ratio, so to keep it counts against the plant.
    """
    due = note.level == "error" or (note.level == "warning" and note.cause == "unknown")
    must_be_mended = note.cause == "reading" or not is_acceptable(note.code)
    if not due or note.accepted or (must_be_mended and note.mends):
        return note
    keep = Mend("Keep it as it is", acceptance(note, "Kept as it is"), passes)
    if is_loss and note.cause in ("unknown", "event"):
        keep = Mend(COUNT_IT, acceptance(note, COUNTED), passes)
    if note.cause == "reading":  # no setting corrects it, but the finding may be mistaken
        label = "Upload another simulation" if note.side == "expected" else "Upload corrected data"
        return replace(
            note, mends=(Mend(label, asks_for=note.side), replace(keep, needs_reason=True))
        )
    return replace(
        note, mends=(keep, *note.mends) if note.cause == "unknown" else (*note.mends, keep)
    )
