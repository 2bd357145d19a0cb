"""Irradiance in the array's plane, given as its beam, diffuse and reflected parts."""

import re
from collections.abc import Iterable

from .channel import Names
from .glossary import words_of
from .role_words import MODELLED, any_word

_IN_PLANE = "poa|tilted|inclined|plane|i"
_PARTS = {
    "reflected": "gr|ground|reflected|albedo",
    "sky": "gd|sky",
    "diffuse": "diffuse|dif|diff",
    "beam": "gb|beam|direct",
}


def _part(name: str) -> str | None:
    words = words_of(name)
    if re.search(any_word(_IN_PLANE), words) and not re.search(any_word(f"rear|{MODELLED}"), words):
        return next((part for part, p in _PARTS.items() if re.search(any_word(p), words)), None)
    return None


def poa_parts(names: Iterable[str]) -> Names:
    """The columns that add up to the plane-of-array irradiance, or () if a part is missing."""
    parts = {name: part for name in names if (part := _part(name))}
    kinds = list(parts.values())
    # If there is a sky column, "diffuse" means sky plus ground, and is not added.
    for complete in (
        ("beam", "sky", "reflected"),
        ("beam", "diffuse", "reflected"),
        ("beam", "diffuse"),
    ):
        if all(kinds.count(kind) == 1 for kind in complete):
            return tuple(name for name, part in parts.items() if part in complete)
    return ()
