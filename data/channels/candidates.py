"""Which columns could play each role, judged by their names and units."""

import math
import re
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from ..formats.catalog import Catalog, Family
from ..formats.headers import Column
from ..layouts.preset import is_named
from ..layouts.recognition import preset_for
from ..units import ROLE_RANGES
from .glossary import VOCABULARY, words_of
from .poa_parts import poa_parts
from .role_words import (
    BY_UNIT_ALONE,
    FLAGS,
    INVERTER,
    LABELS,
    MODELLED,
    MODULE,
    OTHER_QUANTITIES,
    RULES,
    RUNNING,
    SECONDARY,
    any_word,
)

MAX_GROUPS = 4
_STANDARD_HEIGHTS = {"temp_air": 2, "wind_speed": 10}  # metres
_STATISTICS = ("max", "min", "std")
PRESET_SCORE = 100
DC_SCORE = 5.5  # of DC power with a unit; AC power scores more
UNCLEAR = 4  # at this score or below, a name gives the quantity but not the role


@dataclass(frozen=True)
class Candidate:
    """A group of similar columns, such as numbered inverters, that could play a role together."""

    names: tuple[str, ...]
    score: float
    reason: str
    known: bool = False  # from a layout or the study, so its columns are not in question
    by_values: bool = False  # found by its values, because its name gives no role
    rivals: tuple[tuple[str, ...], ...] = ()  # other columns whose values fit as well
    doubtful: bool = False  # the values allow the role, but do not prove it

    @property
    def kind(self) -> tuple[str, bool]:
        """Equal for power columns whose names describe the same kind of power, such as metered."""
        return self.reason, says(self.names[0], SECONDARY)

    @property
    def is_ac(self) -> bool:
        return self.score > DC_SCORE


def says(name: str, words: str) -> bool:
    return re.search(any_word(words), words_of(name)) is not None


@lru_cache(maxsize=4096)
def _header_words(column: Column) -> list[str]:
    """The words to judge a column by: those of its name, then usually those of all its header rows."""
    name = re.sub(r" #\d+$", "", column.name)
    name = re.sub(r"(?i)\b\d+[ -]?min\b", "", name)
    # Portals write "device, channel"; a device called "w/ POA GHI" says nothing of the channel.
    device, _, channel = name.rpartition(", ")
    if device and re.match(r"(?i)(sun ?\d?|temp ?[fc\d]|wind ?\w*|kw|power ?factor)$", channel):
        names = {"sun": "poa", "sun2": "ghi", "temp1": "module temp", "tempf": "ambient temp"}
        known = names.get(channel.lower().replace(" ", ""), channel)
        if known == "poa" and re.search("(?i)ghi", device) and not re.search("(?i)poa", device):
            known = "ghi"
        return [words_of(known if known != channel or "wind" in channel.lower() else name)]
    name = re.sub(r"(?i)\bweather file\b|\bafter .*|\bsolar (?=power|gen|prod)", "", name)
    return [words_of(name), words_of(" ".join(column.labels))]


def _score(role: str, column: Column, words: str) -> tuple[float, str] | None:
    vetoes, rules = RULES[role]
    unit = column.unit
    if unit and unit.quantity != ROLE_RANGES[role][0]:
        return None
    if re.search(any_word(f"{FLAGS}|{vetoes}"), words) or column.processing in _STATISTICS:
        return None
    hit = next(
        (
            (score, f"its name says {meaning}")
            for score, patterns, meaning in rules
            if all(re.search(p if p[0] == "^" else any_word(p), words) for p in patterns)
        ),
        None,
    )
    if hit is None and unit and role in BY_UNIT_ALONE and not re.search(any_word("global"), words):
        hit = BY_UNIT_ALONE[role], f"its unit is {unit.name}"
    elif hit is None and unit and role == "temp_module" and re.search(any_word(MODULE), words):
        hit = 7, f"its name says module and its unit is {unit.name}"
    if hit and role == "power" and is_energy(column):
        kind = "a running total" if says(words, RUNNING) else "energy"
        score = hit[0] / (100 if says(words, RUNNING) else 10)
        return score, f"it holds {kind}, there is no power column, and {hit[1]}"
    if role == "power" and says(words, RUNNING):
        return None
    if hit and role == "power" and unit:
        return hit[0] + 0.5, hit[1]
    return hit


