"""Name an entry of a list, such as an exclusion, by its content. Its position may change meanwhile."""

import hashlib
import json
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from ...data.options import Settings
from .custom_models import CustomModel
from .procedure import Accepted, Exclusion, Range, SunPatch

# A list's path → the class of its entries, and the user's word for one.
LISTS: dict[str, tuple[type[Settings], str]] = {
    "exclusions": (Exclusion, "exclusion"),
    "sun_patches": (SunPatch, "patch of the sky"),
    "filters.ranges": (Range, "range"),
    "accepted": (Accepted, "acceptance"),
    "custom_models": (CustomModel, "model"),
}


def entry_key(path: str, entry: Any) -> str:
    """The same for an entry as it is stored and as it is parsed. An invalid entry has a key too."""
    with suppress(ValidationError):
        entry = LISTS[path][0].model_validate(entry).model_dump(mode="json")
    return hashlib.sha256(json.dumps(entry, sort_keys=True).encode()).hexdigest()[:16]
