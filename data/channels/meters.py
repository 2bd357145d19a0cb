"""Decide which power columns are parts to add up, which are totals, and which are duplicates."""

from dataclasses import dataclass, field

import numpy as np

from ..messages import Note, as_subject, quoted
from .candidates import Candidate, says
from .channel import SUNSHINE, AlignedColumns, Names, quantile, rival_note
from .role_words import DEVICE, INVERTER, METER, TOTAL

ONE_PLANT = (0.5, 1.3)  # power in full sun over the DC capacity
SAME_POWER = 0.03  # two meters on one line, or a total against its parts
LOSSES = 0.06  # an upper bound on the losses between the inverters and the meter
FULL_PLANT = 1.05  # the most that a sum of meters may give in full sun, over the DC capacity
MAX_RIVALS = 4


@dataclass
class PowerChoice:
    used: Names
    parts: Names = ()  # columns that add up to it
    rivals: list[Names] = field(default_factory=list)
    guessed_sum: bool = False


def _joined(groups: list[Names]) -> Names:
    return tuple(name for names in groups for name in names)


class Meters:
    def __init__(self, aligned: AlignedColumns, capacity: float | None) -> None:
        self.aligned, self.capacity = aligned, capacity
        # A reversed sign is another matter, which has its own check.
        self._power = {name: np.abs(values) for name, values in aligned.values.items()}
        self._levels = {name: self._full_sun(values) for name, values in self._power.items()}

    def _full_sun(self, power: np.ndarray) -> float:
        poa = self.aligned.poa
        if poa is None:
            return float(np.nan_to_num(quantile(power, 0.98)))
        sunny = poa > SUNSHINE
        return float(np.nan_to_num(quantile(1000 * power[sunny] / poa[sunny], 0.75)))

    def level(self, names: Names) -> float:
        """The power in full sun, in kW."""
        return sum(self._levels[name] for name in sorted(names))

    def _fits(self, names: Names) -> bool:
        share = self.level(names) / self.capacity if self.capacity else 0
        return ONE_PLANT[0] < share < ONE_PLANT[1]

    def _sum(self, names: Names) -> np.ndarray:
        return np.sum([self._power[name] for name in sorted(names)], axis=0)

    def gap(self, one: Names, other: Names) -> float:
        """The typical relative difference between two sums of columns, while the first produces."""
        ours, theirs = self._sum(one), self._sum(other)
        running = ours > 0.2 * quantile(ours, 0.98)
        return quantile(np.abs(theirs[running] / ours[running] - 1), 0.6)

    def _runs_at_night(self, names: Names) -> bool:
        poa, power = self.aligned.poa, self._sum(names)
        if poa is None or says(names[0], INVERTER):
            return False
        return quantile(power[poa < 5], 0.7) > 0.2 * quantile(power[poa > SUNSHINE], 0.7)

    def _parts_of(self, top: Names, others: list[Names], tolerance: float) -> list[Names]:
        smaller = [names for names in others if not self.gap(top, names) < SAME_POWER]
        for parts in (others, smaller):
            if len(parts) > 1 and self.gap(top, _joined(parts)) < tolerance:
                return parts
        return []

    def _choose_among(self, groups: list[Names], labelled: bool) -> PowerChoice:
        """Add the groups up, or pick one. `labelled`: their names differ only by a number or a letter."""
        together = _joined(groups)
        if len(groups) == 1:
            return PowerChoice(together)
        top, *others = sorted(groups, key=lambda names: (-self.level(names), names))
        # Numbered devices may be sized 2, 1 and 1, so one is only a total if it matches their sum exactly.
        exact = labelled and not self._fits(top)
        parts = self._parts_of(top, others, 0.001 if exact else SAME_POWER)
        devices = all(says(names[0], DEVICE) for names in groups)
        if not labelled and [names for names in groups if says(names[0], TOTAL)] == [top]:
            add = False
        elif self._fits(together):
            add = True
        elif self._fits(top):  # but inverters never measure each other's power
            add = labelled and not parts and says(top[0], INVERTER)
        else:
            copies = not labelled and any(self.gap(top, names) < 0.001 for names in others)
            add = (labelled or devices) and not parts and not copies
        if add:
            guessed = not labelled and (self._fits(top) or not self._fits(together))
            return PowerChoice(together, rivals=[top] * guessed, guessed_sum=guessed)
        least = 0.7 * self.level(top)
        rivals = [top, *(n for n in others if n not in parts and self.level(n) > least)]
        twins = [names for names in rivals if not self.gap(top, names) > 2 * LOSSES]
        if any(len(names) == 1 for names in twins):  # a total, rather than the sum of its parts
            parts = parts or [n for n in twins if len(n) > 1 and self.gap(top, n) < SAME_POWER][:1]
            twins, rivals = ([n for n in pool if n not in parts] for pool in (twins, rivals))
        # Of near equals take the one with the fewest gaps, then the lowest: it is nearest the grid.
        used = min(twins, key=lambda n: (np.isnan(self._sum(n)).mean().round(2), self.level(n), n))
        rivals.remove(used)
        if not self._fits(top) and not parts:  # nothing shows that they are not parts
            rivals = [*(names for names in (top, *others) if names != used), together]
        return PowerChoice(used, _joined(parts), rivals)

    def choose(self, tied: list[Candidate]) -> PowerChoice:
        """Choose the plant's power among candidates of one kind."""
        solar = [c for c in tied if not self._runs_at_night(c.names)] or tied
        alive = [c for c in solar if self.level(c.names) or says(c.names[0], DEVICE)] or solar[:1]
        inner = [self._choose_among([(name,) for name in c.names], labelled=True) for c in alive]
        outer = self._choose_among([choice.used for choice in inner], labelled=False)
        for choice in inner:
            if choice.used == outer.used:
                outer.parts = outer.parts or choice.parts
                outer.rivals += choice.rivals
        return outer

    def _is_rival(self, used: Names, other: Names, inverters: Names) -> bool:
        """Whether a column with a less likely name could be the plant's power."""
        if self._runs_at_night(other) or not self.level(other):
            return False
        if self.level(other) > (1 + LOSSES) * self.level(used):
            return self._fits(other)
        upstream = says(other[0], INVERTER)
        if inverters and says(inverters[0], INVERTER):
            upstream |= self.gap(other, inverters) < 0.002
        return not upstream and self.gap(used, other) < 2 * LOSSES

    def _is_dc_of(self, used: Names, other: Names) -> bool:
        """Whether `used`, whose name does not say AC, runs a few percent above `other`, as DC would."""
        if len(used) > 1 or len(other) > 1 or says(used[0], f"ac|pac|{METER}"):
            return False
        below = 1.01 * self.level(other) < self.level(used)
        return (
            below
            and self.gap(used, other) < LOSSES
            and says(other[0], f"ac|pac|active|output|{INVERTER}")
        )

    def _is_second_meter(self, used: Names, other: Names) -> bool:
        """Whether a smaller column could be a second meter, for the rest of the plant."""
        if says(used[0], f"{TOTAL}|site|plant") or says(other[0], f"{INVERTER}|phase|l"):
            return False
        share = self.level(other) / (self.level(used) or np.inf)
        room = not self.capacity or self.level((*used, *other)) < FULL_PLANT * self.capacity
        return room and 0.01 < share < 1 - 2 * LOSSES and not self._runs_at_night(other)

    def settle(self, found: list[Candidate]) -> tuple[Names, Names, list[Note]]:
        """The columns to add up, the devices' columns, and notes. `found` has the likeliest first."""
        kinds = sorted({c.kind for c in found}, key=lambda kind: kind != found[0].kind)
        best, *lesser = (self.choose([c for c in found if c.kind == kind]) for kind in kinds)
        used, lesser = best.used, sorted(lesser, key=lambda choice: choice.used)
        if ac := next((r for r in lesser if self._is_dc_of(used, r.used)), None):
            lesser = [PowerChoice(used), *(r for r in lesser if r is not ac)]
            used = ac.used
        inverters = self.inverters([c for c in found if not set(c.names) & set(used)])
        devices = used if len(used) > 1 else inverters or best.parts
        outranked = [r.used for r in lesser if self._is_rival(used, r.used, inverters)]
        copies = [
            n for n in (*best.rivals, *outranked) if np.array_equal(self._sum(n), self._sum(used))
        ]
        rivals = [names for names in (*best.rivals, *outranked) if names not in copies][:MAX_RIVALS]
        if rest := _joined([r.used for r in lesser if self._is_second_meter(used, r.used)]):
            text = (
                f"{as_subject(used)} used as the plant's power, but {quoted(rest)} could be another "
                "part of the plant. Choose whether to add them up."
            )
            choices = [used, (*used, *rest), *rivals]
            return used, devices, [rival_note("power", text, choices, doubtful=True)]
        if not rivals:
            return used, devices, []
        doubtful = any(self.gap(used, names) > 0.01 for names in best.rivals) or any(
            self.level(names) > (1 + LOSSES) * self.level(used) for names in outranked
        )
        if best.guessed_sum:
            text = (
                f"{quoted(used)} are added up as the plant's power, but {quoted(rivals[0])} "
                "alone could be all of it. Choose which."
            )
        else:
            others = [name for name in dict.fromkeys(_joined(rivals)) if name not in used]
            text = f"{as_subject(used)} used as the plant's power, but {quoted(others)} could be it"
            gap = self.gap(used, rivals[0])
            text += f": they differ by {gap:.1%}." if gap > 0.0005 else "."
        return used, devices, [rival_note("power", text, [used, *rivals], doubtful)]

    def inverters(self, found: list[Candidate]) -> Names:
        """The likeliest set of two or more devices among the candidates."""
        named = [c for c in found if says(c.names[0], INVERTER) and not says(c.names[0], TOTAL)]
        for pool in (named, found):
            for kind in dict.fromkeys(c.kind for c in pool):
                choice = self.choose([c for c in pool if c.kind == kind])
                if len(names := choice.parts or choice.used) > 1:
                    return names
        return ()
