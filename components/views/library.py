"""The user's own named studies and uploads."""

from ...service.storage.store import Store
from ..blocks import Action, Block, Items, Text


def _when(stamp: str) -> str:
    return f"{stamp[:16].replace('T', ' ')} UTC"


def view(store: Store, owner: str) -> list[Block]:
    def delete(path: str, name: str) -> Action:
        return Action("Delete", {"delete": path, "confirm": f'Delete "{name}" for good?'})

    studies = [
        Text(
            f"{record['name']} (saved {_when(record['saved'])})",
            (Action("Open", {"open": record["link"]}), delete(f"studies/{study}", record["name"])),
        )
        for study, record in store.studies_of(owner).items()
    ]
    uploads = [
        Text(
            f"{record['name']} ({record['bytes'] / 1e6:,.1f} MB, {_when(record['created'])})",
            (
                Action("Open", {"use": upload, "as": "data"}),
                Action("Use as expected", {"use": upload, "as": "expected"}),
                delete(f"uploads/{upload}", record["name"]),
            ),
        )
        for upload, record in store.uploads_of(owner).items()
    ]
    return [
        Items(
            "studies",
            "Your studies",
            studies,
            "None yet. Open some data, and save it by name above.",
        ),
        Items("uploads", "Your data", uploads, "Nothing uploaded from this browser yet."),
    ]
