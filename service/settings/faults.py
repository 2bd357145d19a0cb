"""An invalid setting in the page's terms: its label, its fault in the shown unit, and the answers."""

import re

from ...data.digits import brief
from ...data.messages import Mend
from ...data.options import nested
from .declarations import declared_at
from .list_entries import LISTS
from .study_files import Fault, InvalidStudy


def shown_fault(fault: Fault) -> str:
    """A percentage is stored as a fraction, and shown as it was typed."""
    setting = declared_at(fault.keys)
    if not setting or setting.scale == 1 or isinstance(fault.value, dict):
        return fault.text
    return re.sub(r"-?\d+\.?\d*", lambda n: f"{float(n[0]) * setting.scale:g}", fault.text)


def list_entry_of(fault: Fault) -> tuple[str, int] | None:
    """The list and the position in it, if the fault lies in an entry of one."""
    path, *rest = re.split(r"\.(\d+)\b", fault.path, maxsplit=1)
    return (path, int(rest[0])) if rest and path in LISTS else None


def fault_sentences(invalid: InvalidStudy) -> list[str]:
    def sentence(fault: Fault) -> str:
        text, setting = shown_fault(fault), declared_at(fault.keys)
        if list_entry_of(fault) and not fault.keys[-1].isdigit() and setting:
            return f"{setting.label}: {text}."
        if list_entry_of(fault):  # it is about the whole entry
            return f"{text[0].upper()}{text[1:]}."
        return f"{setting.label if setting else fault.path}: {text}."

    return list(map(sentence, invalid.found))


def readings_of(fault: Fault) -> list[Mend]:
    """An answer for each number that an ambiguous text may mean."""
    setting = declared_at(fault.keys)
    values = fault.value.get("readings", ()) if isinstance(fault.value, dict) else ()
    if not setting:
        return []
    *table, name = fault.keys
    return [
        Mend(f"It is {brief(v * setting.scale)} {setting.unit}".strip(), nested(table, {name: v}))
        for v in values
    ]
