"""Operations on the study's lists. An entry with a mistake never enters the study."""

from typing import Any

from ...data.messages import InputError
from ..settings.declarations import declarations
from ..settings.list_entries import LISTS, entry_key
from ..settings.study_files import mended
from ..settings.typed_numbers import typed_value
from .draft import Edit


def _entries(edit: Edit, path: str) -> list[Any]:
    entries = edit.get(*path.split("."))
    return entries if isinstance(entries, list) else []


def remove(edit: Edit, path: str, keys: set[str]) -> None:
    if path not in LISTS:
        raise InputError("There is no such list. Reload the page.")
    rest = [entry for entry in _entries(edit, path) if entry_key(path, entry) not in keys]
    edit.put(*path.split("."), value=rest or None)


def exclude(
    edit: Edit,
    start: str = "",
    end: str = "",
    daily_from: str = "",
    daily_to: str = "",
    reason: str = "",
    replacing: str = "",
) -> None:
    """`replacing` is the key of the exclusion that was being edited, if one was."""
    entry = {"start": start.strip(), "end": end.strip()}
    others = {"daily_from": daily_from, "daily_to": daily_to, "reason": reason}
    entry |= {name: text.strip() for name, text in others.items() if text.strip()}
    entries = {entry_key("exclusions", each): each for each in _entries(edit, "exclusions")}
    entries[replacing if replacing in entries else entry_key("exclusions", entry)] = entry
    edit.adopt(edit.settings | {"exclusions": list(entries.values())})
    if "reason" not in entry:
        raise InputError("Give a reason for the exclusion: the report lists it.")


def add_range(edit: Edit, column: str = "", min: str = "", max: str = "") -> None:
    if not column:
        raise InputError("Choose a column, and give its lowest or its highest value.")
    entry: dict[str, Any] = {"column": column}
    for name, text in {"min": min.strip(), "max": max.strip()}.items():
        if text:
            entry[name] = typed_value(text, declarations()[f"filters.ranges.{name}"])
    edit.adopt(mended(edit.settings, {"filters": {"ranges": [entry]}}))


def withdraw(edit: Edit, code: str, subject: list[str] | None = None) -> None:
    """Remove the acceptances that cover this finding."""
    covering = (
        entry_key("accepted", entry)
        for entry in edit.valid().accepted
        if entry.code == code and (not entry.subject or set(entry.subject) == set(subject or ()))
    )
    remove(edit, "accepted", set(covering))
