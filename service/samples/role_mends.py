"""Complete a mend that changes one role's columns. A study that names columns uses no others."""

from dataclasses import replace

from ...data.messages import Mend, Note


def with_other_roles(mend: Mend, columns: dict[str, list[str]], notes: list[Note]) -> Mend:
    # A role with rival columns is left to detection, so that the user is still asked about it.
    asked = {
        role
        for note in notes
        if note.code == "rival_columns"
        for answer in note.mends
        for role in answer.settings["columns"].keys() - mend.settings["columns"].keys()
    }
    kept = {role: names for role, names in columns.items() if role not in asked}
    settings = mend.settings | {"columns": kept | mend.settings["columns"]}
    if asked:
        settings["input"] = {"detect": sorted(asked)}
    return replace(mend, settings=settings)
