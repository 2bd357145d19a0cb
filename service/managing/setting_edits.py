"""Operations on single settings. An invalid value is kept, and the page shows it at its field."""

from contextlib import suppress
from copy import deepcopy
from typing import Annotated, Any, Literal

from pydantic import Field

from ...data.messages import InputError, Mend
from ...data.options import ROLES, Role
from ..settings.declarations import declared_at
from ..settings.study_files import mended
from ..settings.typed_numbers import typed_value
from ..settings.typed_place import read_place
from .draft import Edit

Keys = Annotated[list[str], Field(min_length=1)]  # not joined by dots, as a file's name has them


def choose(edit: Edit, path: Keys, value: Any = None) -> None:
    edit.put(*path, value=value)


def enter(edit: Edit, path: Keys, text: str) -> None:
    setting, text = declared_at(path), text.strip()
    if text and setting and setting.kind == "number":
        edit.put(*path, value=typed_value(text, setting))
    else:
        edit.put(*path, value=text or None)


def locate(edit: Edit, text: str) -> None:
    latitude, longitude = read_place(text) if text.strip() else (None, None)
    edit.put("site", "latitude", value=latitude)
    edit.put("site", "longitude", value=longitude)


def reset(edit: Edit, paths: list[Keys]) -> None:
    for path in paths:
        # Roles are detected together, so one cannot be reset alone.
        is_role = path[-2:-1] == ["columns"]
        edit.put(*(path[:-1] if is_role else path), value=None)


def _name_measured_columns(edit: Edit, role: Role) -> None:
    try:
        reading = edit.analysis().reading
        own = {"columns": {role: reading.columns.get(role, [])}}
        kept = reading.keeping_roles(Mend("", own)).settings
        for other, names in kept["columns"].items():
            edit.put("columns", other, value=names)
        detected = kept.get("input", {}).get("detect", edit.names("input", "detect"))
    except InputError:  # the files cannot be read yet, so nothing has been detected
        detected = ROLES if edit.get("columns") is None else edit.names("input", "detect")
    edit.put_names("input", "detect", names=[other for other in detected if other != role])


def _name_simulated_columns(edit: Edit) -> None:
    with suppress(InputError):
        if edit.get("expected", "columns") is None and (sim := edit.analysis().test.simulation):
            edit.put("expected", "columns", value=dict(sim.table().columns))


def assign_columns(
    edit: Edit,
    role: Role,
    names: list[str] | None = None,
    add: str | None = None,
    drop: str | None = None,
    side: Literal["data", "expected"] = "data",
) -> None:
    """Give a role these columns, or one more or one fewer."""
    # A study that names columns uses only those, so the detected ones are named first.
    group = ("expected",) if side == "expected" else ()
    if group:
        _name_simulated_columns(edit)
    else:
        _name_measured_columns(edit, role)
    before = edit.names(*group, "columns", role)
    after = [n for n in (before if names is None else names) if n not in (drop, add)]
    after += [add] if add else []
    edit.put(*group, "columns", role, value=after)
    if not set(before) & set(after):  # a unit that was set for the old columns is not theirs
        edit.put(*group, "units", role, value=None)
    if after != before and not group:
        edit.put("weights", role, value=None)


def fix(edit: Edit, settings: dict[str, Any], reason: str = "", needs_reason: bool = False) -> None:
    """Apply the settings that a button offered, with the user's reason for them."""
    settings, reason = deepcopy(settings), reason.strip()
    if needs_reason and not reason:
        raise InputError("Give a reason first: this decides the verdict, and the report prints it.")
    if reason:
        for entry in (*settings.get("exclusions", ()), *settings.get("sun_patches", ())):
            seen = entry.get("reason")  # it stays beside the user's words
            entry["reason"] = f"{reason} ({seen})" if seen else reason
        for entry in settings.get("accepted", ()):
            entry["reason"] = reason
    edit.adopt(mended(edit.settings, settings))
