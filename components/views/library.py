"""The user's own named studies, comparisons and uploads."""

from ...service.reexports import listing
from ...service.storage.records import Record
from ...service.storage.store import Store
from ..blocks import Action, Block, Items, Text


def when(stamp: str) -> str:
    return f"{stamp[:16].replace('T', ' ')} UTC"


def _delete(path: str, name: str, more: str = "") -> Action:
    return Action("Delete", {"delete": path, "confirm": f'Delete "{name}" for good?{more}'})


def _unusable(record: Record, delete: Action) -> Text:
    return Text(f"{record['name']}: {record['problem']}", (delete,))


def _study(study: str, record: Record, chosen: list[str]) -> Text:
    delete = _delete(f"studies/{study}", record["name"])
    if "problem" in record:
        return _unusable(record, delete)
    text = f"{record['name']} (saved {when(record['saved'])})"
    view = "compare" if record["compared"] else "overview"
    actions = Action("Open", {"open": record["link"], "name": record["name"], "view": view}), delete
    if record["compared"]:
        return Text(f"{text}: {listing(record['compared'])}", actions)
    select = Action("Select", {"choose": study}, about=record["name"], pressed=study in chosen)
    return Text(text, (select, *actions))


def _compare(saved: dict[str, Record]) -> tuple[Action, ...]:
    offered = {
        study: {"name": record["name"], "link": record["link"]}
        for study, record in saved.items()
        if "problem" not in record and not record["compared"]
    }
    command = {"compareChosen": offered}
    return (Action("Compare the selected", command, primary=True),) * (len(offered) > 1)


def _upload(upload: str, record: Record, studies: dict[str, Record]) -> Text:
    lost = [f'"{s["name"]}"' for s in studies.values() if upload in s.get("uploads", ())]
    more = f" Its links and studies are deleted with it{': ' if lost else ''}{', '.join(lost)}."
    delete = _delete(f"uploads/{upload}", record["name"], more)
    if "problem" in record:
        return _unusable(record, delete)
    return Text(
        f"{record['name']} ({record['bytes'] / 1e6:,.1f} MB, {when(record['created'])})",
        (
            Action("Open", {"use": upload, "as": "data"}),
            Action("Use as expected", {"use": upload, "as": "expected"}),
            delete,
        ),
    )


def view(store: Store, owner: str, options: dict[str, str]) -> list[Block]:
    saved, chosen = store.studies_of(owner), options.get("chosen", "").split(",")
    studies, comparisons = list[Text](), list[Text]()
    for study, record in saved.items():
        (comparisons if record.get("compared") else studies).append(_study(study, record, chosen))
    uploads = [_upload(upload, record, saved) for upload, record in store.uploads_of(owner).items()]
    no_studies = "None yet. Open some data, and save it by name above."
    return [
        Items("studies", "Your studies", studies, no_studies, actions=_compare(saved)),
        Items("uploads", "Your data", uploads, "Nothing uploaded from this browser yet."),
        *[Items("comparisons", "Your comparisons", comparisons)] * bool(comparisons),
    ]
