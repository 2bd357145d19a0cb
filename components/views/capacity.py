"""The capacity test: ratios, verdicts and their dependence on the reporting wind."""

from ...service.capacity.expected import KIND_LABELS
from ...service.reexports import MODELS
from ...service.results import findings, tables
from ...service.verdicts.judgement import verdicts
from ..blocks import Action, Block, Chart, Grid, Text
from ..figures import intervals as interval_figures
from ..figures import wind as wind_figures
from .context import Context
from .cross_checks import cross_checks, other_procedures
from .doubts import doubt_charts
from .interval import power_chart


def ratio_chart(context: Context, half: bool = False) -> Chart:
    analysis = context.analysis
    keys, points, tested = analysis.study.models, analysis.points, analysis.test_model
    with_bars = keys if len(points.fitted) == 1 else [tested]
    tolerance = analysis.study.test.tolerance
    threshold = (
        None if analysis.expected.kind == "reference" or tolerance is None else 1 - tolerance
    )
    drawn = interval_figures.ratios(
        points.intervals,
        {key: analysis.capacities(key).values for key in keys},
        {key: verdicts(analysis, key) for key in with_bars},
        threshold,
    )
    reading = (
        f"Measured capacity over that of {KIND_LABELS[analysis.expected.kind]}. Bars are 95 % "
        f"intervals{'' if with_bars == keys else f' for {MODELS[tested].label}'}."
    )
    return Chart(
        "overview-ratios" if half else "ratios",
        "Capacity ratio per interval",
        reading,
        drawn,
        "interval",
        half,
    )


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    context.require_fits()
    intervals = analysis.points.intervals
    found = {key: analysis.capacities(key).values for key in analysis.study.models}
    found = {key: values for key, values in found.items() if values}
    actions: tuple[Action, ...] = ()
    if analysis.expected.kind == "reference":
        actions = (Action("Upload expected data", {"upload": "expected"}),)
    elif analysis.study.test.tolerance is None:
        actions = (Action("State a tolerance", {"reveal": "test.tolerance"}),)
    blocks: list[Block] = [
        *context.doubts(),
        Text(findings.ratio_finding(analysis), actions, "Result"),
        *doubt_charts(context),
        ratio_chart(context),
        Grid(
            "capacities", "Capacities and ratios", tables.capacities(analysis),
            "Low and high bound a 95 % interval from resampling days; they are empty with too few days.",
        ),
        *other_procedures(context),
        *cross_checks(context),
    ]  # fmt: skip
    if found and analysis.points.has_wind:
        blocks += [
            Chart(
                "sweep",
                "Capacity against reporting wind",
                "One line per interval. Where measured capacity rises with wind and expected "
                "capacity does not, the ratio depends on the wind you report at.",
                wind_figures.sweep(intervals, found),
                "interval",
            ),
            Chart(
                "slopes",
                "How far reporting wind moves the ratio",
                "One point per interval: the slope of its ratio from 0 to 5 m/s. Zero means no bias.",
                wind_figures.slopes(intervals, found),
                "interval",
            ),
        ]
    return [
        *blocks,
        power_chart(context),
        Grid("tallies", "Filter tallies of both sides", tables.tallies(analysis)),
    ]