def could_be(role: str, column: Column) -> bool:
    """Whether a column's header neither rules out this role nor clearly names any role."""
    words = _header_words(column)[0]
    if column.unit and column.unit.quantity != ROLE_RANGES[role][0]:
        return False
    if column.processing in _STATISTICS or says(
        words, f"{FLAGS}|{OTHER_QUANTITIES}|{RULES[role][0]}"
    ):
        return False
    hits = (_score(other, column, words) for other in RULES)
    return not any(hit and hit[0] > UNCLEAR for hit in hits)


def is_energy(column: Column) -> bool:
    if column.unit:
        return column.unit.per_step
    return says(column.name, "energy|yield")


def _shared_stem(name: str, role: str) -> str:
    """A name without numbers and labels. Repeated power names may be copies, so they stay distinct."""
    copy = re.search(r" #\d+$|\.\d$", name) if role == "power" else None
    name = re.sub(r" #\d+$|__\d+$", "", name).replace("w/", "with")
    stem = re.sub("#( #)+", "#", re.sub(any_word(LABELS), "#", words_of(name)))
    return stem + (copy[0] if copy else "")


def _first_of_series(column: Column, columns: dict[str, Column]) -> Column:
    """Column A, for a column in a lettered series, so that inverter Q is not read as reactive power."""
    for letter in re.finditer(r"(?<![A-Za-z])[C-Z](?![A-Za-z])", column.name):
        before, after = column.name[: letter.start()], column.name[letter.end() :]
        series = [before + other + after for other in ("A", "B", chr(ord(letter[0]) - 1))]
        if all(name in columns for name in series):
            return columns[series[0]]
    return column


def _height_penalty(role: str, words: str) -> float:
    """A small penalty for a sensor's distance from the standard height, so that the nearest wins."""
    height = re.search(r"\b([1-9]\d{0,2}) (m(?! s)|ft)\b", words)
    if not height or role not in _STANDARD_HEIGHTS:
        return 0
    metres = int(height[1]) * (0.3 if height[2] == "ft" else 1)
    return abs(math.log(metres / _STANDARD_HEIGHTS[role])) / 100


def _names_another_role(column: Column, words: str, role: str) -> bool:
    hits = (_score(other, column, words) for other in RULES if other != role)
    return any(hit and hit[0] > UNCLEAR for hit in hits)


def _detected(family: Family, role: str, modelled: bool) -> list[Candidate]:
    campbell = preset_for(family).name == "Campbell TOA5"
    groups: dict[tuple[str, float, str], list[str]] = {}
    for name, column in family.columns.items():
        column = _first_of_series(column, family.columns)
        # On a Campbell logger "Panel" is the wiring panel.
        if campbell and re.match(r"(?i)p(anel)?[_ ]?temp", column.name):
            continue
        words, *context = (
            re.sub(any_word(MODELLED), "", t) if modelled else t for t in _header_words(column)
        )
        hit = _score(role, column, words)
        if context and context[0] != words:
            unclear = all(_score(other, column, words) is None for other in RULES)
            if (hit and hit[0] <= UNCLEAR) or unclear:
                hit = _score(role, column, context[0])
        # "SolarGeneration" is power, though "solar" alone would suggest irradiance.
        if hit and hit[0] < UNCLEAR and _names_another_role(column, words, role):
            continue
        if hit:
            score = hit[0] - _height_penalty(role, words)
            groups.setdefault((_shared_stem(column.name, role), score, hit[1]), []).append(name)
    if role == "poa_global" and (parts := poa_parts(family.columns)):
        groups["", 8, "the sum of its beam and diffuse parts"] = list(parts)
    return [
        Candidate(tuple(names), score * (0.95 if says(stem, SECONDARY) else 1), reason)
        for (stem, score, reason), names in groups.items()
    ]


