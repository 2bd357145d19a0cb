"""The capacity test: ratios, verdicts and their dependence on the reporting wind."""

from dataclasses import replace

from ...service.capacity.expected import KIND_LABELS
from ...service.capacity.fits import Capacity
from ...service.reexports import MODELS
from ...service.results.capacity import findings, tables
from ...service.results.capacity.headline import headline
from ...service.verdicts.judgement import verdicts
from ..blocks import Action, Block, Chart, Fold, Grid, Result, Text
from ..figures import intervals as interval_figures
from ..figures import ratios as ratio_figures
from ..figures import wind as wind_figures
from ..figures.outliers import edge_remark
from .context import Context
from .cross_checks import cross_checks, other_procedures
from .doubts import doubt_charts
from .interval import power_chart


def _capacities(context: Context) -> dict[str, dict[int, Capacity]]:
    found = {
        key: context.analysis.test.capacities(key).values for key in context.analysis.study.models
    }
    return {key: values for key, values in found.items() if values}


def ratio_chart(context: Context, half: bool = False) -> Chart:
    analysis, found, threshold = (
        context.analysis,
        _capacities(context),
        context.analysis.test.threshold,
    )
    name, tested = "overview-ratios" if half else "ratios", analysis.test.model
    reading = f"Measured capacity over that of {KIND_LABELS[analysis.test.expected.kind]}."
    if context.is_single_test:
        [n] = analysis.points.fitted
        judged = {key: verdicts(analysis, key)[n] for key in found}
        drawn = ratio_figures.by_model({key: found[key][n] for key in found}, judged, threshold)
        if any(verdict.total for verdict in judged.values()):
            reading += " Bars are 95 % intervals."
        return Chart(name, "Capacity ratio by model", reading, drawn, half=half)
    judged_intervals = {tested: verdicts(analysis, tested)}
    drawn = interval_figures.ratios(analysis.points.intervals, found, judged_intervals, threshold)
    reading += f" Bars are 95 % intervals for {MODELS[tested].label}.{edge_remark(drawn)}"
    return Chart(name, "Capacity ratio per interval", reading, drawn, "interval", half)


def ratio_wind_chart(context: Context) -> Chart:
    found, fitted = _capacities(context), context.analysis.points.fitted
    tested, reported = context.analysis.test.model, None
    if context.is_single_test and (at := next(iter(fitted.values())).reporting):
        reported = at.wind_speed
    drawn = ratio_figures.against_wind(
        {key: list(values.values()) for key, values in found.items()},
        tested,
        context.analysis.test.threshold,
        reported,
    )
    reading = "A slope means that the result depends on the wind you report at."
    reading += ratio_figures.spread_remark(tested, len(found.get(tested, {})))
    return Chart("ratio-wind", "Ratio against reporting wind", reading, drawn)


def sweep_charts(context: Context) -> list[Block]:
    intervals, found = context.analysis.points.intervals, _capacities(context)
    if not (found and context.analysis.points.has_wind):
        return []
    sweep, slopes = wind_figures.sweep(intervals, found), wind_figures.slopes(intervals, found)
    lines, points = "One line per interval. ", " A point is an interval, and a bar their median."
    if context.is_single_test:
        lines = points = ""
    return [
        Chart(
            "sweep",
            "Capacity against reporting wind",
            f"{lines}Where measured capacity rises with wind and expected capacity does not, the "
            f"ratio depends on the wind you report at.{edge_remark(sweep)}",
            sweep,
            "interval",
        ),
        Chart(
            "slopes",
            "How far reporting wind moves the ratio",
            f"The ratio's slope from 0 to 5 m/s. Zero means no bias.{points}{edge_remark(slopes)}",
            slopes,
            "interval",
        ),
    ]


def next_steps(context: Context) -> tuple[Action, ...]:
    analysis = context.analysis
    if analysis.test.expected.kind == "reference":
        return (Action("Upload expected data", {"upload": "expected"}),)
    if analysis.reading.estimated_capacity:
        return (Action("State the DC capacity", {"reveal": "site.dc_capacity_kw"}),)
    if analysis.study.test.tolerance is None:
        return (Action("State a tolerance", {"reveal": "test.tolerance"}),)
    return (Action("Download the report", {"download": "report.html"}),)


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    context.require_fits()
    finding = findings.ratio_finding(analysis)
    reading = "In brackets, the 95 % interval from resampling days. Too few days give none."
    capacities = Grid("capacities", "Capacities and ratios", tables.capacities(analysis), reading)
    every = Fold("ratios", "Every interval and model", lambda: [capacities])
    answer = Text(finding, title="Result")
    return [
        *context.doubts(),
        answer if context.for_report else Result(headline(analysis), finding, next_steps(context)),
        replace(ratio_chart(context), half=True),
        *other_procedures(context),
        capacities if context.is_single_test else every,
        Fold("points", "The points of both sides", lambda: [
            power_chart(context),
            *doubt_charts(context),
            Grid("tallies", "Filter tallies of both sides", tables.tallies(analysis)),
        ]),
        Fold("checks", "Performance ratio and other cross-checks", lambda: cross_checks(context)),
        Fold("sweep", "Capacity against reporting wind", lambda: sweep_charts(context)),
    ]  # fmt: skip
