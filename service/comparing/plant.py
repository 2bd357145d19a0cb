"""The blocks of one plant, rolled up: summed measured over summed expected capacity."""

from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from ...data.messages import count, quoted
from ..capacity.uncertainty import Verdict
from ..results.capacity.headline import verdict_tally
from .summary import IntervalTest, Summary

_ROUNDING = 0.0015  # of the shares' sum, such as three of 33.3 %. It moves the ratio by as much.


@dataclass(frozen=True)
class Plant:
    name: str = ""
    intervals: dict[str, IntervalTest] = field(default_factory=dict)  # empty if there is no ratio
    threshold: float | None = None
    remarks: list[str] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        return verdict_tally([test.verdict for test in self.intervals.values()], self.threshold)


def _summed(blocks: list[IntervalTest], threshold: float | None) -> IntervalTest:
    """The blocks' errors are taken as wholly shared, as those of one pyranometer and one sky are.

    Their half-widths then add up, each in proportion to its expected capacity. No correlation between
    the blocks could give a wider interval, and many blocks give no narrower one than a single block.
    """
    expected, verdicts = [block.expected_kw for block in blocks], [b.verdict for b in blocks]

    def mean(values: list[float | None]) -> float | None:
        return None if None in values else float(np.average(np.array(values), weights=expected))

    measured = sum(block.measured_kw for block in blocks)
    ratio, before = measured / sum(expected), mean([block.before_exclusions for block in blocks])
    width = mean([v.total and (v.total[1] - v.total[0]) / 2 for v in verdicts])
    down, up = np.average([block.could_move for block in blocks], axis=0, weights=expected)
    # A warning that cannot change its own block's verdict may yet change the plant's.
    in_doubt = threshold is not None and ratio - down < threshold <= ratio + up
    verdict = Verdict(
        sensors=mean([v.sensors for v in verdicts]) or 0,
        total=None if width is None else (ratio - width, ratio + width),
        enough_data=all(v.enough_data for v in verdicts),
        incomplete=any(v.incomplete for v in verdicts),
        provisional=in_doubt or any(v.provisional for v in verdicts),
    )
    if threshold and not (verdict.provisional or verdict.incomplete):
        verdict = verdict.against(threshold, ratio)
        verdict = replace(verdict, by_exclusions=bool(before and before < threshold <= ratio))
    return IntervalTest(measured, sum(expected), verdict, before, (down, up))


def _shared_meter(blocks: dict[str, Summary]) -> list[str]:
    pairs = (
        [a, b] for a, b in combinations(blocks, 2) if blocks[a].shares_a_sensor(blocks[b], "power")
    )
    return next(pairs, [])


def _why_unjudged(blocks: dict[str, Summary], share: float) -> str:
    thresholds = {block.test and block.test.threshold for block in blocks.values()}
    if share < 1 - _ROUNDING:
        return f"The blocks' shares sum to {100 * share:.4g} %, so the plant gets no verdict."
    if twice := _shared_meter(blocks):
        return (
            f"{quoted(twice)} read the same power, which then counts twice, so the plant gets no "
            "verdict. Give each block its own columns."
        )
    if len(thresholds) > 1 or None in thresholds:
        return "The plant's verdict needs each block's DC capacity and expected data, and one tolerance."
    return ""


def _matched(blocks: list[dict[str, IntervalTest]]) -> dict[str, list[IntervalTest]]:
    """The blocks' tests by interval. Single tests belong together even if their dates differ."""
    if all(len(block) == 1 for block in blocks):
        return {min(map(min, blocks)): [test for block in blocks for test in block.values()]}
    shared = set.intersection(*map(set, blocks))
    return {label: [block[label] for block in blocks] for label in sorted(shared)}


def roll_up(summaries: dict[str, Summary]) -> Plant:
    """Of the studies that state a share. It has no intervals if they are not a plant's blocks."""
    shares = {
        name: share
        for name, summary in summaries.items()
        if summary.study and (share := summary.study.expected.share) and share < 1
    }
    blocks, share = {name: summaries[name] for name in shares}, sum(shares.values())
    is_whole = abs(share - 1) <= _ROUNDING
    if len(blocks) < 2 or (not is_whole and _shared_meter(blocks)):  # versions of one block's test
        return Plant()
    if share > 1 + _ROUNDING:
        text = (
            f"The blocks' shares sum to {100 * share:.4g} %, so they are not rolled up. Check each."
        )
        return Plant(remarks=[text])
    tests = {name: b.test for name, b in blocks.items() if b.test and b.test.intervals}
    if lacking := [name for name in blocks if name not in tests]:
        return Plant(
            remarks=[f"The plant has no ratio, because there is none for {quoted(lacking)}."]
        )
    matched = _matched([test.intervals for test in tests.values()])
    remarks = [why] if (why := _why_unjudged(blocks, share)) else []
    threshold = None if why else next(iter(tests.values())).threshold
    if len(matched) < (most := max(len(test.intervals) for test in tests.values())):
        remarks.append(
            f"The blocks share {count(len(matched), 'interval')} with a ratio, of up to {most}. The "
            "plant's ratio rests on those alone; give them one first day and one interval length."
        )
    intervals = {label: _summed(each, threshold) for label, each in matched.items()}
    if any(intervals[label].verdict.provisional for label in matched):
        remarks.append(
            "The plant's ratio is provisional: the blocks have errors, or warnings that together could "
            "change its verdict. Answer them in each block's study."
        )
    part = "the plant" if is_whole else f"{100 * share:.4g} % of the plant"
    return Plant(f"{count(len(blocks), 'block')} together: {part}", intervals, threshold, remarks)
