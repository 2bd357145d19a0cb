"""Weigh a note: run the test again under each of its answers, and see whether the verdict holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ...data.messages import Level, Mend, Note, count
from ...models.spans import Span, overlap
from ..analysis import Analysis

NEGLIGIBLE = 0.002  # a note that moves the ratio by less is lowered to "info"


@dataclass(frozen=True)
class Ratio:
    label: str
    span: Span
    value: float
    complete: bool = True  # the interval has the study's minimum of data


def ratios_of(analysis: Analysis, key: str) -> list[Ratio]:
    intervals, days = analysis.points.intervals, analysis.study.intervals.min_days
    return [
        Ratio(intervals[n].label, intervals[n].span, capacity.ratio, len(intervals[n].days) >= days)
        for n, capacity in analysis.test.capacities(key).values.items()
    ]


def counterpart(ratio: Ratio, others: list[Ratio]) -> Ratio | None:
    """The other ratio whose interval overlaps this one's most. A mend may move the dates."""
    same = max(others, key=lambda other: overlap(other.span, ratio.span), default=None)
    return same if same and overlap(same.span, ratio.span) > 0 else None


def concerned(note: Note, ratios: list[Ratio]) -> list[Ratio]:
    return [
        ratio
        for ratio in ratios
        if not note.spans or any(overlap(span, ratio.span) > 0 for span in note.spans)
    ]


@dataclass(frozen=True)
class Move:
    """One interval's ratio before and after one answer."""

    mend: Mend
    before: Ratio
    after: float

    @property
    def change(self) -> float:
        return self.after - self.before.value


def _with_reasons(mends: Sequence[Mend], deciding: Sequence[Mend]) -> tuple[Mend, ...]:
    """An answer that decides the verdict needs the user's own reason, if it has a place for one."""
    return tuple(
        replace(mend, needs_reason=True)
        if mend in deciding and (mend.kind == "exclude" or "accepted" in mend.settings)
        else mend
        for mend in mends
    )


@dataclass(frozen=True)
class Weigher:
    ratios: list[Ratio]
    threshold: float
    rerun: Callable[[Sequence[Mend]], list[Ratio]]  # the ratios with all of these applied

    def flips(self, move: Move) -> bool:
        return (move.after >= self.threshold) != (move.before.value >= self.threshold)

    def _moves(self, mends: Sequence[Mend], ratios: list[Ratio]) -> list[Move]:
        """Where the mends together leave enough data. A test that lacks it can still be corrected."""
        after, drops = self.rerun(mends), any(mend.kind == "exclude" for mend in mends)
        return [
            Move(mends[0], before, other.value)
            for before in ratios
            if (other := counterpart(before, after))
            if other.complete or not (before.complete or drops)
        ]

    def moves(self, note: Note) -> list[Move]:
        if note.settled or not (ratios := concerned(note, self.ratios)):
            return []
        return [
            move for mend in note.mends if mend.settings for move in self._moves([mend], ratios)
        ]

    def _effect_text(self, move: Move) -> str:
        if abs(move.change) < 0.00005:
            return "This does not move the ratio."
        where = f" in the interval from {move.before.label}" * (len(self.ratios) > 1)
        return f'With "{move.mend.label}" the ratio{where} is {move.after:.4f}, not {move.before.value:.4f}.'

    def weigh(self, note: Note) -> Note:
        """The note with its effect, the level that this deserves, and the answers that lead on."""
        if note.settled or (note.level == "info" and not note.question):
            return note
        if not (ratios := concerned(note, self.ratios)):
            return replace(
                note, weighing="This is outside the tested intervals.", level="info", effect=0.0
            )
        moves, is_wrong = self.moves(note), note.cause == "reading"
        flipping = [move for move in moves if self.flips(move)]
        could_flip = {r for r in ratios if note.possible_effect > abs(r.value - self.threshold)}
        unmeasured = set(ratios) - {move.before for move in moves} if note.mends else set()
        undecided = {move.before for move in flipping} | could_flip
        if note.cause in ("reading", "event"):
            undecided |= unmeasured  # the data is known to be at fault, by an unknown amount
        if is_wrong:
            undecided |= {move.before for move in moves if abs(move.change) >= NEGLIGIBLE}
        if note.level == "error" or (is_wrong and note.possible_effect):
            undecided = set(ratios)

        largest = max(moves, key=lambda move: (self.flips(move), abs(move.change)), default=None)
        sentences = [self._effect_text(largest)] if largest else []
        if flipping or could_flip:
            sentences.append(f"That {'changes' if flipping else 'could change'} pass or fail.")
        if unmeasured and not is_wrong:
            where = f" in {count(len(unmeasured), 'interval')}" * (len(self.ratios) > 1)
            sentences.append(f"To leave it out would leave too little data{where}.")
        if undecided and len(self.ratios) > 1:
            sentences.append(f"It holds back the verdict of {count(len(undecided), 'interval')}.")

        level: Level = "error" if undecided else note.level
        size = max([note.possible_effect, *(abs(move.change) for move in moves)])
        if not undecided and moves and not unmeasured and size < NEGLIGIBLE:
            level = "info"
        # Where the answers disagree, one that ends in a pass decides the verdict too.
        deciding = [m for m in moves if m.before in undecided and m.after >= self.threshold]
        deciding += [move for move in flipping if move.mend.kind == "exclude"]
        offered = [m for m in note.mends if is_wrong or any(move.mend is m for move in moves)]
        return replace(
            note,
            level=level,
            mends=_with_reasons(offered, [move.mend for move in deciding]),
            effect=largest.change if largest else None,
            weighing=" ".join(sentences),
            undecided=tuple(ratio.label for ratio in ratios if ratio in undecided),
        )

    def together(self, notes: list[Note]) -> list[Note]:
        """Warnings that each leave the verdict alone become errors if their answers together do not."""
        notes = list(notes)
        alone = {
            n: moves
            for n, note in enumerate(notes)
            if note.level == "warning" and not note.accepted and (moves := self.moves(note))
        }
        for direction in (1, -1):
            furthest = {
                n: max(moves, key=lambda move: direction * move.change)
                for n, moves in alone.items()
                if notes[n].level == "warning"
            }
            mends = {n: move.mend for n, move in furthest.items() if direction * move.change > 0}
            moves = self._moves(list(mends.values()), self.ratios) if len(mends) > 1 else []
            flipped = [move.before for move in moves if self.flips(move)]
            for n, mend in mends.items():
                if labels := tuple(ratio.label for ratio in concerned(notes[n], flipped)):
                    joint = "Together with the other findings, that changes pass or fail."
                    notes[n] = replace(
                        notes[n],
                        level="error",
                        mends=_with_reasons(notes[n].mends, [mend]),
                        weighing=f"{notes[n].weighing} {joint}",
                        undecided=labels,
                    )
        return notes
