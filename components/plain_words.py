"""Replace the study keys in messages with the labels of their controls, for the page and the report."""

import re
from functools import cache
from typing import Any

import pandas as pd

from ..service.reexports import ROLE_LABELS, FileSettings, brief
from ..service.results.writing.number_text import readable
from ..service.settings.declarations import declarations, declared_in

_ROLE_SETTINGS = {"columns": "{}", "units": "Unit of {}", "weights": "Weights of {}"}
_PROSE_COLUMNS = "Why", "Remark", "Skipped", "Doubts"  # the columns that hold our own sentences
_SHOWN_HEADINGS = {"Doubts": "Cautions"}  # a CSV keeps the heading that scripts know
# Quoted text is matched whole and so left alone: a user's column may be called poa_global.
_TOKEN = re.compile(r'"[^"]*"|(?<![\w./-])[a-z]+(?:[._][a-z0-9]+)*(?![\w/-])')


@cache
def _labels() -> dict[str, str]:
    labels = {path: setting.label for path, setting in declarations().items() if "." in path}
    labels |= {
        s.path: f"{s.label} (simulation)" for s in declared_in(FileSettings, "expected.time.")
    }
    labels["expected.time.shift_minutes"] = "Shift (simulation)"
    for role, label in ROLE_LABELS.items():
        for group, pattern in _ROLE_SETTINGS.items():
            text = label if group == "columns" else pattern.format(label.lower())
            labels |= {f"{group}.{role}": text, f"expected.{group}.{role}": f"{text} (simulation)"}
    return labels


def _plain(token: re.Match[str]) -> str:
    word = token[0]
    if word in _labels():
        return f"“{_labels()[word]}”"
    if word in ROLE_LABELS and "_" in word:
        return ROLE_LABELS[word].lower()
    return word.upper() if word in ("ghi", "dni", "dhi") else word


def plain_words(text: str) -> str:
    return _TOKEN.sub(_plain, text)


def setting_label(path: str) -> str:
    if path.startswith("custom_models."):
        return f"Your own model {path.partition('.')[2]}"
    return _labels().get(path) or plain_words(path.replace(".", " ")).replace("_", " ").capitalize()


def value_text(path: str, value: Any) -> str:
    """As the page's control shows it. A role's setting has the declaration of its table."""
    declared = declarations().get(path) or declarations().get(path.rpartition(".")[0])
    if value is None:
        return "not set"
    if isinstance(value, list):
        return ", ".join(value_text(path, item) for item in value)
    if isinstance(value, dict):
        return " ".join(f"{name} {item}" for name, item in value.items())
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str):
        return ((declared and declared.choices) or {}).get(value, value)
    unit = declared.unit if declared and declared.unit != "no unit" else ""
    return f"{brief((declared.scale if declared else 1) * value)} {unit}".strip()


def settings_table(values: dict[str, Any]) -> pd.DataFrame:
    rows = [(setting_label(path), value_text(path, value)) for path, value in values.items()]
    return pd.DataFrame(rows, columns=["Setting", "Value"])


def settings_named(text: str) -> dict[str, str]:
    """The paths and labels of the settings that a message tells the user to set."""
    return {word: _labels()[word] for word in _TOKEN.findall(text) if word in _labels()}


def shown_table(table: pd.DataFrame) -> pd.DataFrame:
    texts = readable(table)
    prose = {name: texts[name].map(plain_words) for name in _PROSE_COLUMNS if name in texts}
    return texts.assign(**prose).rename(columns=_SHOWN_HEADINGS)
