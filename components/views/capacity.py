"""The capacity test: ratios, verdicts and their dependence on the reporting wind."""

from dataclasses import replace

from ...service.analysis import Analysis
from ...service.capacity.expected import KIND_LABELS
from ...service.results.capacity import findings, tables
from ...service.results.capacity.headline import headline
from ...service.verdicts.judgement import verdicts
from ..blocks import Block, Chart, Fold, Grid, Result, Text
from ..figures import intervals as interval_figures
from ..figures import ratios as ratio_figures
from ..figures import wind as wind_figures
from ..figures import wind_effect
from ..figures.outliers import edge_remark
from ..figures.wind_effect import ModelEffect
from . import cell_sources, under_way
from .context import Context
from .cross_checks import cross_checks, other_procedures
from .doubts import doubt_charts
from .interval import power_chart
from .next_steps import missing_uncertainty, next_steps

_SLOPE_MARKS = "A point is one interval's slope, and a bar the pooled one."


def ratio_chart(context: Context) -> Chart:
    analysis = context.analysis
    by_model = findings.capacities_by_model(analysis)
    tested, threshold = analysis.test.model, analysis.test.threshold
    caption = f"Measured capacity over that of {KIND_LABELS[analysis.test.expected.kind]}."
    if context.is_single_test:
        [n] = analysis.points.fitted
        judged = {key: verdicts(analysis, key)[n] for key in by_model}
        capacities = {key: by_model[key][n] for key in by_model}
        drawn = ratio_figures.by_model(analysis.library, capacities, judged, threshold)
        if any(verdict.total for verdict in judged.values()):
            caption += " Bars are 95 % intervals."
        return Chart("ratios", context.marked("Capacity ratio by model"), caption, drawn)
    intervals, with_bars = analysis.points.intervals, {tested: verdicts(analysis, tested)}
    drawn = interval_figures.ratios(analysis.library, intervals, by_model, with_bars, threshold)
    caption += f" Bars are 95 % intervals for {analysis.library[tested].label}.{edge_remark(drawn)}"
    return Chart(
        "ratios", context.marked("Capacity ratio per interval"), caption, drawn, "interval"
    )


def _effects(analysis: Analysis) -> dict[str, ModelEffect]:
    intervals = analysis.points.intervals
    return {
        key: ModelEffect(analysis.wind.effect_of(key), [(intervals[n], c) for n, c in each.items()])
        for key, each in findings.capacities_by_model(analysis).items()
    }


def ratio_wind_chart(context: Context, with_slopes: bool = True) -> Chart:
    analysis = context.analysis
    effects, tested = _effects(analysis), analysis.test.model
    drawn = wind_effect.against_wind(analysis.library, effects, tested, analysis.test.threshold)
    caption = "A slope means that the result depends on the wind you report at."
    if with_slopes and any(len(effect.tests) > 1 for effect in effects.values()):
        drawn = wind_effect.beside_the_slopes(drawn, analysis.library, effects)
        caption += (
            " Each line has the pooled slope, and passes through the typical ratio; the band is the "
            f"95 % interval of {analysis.library[tested].label}'s slope. {_SLOPE_MARKS}"
            f"{edge_remark(drawn)}"
        )
    title = context.marked("Ratio against reporting wind")
    return Chart("ratio-wind", title, caption, drawn, "interval")


def sweep_charts(context: Context) -> list[Block]:
    analysis = context.analysis
    intervals, by_model = analysis.points.intervals, findings.capacities_by_model(analysis)
    if not (by_model and analysis.points.has_wind):
        return []
    lines, points = "One line per interval. ", f" {_SLOPE_MARKS}"
    if context.is_single_test:
        lines = points = ""
    drawn = wind_figures.sweep(analysis.library, intervals, by_model)
    caption = (
        f"{lines}Where measured capacity rises with wind and expected capacity does not, the "
        f"ratio depends on the wind you report at.{edge_remark(drawn)}"
    )
    sweep = Chart("sweep", "Capacity against reporting wind", caption, drawn, "interval")
    drawn = wind_effect.slopes(analysis.library, _effects(analysis))
    caption = f"The ratio's slope from 0 to 5 m/s. Zero means no bias.{points}{edge_remark(drawn)}"
    slopes = Chart("slopes", "How far reporting wind moves the ratio", caption, drawn, "interval")
    return [sweep, slopes]


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    context.require_fits()
    finding = findings.ratio_finding(analysis)
    caption = "In brackets, the 95 % interval from resampling days. Too few days give none."
    capacities = Grid("capacities", "Capacities and ratios", tables.capacities(analysis), caption)
    every = Fold("ratios", "Every interval and model", lambda: [capacities])
    steps = next_steps(context) + missing_uncertainty(context)
    answer = Text(finding, title="Result")
    return [
        *context.doubts(),
        answer if context.for_report else Result(headline(analysis), finding, steps),
        replace(ratio_chart(context), half=True),
        *under_way.blocks(context),
        *cell_sources.blocks(context),
        *other_procedures(context),
        capacities if context.is_single_test else every,
        Fold("points", "The points of both sides", lambda: [
            power_chart(context),
            *doubt_charts(context),
            Grid(
                "tallies", "Filter tallies of both sides", tables.tallies(analysis),
                tables.samples_to_points(analysis),
            ),
        ]),
        Fold("checks", "Performance ratio and other cross-checks", lambda: cross_checks(context)),
        Fold("sweep", "Capacity against reporting wind", lambda: sweep_charts(context)),
    ]  # fmt: skip
