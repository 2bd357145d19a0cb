"""Weigh a note: run the test again under each of its mends, and see how far the ratio moves."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ...data.messages import Level, Mend, Note, count
from ...models.spans import Span

NEGLIGIBLE = 0.002  # a note that moves the ratio by less is lowered to "info"
MATERIAL = 0.004  # a fault that moves it by more withholds the verdict, even if pass or fail stays
MOST_MENDS = 6


@dataclass(frozen=True)
class Ratio:
    label: str
    span: Span
    value: float


Rerun = Callable[[Mend], list[Ratio]]


@dataclass(frozen=True)
class Weighed:
    note: Note
    withheld: frozenset[str] = frozenset()  # the labels of the intervals that get no verdict


@dataclass(frozen=True)
class _Move:
    """One interval's ratio before and after one mend."""

    mend: Mend
    before: Ratio
    after: float | None  # None where the mend leaves no ratio

    @property
    def size(self) -> float:
        return math.inf if self.after is None else abs(self.after - self.before.value)

    def flips(self, threshold: float) -> bool:
        return self.after is None or (self.after >= threshold) != (self.before.value >= threshold)


def _overlap(one: Span, other: Span) -> int:
    return min(one[1], other[1]) - max(one[0], other[0])


def counterpart(ratio: Ratio, others: list[Ratio]) -> float | None:
    """The value of the other ratio whose interval overlaps this one's most. A mend may move the dates."""
    same = max(others, key=lambda other: _overlap(other.span, ratio.span), default=None)
    return same.value if same and _overlap(same.span, ratio.span) > 0 else None


def _moves(note: Note, concerned: list[Ratio], rerun: Rerun) -> list[_Move]:
    moves = []
    for mend in note.mends[:MOST_MENDS]:
        mended = rerun(mend)
        for ratio in concerned:
            moves.append(_Move(mend, ratio, counterpart(ratio, mended)))
    # A mend that leaves no ratio counts only if the note is a fault and no other mend gives one.
    measured = {move.before for move in moves if move.after is not None}
    return [
        move
        for move in moves
        if move.after is not None or not (note.question or move.before in measured)
    ]


def _effect_text(move: _Move, several: bool) -> str:
    mend = move.mend
    how = "Without these times" if "exclusions" in mend.settings else f'With "{mend.label}"'
    where = f" in the interval from {move.before.label}" if several else ""
    if move.after is None:
        return f"{how} there is no ratio{where}, so the effect is not known."
    if move.size < 0.00005:
        return "This does not move the ratio."
    return f"{how} the ratio{where} is {move.after:.4f}, not {move.before.value:.4f}."


def weigh(note: Note, ratios: list[Ratio], threshold: float, rerun: Rerun) -> Weighed:
    """Add the note's effect to its text, set its level by that effect, and list the verdicts it withholds."""
    if note.settled or (note.level == "info" and not note.question):
        return Weighed(note)
    concerned = [
        ratio
        for ratio in ratios
        if not note.spans or any(_overlap(span, ratio.span) > 0 for span in note.spans)
    ]
    if not concerned:
        text = f"{note.text} This is outside the tested intervals."
        return Weighed(replace(note, text=text, level="info", effect=0.0))
    moves = _moves(note, concerned, rerun)
    limit = math.inf if note.question else MATERIAL
    withheld = {move.before for move in moves if move.flips(threshold) or move.size > limit}
    flipping = any(move.flips(threshold) and move.after is not None for move in moves)
    could_flip = {
        ratio for ratio in concerned if note.possible_effect > abs(ratio.value - threshold)
    }
    withheld |= (
        set(concerned) if note.level == "error" or note.possible_effect > limit else could_flip
    )

    sentences, effect = [note.text], None
    if moves:
        largest = max(moves, key=lambda move: (move.before in withheld, move.size))
        sentences.append(_effect_text(largest, len(ratios) > 1))
        effect = None if largest.after is None else largest.after - largest.before.value
    if flipping:
        sentences.append("That changes pass or fail.")
    elif could_flip:
        sentences.append("This could change pass or fail.")
    if withheld and len(ratios) > 1:
        sentences.append(f"It holds back the verdict of {count(len(withheld), 'interval')}.")

    level: Level = note.level
    largest_effect = max([note.possible_effect, *(move.size for move in moves)])
    if withheld:
        level = "error"
    elif (moves or note.question) and largest_effect < NEGLIGIBLE:
        level = "info"
    weighed = replace(note, text=" ".join(sentences), level=level, effect=effect)
    return Weighed(weighed, frozenset(ratio.label for ratio in withheld))
