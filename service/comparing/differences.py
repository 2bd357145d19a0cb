"""Which differences between the studies are beyond their intervals, and which cannot be judged."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from ...data.messages import count, quoted
from .side_by_side import QUANTITIES, Compared, SideBySide

_MOST_CLAUSES = 5  # a fleet's differences are counted, not listed
Pair = tuple[Compared, Compared]


def _is_in_error(study: Compared, key: str) -> bool:
    """One provisional interval is enough for the ratio. The other figures pool all intervals."""
    if not (test := study.summary.test):
        return any(note.level == "error" and not note.accepted for note in study.summary.notes)
    provisional = [interval.verdict.provisional for interval in test.intervals.values()]
    return any(provisional) and (key == "ratio" or all(provisional))


def _on_the_test(key: str, pair: Pair) -> str:
    one, other = (study.summary for study in pair)
    assert one.test and other.test and one.study and other.study
    if key == "rmse_fraction" and one.test.period != other.test.period:
        return "their points are averages over different periods"
    if key == "ratio" and "reference" in (one.test.expected_kind, other.test.expected_kind):
        if one.test.expected_kind != other.test.expected_kind:
            return "one has a simulation, and the other the built-in reference"
        if one.test.capacity_is_estimated or other.test.capacity_is_estimated:
            return "the built-in reference rests on an estimated DC capacity"
        if one.study.reference != other.study.reference:
            return "their built-in references assume different values"
    if key == "wind_slope" and not one.shares_a_sensor(other, "wind_speed"):
        heights = {one.study.site.wind_height_m, other.study.site.wind_height_m}
        if len(heights) > 1 or None in heights:
            return "their anemometers are not known to be at one height"
    return ""


def _on_the_heat(key: str, pair: Pair) -> str:
    one, other = (study.summary for study in pair)
    assert one.study and other.study
    sources = {study.heat.source for study in pair if study.heat}
    if "power" in sources and key != "cooling":
        return "without module temperature, the level of heat loss is assumed"
    if len(sources) > 1:
        return "they are found in different ways"
    if (
        "power" not in sources
        and one.study.temperature.cell_offset != other.study.temperature.cell_offset
    ):
        return "the cells are taken to be unequally far above the module's back"
    codes = {note.code for summary in (one, other) for note in summary.notes}
    if "coefficients_unstable" in codes and one.dates != other.dates:
        return (
            "their dates differ, and the season moves the coefficients by more than these intervals"
        )
    factors = {study.wind_factor for study in pair}
    is_one_wind = None not in factors or (
        len(factors) == 1 and one.shares_a_sensor(other, "wind_speed")
    )
    if key != "u_c" and not is_one_wind:  # Uc is the loss in calm air, at any height
        return "an anemometer's height is not stated"
    return ""


def _obstacle(key: str, pair: Pair) -> str:
    """Why the two cannot be compared in this quantity; empty if they can."""
    if any(_is_in_error(study, key) for study in pair):
        return "an error in the data is not answered"
    if not all(study.estimates[key].bounds for study in pair):
        return "too few days give no interval"
    return (_on_the_heat if key in ("cooling", "u_c", "u_v") else _on_the_test)(key, pair)


class Judged(NamedTuple):
    higher: str
    lower: str
    beyond_intervals: bool | None
    not_comparable: str | None  # the reason


def _judged(studies: list[Compared], key: str) -> Iterator[Judged]:
    having = [study for study in studies if key in study.estimates]
    for higher, lower in combinations(sorted(having, key=lambda s: -s.estimates[key].value), 2):
        obstacle = _obstacle(key, (higher, lower))
        is_clear = higher.estimates[key].is_clearly_above(lower.estimates[key])
        yield Judged(higher.name, lower.name, None if obstacle else is_clear, obstacle or None)


def pairs(together: SideBySide) -> pd.DataFrame:
    rows = [(key, *pair) for key in QUANTITIES for pair in _judged(together.studies, key)]
    table = pd.DataFrame(rows, columns=["quantity", *Judged._fields])
    return table.astype({"beyond_intervals": "boolean"})


def _beyond_text(judged: list[Judged]) -> str:
    comparable, above = [pair for pair in judged if not pair.not_comparable], dict[str, list[str]]()
    for pair in comparable:
        if pair.beyond_intervals:
            above.setdefault(pair.higher, []).append(pair.lower)
    if not above:
        return "None." * bool(comparable)
    clauses = [f'"{name}" is above {quoted(lower)}' for name, lower in above.items()]
    if len(clauses) <= _MOST_CLAUSES:
        return f"{'; '.join(clauses)}."
    clear = sum(map(len, above.values()))
    return f"{clear:,} of {count(len(comparable), 'pair')}. At the top, {clauses[0]}."


def _obstacles_text(judged: list[Judged]) -> str:
    by_obstacle: dict[str, list[str]] = {}
    for pair in sorted(judged, key=lambda pair: sorted(pair[:2])):
        if pair.not_comparable:
            named = '"{}" and "{}"'.format(*sorted(pair[:2]))
            by_obstacle.setdefault(pair.not_comparable, []).append(named)

    def which(named: list[str]) -> str:
        if len(named) == len(judged) > 1:
            return "Any two"
        return "; ".join(named) if len(named) < 3 else count(len(named), "pair")

    return " ".join(f"{which(named)}: {obstacle}." for obstacle, named in by_obstacle.items())


def findings(together: SideBySide) -> pd.DataFrame:
    """In words. Quantities of which the same is said share a row, and an empty column is left out."""
    labels: dict[tuple[str, str], list[str]] = {}
    for key, quantity in QUANTITIES.items():
        if judged := list(_judged(together.studies, key)):
            labels.setdefault((_beyond_text(judged), _obstacles_text(judged)), []).append(
                quantity.label
            )
    rows = [(", ".join(names), *texts) for texts, names in labels.items()]
    table = pd.DataFrame(rows, columns=["Quantity", "Beyond the intervals", "Not comparable"])
    return table.loc[:, (table != "").any()]
