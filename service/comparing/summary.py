"""All that a comparison needs of one study. It holds no samples, and can be sent between processes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import pandas as pd

from ...data.messages import InputError, Note
from ...data.table import Table
from ...models.fitting.pooling import median_of
from ...models.spans import DAY
from ..analysis import Analysis
from ..capacity.expected import KIND_LABELS
from ..capacity.expected.matching import share_text
from ..capacity.ranking import leaders
from ..capacity.uncertainty import Verdict
from ..results.capacity import findings, procedure_words
from ..results.capacity.headline import headline
from ..results.downloads import is_temperature_only, other_analyses
from ..results.inputs import provenance
from ..results.inputs.conditions import dates_of
from ..results.thermal import thermal_ranking, thermal_results
from ..results.writing.table_rows import Row, as_table, with_bounds
from ..samples.clear_sky import seconds_of
from ..settings.study import Study
from ..thermal.comparison import Comparison
from ..thermal.fit_notes import thermal_notes
from ..thermal.module_fits import ThermalAnalysis
from ..verdicts.exclusions import before_exclusions
from ..verdicts.judgement import every_note, judgement, verdicts
from ..verdicts.weighing import concerned, ratios_of
from .estimate import Estimate
from .heat import Heat, heat_at_points, heat_by_faiman, rise_by_wind


@dataclass(frozen=True)
class IntervalTest:
    """One interval's test with the contract's model."""

    measured_kw: float
    expected_kw: float
    verdict: Verdict
    before_exclusions: float | None
    could_move: tuple[float, float]  # the ratio, down and up, by the warnings that are not answered

    @property
    def ratio(self) -> Estimate:
        return Estimate(self.measured_kw / self.expected_kw, self.verdict.total)


@dataclass(frozen=True)
class TestSummary:
    points: int
    days: int
    period: int  # of one point, in seconds
    best_model: str  # its label; empty if the models cannot be ranked
    tied_models: int  # others that are not clearly worse
    rmse: Estimate | None  # the best model's on a typical unseen day, as a share of DC capacity
    wind_slope: Estimate | None
    heat: Heat | None
    intervals: dict[str, IntervalTest]  # by the first day
    verdict: str
    threshold: float | None
    without_exclusions: str
    expected_kind: str
    capacity_is_estimated: bool
    procedure: str  # in sentences
    by_model: pd.DataFrame

    @property
    def ratio(self) -> Estimate | None:
        return median_ratio(self.intervals)


@dataclass(frozen=True)
class ThermalSummary:
    prediction: str
    figures: dict[str, float]
    heat: Heat | None
    rises: pd.DataFrame


@dataclass
class Summary:
    """A refused study has the parts that could be made."""

    refusal: str = ""
    study: Study | None = None
    files: pd.DataFrame = field(default_factory=pd.DataFrame)
    simulated: bool = False
    dates: str = ""
    readings: dict[str, set[tuple[int, float]]] = field(default_factory=dict)
    test: TestSummary | None = None
    thermal: ThermalSummary | None = None
    notes: list[Note] = field(default_factory=list)  # errors and warnings

    def shares_a_sensor(self, other: "Summary", role: str) -> bool:
        """Told by the readings, since files and columns may have any name."""
        return not self.readings.get(role, set()).isdisjoint(other.readings.get(role, ()))


def median_ratio(intervals: dict[str, IntervalTest]) -> Estimate | None:
    if not (ratios := [test.ratio for test in intervals.values()]):
        return None
    return Estimate(*median_of([each.value for each in ratios], [each.bounds for each in ratios]))


def _daily_sums(table: Table, role: str) -> set[tuple[int, float]]:
    """Each column's sum on each day. No two sensors give the same to the last digit."""
    days, found = seconds_of(table) // DAY, set[tuple[int, float]]()
    for values in table.sensors.get(role, {}).values():
        sums = pd.Series(values).groupby(days).sum()
        found |= set(sums[sums > 0].items())
    return found


def _interval_tests(analysis: Analysis) -> dict[str, IntervalTest]:
    key, tests = analysis.test.model, {}
    judged, before = verdicts(analysis, key), before_exclusions(analysis, key)
    warnings = [n for n in judgement(analysis).notes if n.level == "warning" and not n.accepted]
    capacities = analysis.test.capacities(key).values
    for (n, capacity), ratio in zip(capacities.items(), ratios_of(analysis, key), strict=True):
        notes = [note for note in warnings if concerned(note, [ratio])]
        down = sum(max(-(note.effect or 0), note.possible_effect) for note in notes)
        up = sum(max(note.effect or 0, note.possible_effect) for note in notes)
        sides = float(capacity.measured[0]), float(capacity.expected[0])
        tests[ratio.label] = IntervalTest(*sides, judged[n], before[n].ratio, (down, up))
    return tests


