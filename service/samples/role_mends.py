"""A study that names columns uses only those, so a mend to one role must name all."""

from dataclasses import replace

from ...data.messages import Mend, Note


def with_other_roles(mend: Mend, columns: dict[str, list[str]], notes: list[Note]) -> Mend:
    # Naming a role would answer its own question in silence, so it stays with detection.
    asked = {
        role
        for note in notes
        if note.code == "rival_columns"
        for answer in note.mends
        for role in answer.settings["columns"].keys() - mend.settings["columns"].keys()
    }
    kept = {role: names for role, names in columns.items() if role not in asked}
    settings = mend.settings | {"columns": kept | mend.settings["columns"]}
    return replace(
        mend, settings=settings | ({"input": {"detect": sorted(asked)}} if asked else {})
    )