def _from_preset(family: Family, layout: str | None, patterns: tuple[str, ...]) -> list[Candidate]:
    found = []
    for rank, pattern in enumerate(patterns):
        columns = family.columns.items()
        if names := tuple(name for name, c in columns if is_named(c.name, pattern)):
            reason = f"known from the {layout} layout"
            found.append(Candidate(names, PRESET_SCORE - rank, reason, known=True))
    return list({candidate.names: candidate for candidate in reversed(found)}.values())


def find_candidates(
    catalog: Catalog, row: int | None, modelled: bool = False
) -> dict[str, list[Candidate]]:
    """For each role, the groups of columns worth reading, the likeliest first.

    Columns called "expected" and the like count only in files that are `modelled`.
    """
    candidates: dict[str, list[Candidate]] = {role: [] for role in RULES}
    for family in catalog.families:
        preset = preset_for(family, row)
        for role, found in candidates.items():
            if preset.roles is None:
                found += _detected(family, role, modelled)
            elif preset.added and role not in preset.roles:
                added = {name: family.columns[name] for name in preset.added}
                found += _detected(Family(family.sheets, added), role, modelled)
            else:
                # A plant's own sensors come before a weather station's.
                penalty = 0 if "power" in preset.roles else PRESET_SCORE - 8
                found += [
                    replace(c, score=c.score - penalty)
                    for c in _from_preset(family, preset.name, preset.roles.get(role, ()))
                ]
    tags = {role: _tags(found) for role, found in candidates.items()}

    def order(role: str, candidate: Candidate) -> tuple[float, int, list[str]]:
        # Among equals, prefer a column tagged like the others: T_GND beside POA_GND and PAC_GND.
        its_tags = _tags([candidate])
        shared = sum(bool(its_tags & theirs) for other, theirs in tags.items() if other != role)
        return -candidate.score, -shared, sorted(candidate.names)

    return {
        role: _shortlist(role, sorted(found, key=partial(order, role)))
        for role, found in candidates.items()
    }


def _tags(found: list[Candidate]) -> set[str]:
    """Words in the best candidates' names that are not quantities, and so may name a place or source."""
    best = max((candidate.score for candidate in found), default=0)
    names = [name for candidate in found if candidate.score == best for name in candidate.names]
    words = {word for name in names for word in words_of(name).split() if len(word) > 2}
    return {word for word in words if not re.fullmatch(VOCABULARY, word)}


def _shortlist(role: str, found: list[Candidate]) -> list[Candidate]:
    """The first few candidates, all that tie with the first, and every inverter."""

    def is_needed(candidate: Candidate) -> bool:
        if role == "power":
            inverter = candidate.is_ac and says(candidate.names[0], INVERTER)
            return inverter or candidate.kind == found[0].kind
        return candidate.score == found[0].score > UNCLEAR

    if role == "power" and found and found[0].score >= UNCLEAR:
        found = [c for c in found if not says(c.names[0], RUNNING)]
    return [c for n, c in enumerate(found) if n < MAX_GROUPS or is_needed(c)]


def device_candidates(found: list[Candidate]) -> list[Candidate]:
    """The power columns that may be single inverters."""
    usable = [c for c in found if c.is_ac and not c.known]
    named = [c for c in usable if says(c.names[0], INVERTER)]
    named = named if sum(len(c.names) for c in named) > 1 else []
    return named or [c for c in usable if len(c.names) > 1][:1]


def power_factor_columns(catalog: Catalog) -> list[str]:
    pattern = any_word("power factor|pf|cos phi")
    return [name for name in catalog.columns if re.search(pattern, words_of(name))]
