"""The verdict, the ratio and a few facts: what the page, the report and the command show first."""

from dataclasses import dataclass

import numpy as np

from ....data.messages import count
from ...analysis import Analysis
from ...capacity.expected import KIND_LABELS
from ...capacity.uncertainty import Verdict
from ...samples.dc_capacity import capacity_text
from ...verdicts.judgement import verdicts
from ...verdicts.progress import progress
from ..writing.number_text import decimals_for, estimate, with_interval
from ..writing.phrases import reported_at
from . import findings

_NO_VERDICT = "No verdict"


@dataclass(frozen=True)
class Headline:
    verdict: str
    tone: str  # good, warning or error; empty where no verdict is asked for
    ratio: str  # as "value ± half the 95 % interval"
    facts: dict[str, str]


def _needed(analysis: Analysis) -> dict[str, str]:
    facts = {"Needed": f"points for {findings.minimum_text(analysis.study)}"}
    if more := len(analysis.points.intervals) == 1 and progress(analysis).more_days:
        facts["Still to come"] = f"about {count(more, 'day')}"
    return facts


def verdict_tally(judged: list[Verdict], threshold: float | None) -> str:
    """One test's verdict, or how many of several have each."""
    if len(judged) == 1:
        (verdict,) = judged
        if verdict.passed is not None or (verdict.incomplete and threshold):
            return findings.verdict_text(verdict)
        return "Provisional: no verdict" if verdict.provisional else _NO_VERDICT
    tally = {
        "pass": sum(verdict.passed is True for verdict in judged),
        "fail": sum(verdict.passed is False for verdict in judged),
        "provisional": sum(verdict.provisional and not verdict.incomplete for verdict in judged),
        "incomplete": sum(verdict.incomplete for verdict in judged if threshold),
    }
    text = ", ".join(f"{size} {name}" for name, size in tally.items() if size) or _NO_VERDICT
    dependent = sum(verdict.by_exclusions for verdict in judged)
    return text + f"; {dependent} only with the exclusions" * bool(dependent)


def _one_test(analysis: Analysis, n: int) -> tuple[str, dict[str, str]]:
    key, interval = analysis.test.model, analysis.points.intervals[n]
    capacity = analysis.test.capacities(key).values[n]
    bounds = analysis.test.sampling_bounds(key)[n]
    verdict, reporting = verdicts(analysis, key)[n], interval.reporting
    assert reporting
    facts = {
        "Ratio (95 %)": with_interval(capacity.ratio, verdict.total, analysis.test.threshold),
        "Measured": f"{with_interval(capacity.measured[0], bounds.measured)} kW",
        "Expected": f"{with_interval(capacity.expected[0], bounds.expected)} kW",
        "Reported at": reported_at(analysis.study, reporting),
        "Points": f"{len(interval.points):,} on {count(len(interval.days), 'day')}, from {interval.label}",
    }
    if verdict.incomplete and analysis.test.threshold:
        facts |= _needed(analysis)
    settled = verdict.too_close is False and verdict.enough_data and not verdict.by_exclusions
    return "warning" if not settled else "good" if verdict.passed else "error", facts


def _many_tests(analysis: Analysis) -> tuple[str, dict[str, str]]:
    key = analysis.test.model
    ratios = [capacity.ratio for capacity in analysis.test.capacities(key).values.values()]
    all_pass = all(v.passed and not v.by_exclusions for v in verdicts(analysis, key).values())
    facts = {
        "Median ratio": f"{np.median(ratios):.3f}",
        "Range": f"{min(ratios):.3f} to {max(ratios):.3f}",
        "Intervals": f"{len(ratios):,} of {len(analysis.points.intervals):,} gave a ratio",
    }
    return "good" if all_pass else "warning", facts


def headline(analysis: Analysis) -> Headline:
    key, threshold = analysis.test.model, analysis.test.threshold
    if not (capacities := analysis.test.capacities(key).values):
        if all(interval.is_short(analysis.study) for interval in analysis.points.intervals):
            return Headline("Incomplete", "warning", "None", _needed(analysis))
        return Headline("No ratio", "warning", "None", {})
    tone, facts = _many_tests(analysis) if len(capacities) > 1 else _one_test(analysis, *capacities)
    verdict = verdict_tally(list(verdicts(analysis, key).values()), threshold)
    ratio = float(np.median([capacity.ratio for capacity in capacities.values()]))
    widths = [(v.total[1] - v.total[0]) / 2 for v in verdicts(analysis, key).values() if v.total]
    bounds = (ratio - np.median(widths), ratio + np.median(widths)) if widths else None
    text = estimate(ratio, bounds, threshold)
    if bounds:
        text += f" ± {np.median(widths):.{decimals_for(ratio, bounds, threshold)}f}"
    if before := findings.without_exclusions(analysis):
        first, *rest = facts.items()
        facts = dict([first, ("Without exclusions", before), *rest])
    facts["Test"] = (
        f"{analysis.library[key].label}, against {KIND_LABELS[analysis.test.expected.kind]}"
    )
    if estimated := analysis.reading.estimated_capacity:
        facts["DC capacity"] = f"{capacity_text(estimated)}, estimated"
    if threshold:
        facts["Threshold"] = f"{threshold:g}"
    return Headline(verdict, "" if verdict == _NO_VERDICT else tone, text, facts)
