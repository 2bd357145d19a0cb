"""Read and write studies as TOML and as dictionaries. Errors are reported in plain words."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w
from pydantic import ValidationError

from ...data.messages import InputError
from ...data.options import ROLES
from .study import Study
from .typed_numbers import unread_number

MAX_STUDY_BYTES = 1_000_000
_GROWING = ("exclusions", "sun_patches", "ranges", "accepted")


class Fault(NamedTuple):
    keys: tuple[str, ...]  # of the setting
    text: str
    value: Any

    @property
    def path(self) -> str:
        return ".".join(self.keys)


class InvalidStudy(InputError):
    def __init__(self, found: list[Fault]) -> None:
        self.found, self.faults = found, {fault.path: fault.text for fault in found}
        details = " ".join(f"{setting}: {fault}." for setting, fault in self.faults.items())
        super().__init__(f"The study has an invalid setting. {details}")


def _fault(error: Any) -> str:
    if unread := unread_number(error["input"]):
        return unread
    if error["type"] == "extra_forbidden":
        return "there is no such setting; check its spelling and its section"
    if error["loc"][-1:] == ("[key]",):
        return f"there is no such role; choose from {', '.join(ROLES)}"
    if error["type"] == "too_short":
        return "choose at least one"
    if error["type"].startswith("date_"):
        return "write a date of the calendar as year-month-day, such as 2024-06-30"
    text = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    show_input = isinstance(error["input"], int | float) and error["type"] != "value_error"
    return f"{text}, not {error['input']:g}" if show_input else text


def faults_in(invalid: ValidationError) -> list[Fault]:
    return [
        Fault(tuple(str(key) for key in e["loc"] if key != "[key]"), _fault(e), e["input"])
        for e in invalid.errors()
    ]


def parse_study(settings: dict[str, Any]) -> Study:
    try:
        return Study.model_validate(settings)
    except ValidationError as invalid:
        raise InvalidStudy(faults_in(invalid)) from None


def _parse_toml(content: bytes, name: str, what: str) -> dict[str, Any]:
    if len(content) > MAX_STUDY_BYTES:
        raise InputError(f"{name} is over the limit of 1 MB for a {what}. Is it a data file?")
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    is_cp1252 = False
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text, is_cp1252 = content.decode("cp1252", "replace"), True  # as old Windows editors save
    text = re.sub("\u00a0+(?= *=)|(?<==)\u00a0+", " ", text)  # as pasted from a web page
    lines = text.replace("\r\r", "\r").splitlines()
    try:
        return tomllib.loads("\n".join(lines))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        number = re.search(r"at line (\d+)", str(error))
        line = "".join(lines[int(number[1]) - 1 : int(number[1])] if number else lines[-1:])
        advice = "Correct that line"
        if re.search(r"\b(start|end)\s*=\s*\w", line):
            advice = 'Write a date such as 2024-06-30 or "2024-06-30 14:05"'
        if is_cp1252 and not line.isascii():
            advice = "Save it as UTF-8"
        raise InputError(f"The {what} {name} is not valid TOML: {error}. {advice}.") from None


def study_from_toml(content: bytes, name: str) -> Study:
    return parse_study(_parse_toml(content, name, "study"))


def read_toml(path: str | Path, what: str = "study") -> dict[str, Any]:
    """`what` is the user's word for the file."""
    try:
        with open(path, "rb") as file:
            return _parse_toml(file.read(MAX_STUDY_BYTES + 1), Path(path).name, what)
    except OSError as error:
        raise InputError(f"The {what} {path} cannot be read: {error.strerror}.") from None


def load_study(path: str | Path) -> Study:
    return parse_study(read_toml(path))


def stated_settings(study: Study) -> dict[str, Any]:
    return study.model_dump(mode="json", exclude_unset=True, exclude_none=True)


def mended(settings: dict[str, Any], mend: dict[str, Any]) -> dict[str, Any]:
    """None removes a setting, and lists such as exclusions are extended by what they lack."""
    result = dict(settings)
    for name, value in mend.items():
        if value is None:
            result.pop(name, None)
        elif isinstance(value, dict):
            result[name] = mended(settings.get(name, {}), value)
        elif name in _GROWING:
            known = settings.get(name, [])
            result[name] = [*known, *(entry for entry in value if entry not in known)]
        else:
            result[name] = value
    return result


def _without_empty(settings: dict[str, Any]) -> dict[str, Any]:
    inner = {k: _without_empty(v) if isinstance(v, dict) else v for k, v in settings.items()}
    return {name: value for name, value in inner.items() if value not in ({}, [])}


def all_settings(study: Study) -> dict[str, Any]:
    return _without_empty(study.model_dump(mode="json", exclude_none=True))


def flattened(settings: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings as one dictionary with dotted keys, such as "site.tilt"."""
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{name}.")
        else:
            flat[prefix + name] = value
    return flat


def study_to_toml(study: Study) -> str:
    """Every setting, defaults too, so that the file gives the same numbers if defaults change."""
    return tomli_w.dumps(all_settings(study))