def _wind_slope(analysis: Analysis, key: str) -> Estimate | None:
    if (effect := analysis.wind.effect_of(key)).slope is None:
        return None
    return (
        Estimate(effect.slope, effect.slope_95)
        if analysis.library[key].uses_wind
        else Estimate(0, (0, 0))
    )


@as_table
def _by_model(analysis: Analysis) -> Iterator[Row]:
    ranks = {rank.key: rank for rank in analysis.models.ranks}
    for key, capacities in findings.capacities_by_model(analysis).items():
        row: Row = {"Model": analysis.library[key].label}
        ratios = [capacity.ratio for capacity in capacities.values()]
        bounds = [verdict.total for verdict in verdicts(analysis, key).values()]
        row |= with_bounds("Ratio", "", *median_of(ratios, bounds))
        if rank := ranks.get(key):
            error = rank.held_out_fraction, rank.held_out_fraction_95
            row |= with_bounds("RMSE", "% of DC", *error, 100)
        if slope := _wind_slope(analysis, key):
            row |= with_bounds("Wind slope", "% per m/s", slope.value, slope.bounds, 100)
        yield row


def _procedure(analysis: Analysis) -> str:
    test = analysis.test
    share = share_text(analysis.study) * (test.expected.kind != "reference")
    threshold = f", at a threshold of {test.threshold:g}" if test.threshold else ""
    tested = f"{analysis.library[test.model].label}, against {KIND_LABELS[test.expected.kind]}{threshold}."
    return f"{tested}{share} {procedure_words.procedure_text(analysis)}"


def _test(analysis: Analysis) -> TestSummary:
    fitted, ranks = analysis.points.fitted.values(), analysis.models.ranks
    return TestSummary(
        points=sum(len(interval.points) for interval in fitted),
        days=sum(len(interval.days) for interval in fitted),
        period=analysis.points.period,
        best_model=analysis.library[ranks[0].key].label if ranks else "",
        tied_models=len(leaders(ranks)[1:]),
        rmse=Estimate(ranks[0].held_out_fraction, ranks[0].held_out_fraction_95) if ranks else None,
        wind_slope=_wind_slope(analysis, analysis.test.model),
        heat=heat_at_points(analysis),
        intervals=_interval_tests(analysis),
        verdict=headline(analysis).verdict,
        threshold=analysis.test.threshold,
        without_exclusions=findings.without_exclusions(analysis),
        expected_kind=analysis.test.expected.kind,
        capacity_is_estimated=bool(analysis.reading.estimated_capacity),
        procedure=_procedure(analysis),
        by_model=_by_model(analysis),
    )


def _add_test(summary: Summary, analysis: Analysis) -> None:
    notes = every_note(analysis)
    if not analysis.points.fitted:
        summary.notes += [note for note in notes if note.code != "nothing_fitted"]
        raise InputError(next(note.text for note in notes if note.code == "nothing_fitted"))
    summary.test = _test(analysis)
    summary.notes += notes


def _add_thermal(summary: Summary, analysis: Analysis) -> None:
    thermal = ThermalAnalysis(analysis)
    comparison = Comparison(thermal)
    summary.thermal = ThermalSummary(
        thermal_ranking.prediction(comparison),
        thermal_results.headlines(comparison),
        heat_by_faiman(thermal),
        rise_by_wind(thermal) if thermal.samples.has_wind else pd.DataFrame(),
    )
    told = {(note.code, note.subject) for note in summary.notes}  # as the test has weighed them
    summary.notes += [n for n in thermal_notes(comparison) if (n.code, n.subject) not in told]


def summarise(analysis: Analysis) -> Summary:
    summary = Summary(study=analysis.stated)
    try:
        summary.files = provenance.inputs(analysis)
        summary.study, table = analysis.reading.full_study, analysis.table
        summary.simulated, summary.dates = table.simulated, dates_of(analysis)
        summary.readings = {role: _daily_sums(table, role) for role in ("power", "wind_speed")}
        (_add_thermal if is_temperature_only(analysis) else _add_test)(summary, analysis)
    except InputError as refusal:
        summary.refusal = str(refusal)
    if summary.dates and not summary.thermal and "temperature" in other_analyses(analysis):
        with suppress(InputError):  # the test stands without the fits to module temperature
            _add_thermal(summary, analysis)
    summary.notes = [replace(note, mends=()) for note in summary.notes if note.level != "info"]
    return summary
