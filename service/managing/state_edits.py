"""Operations on the whole of what is open: its files, its name, its pin and its comparison."""

from typing import Any, Literal

from ...data.messages import InputError
from ...data.options import Settings
from ..workspace import MAX_COMPARED, ComparedStudy, State, parse_state
from .draft import Edit
from .editing import edit_files
from .listing import Side


def load_study(edit: Edit, study: dict[str, Any]) -> None:
    edit.settings, edit.remarks = study, []
    edit.update(set_aside=None)


def start(
    edit: Edit, upload: str, study: dict[str, Any] | None = None, expected: list[str] | None = None
) -> None:
    """New data starts a new study, because another plant's capacity or columns would be wrong for it."""
    if edit.state.data or edit.state.compared:  # a study that was loaded before any data is kept
        edit.become(State(pinned=edit.state.pinned))
    edit.update(data=[upload], expected=expected or edit.state.expected)
    if study is not None:
        load_study(edit, study)


def open_link(edit: Edit, link: str | None = None, name: str | None = None) -> None:
    """Without a link, nothing is open."""
    edit.become(parse_state(edit.workspace.store.state(link)) if link else State())
    edit.update(name=name or edit.state.name)


def restore_pinned(edit: Edit) -> None:
    if pinned := edit.state.pinned:
        open_link(edit, pinned)
        edit.update(pinned=pinned)


def change_files(
    edit: Edit,
    side: Side,
    keys: list[str] | Literal["all"],
    add: str | None = None,
    study: dict[str, Any] | None = None,
) -> None:
    """The files with these keys go, and the upload `add` comes. The settings follow, or `study` holds."""
    edited = edit_files(edit.workspace, edit.state, side, None if keys == "all" else keys, add)
    edit.become(edited.state)
    edit.remarks = edited.remarks
    if study is not None:
        load_study(edit, study)


def rename(edit: Edit, name: str) -> None:
    edit.update(name=name.strip()[:200])


def pin(edit: Edit, on: bool = True) -> None:
    record = edit.state.model_copy(update={"pinned": None}).record()
    edit.update(pinned=edit.workspace.store.save_state(record) if on else None)


class Chosen(Settings):
    """A study to compare, by its link or by its state."""

    name: str
    link: str | None = None
    state: State = State()


def compare(edit: Edit, studies: list[Chosen]) -> None:
    if len(studies) < 2:
        raise InputError("Select two studies or more first.")
    if len(studies) > MAX_COMPARED:
        raise InputError(
            f"The page compares up to {MAX_COMPARED} studies. For more, use pvtempfit compare."
        )
    save = edit.workspace.store.save_state
    compared = [ComparedStudy(name=s.name, link=s.link or save(s.state.record())) for s in studies]
    edit.become(State(compared=compared))


def uncompare(edit: Edit, name: str) -> None:
    if rest := [study for study in edit.state.compared if study.name != name]:
        edit.update(compared=rest)
    if edit.state.procedure_from == name:
        edit.update(procedure_from=None)


def share_procedure(edit: Edit, name: str | None = None) -> None:
    edit.update(procedure_from=name)
