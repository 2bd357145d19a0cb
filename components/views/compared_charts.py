"""The charts of a comparison. Each study draws its own, and they are then set side by side."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...service.analysis import Analysis
from ...service.comparing.heat import RISE_FLOOR
from ...service.comparing.side_by_side import SideBySide
from ...service.comparing.summary import IntervalTest, Summary, median_ratio, summarise
from ...service.reexports import listing
from ..blocks import Chart, Figure
from ..figures import intervals, ratios
from ..figures.base import (
    Trace,
    axis,
    error_bars,
    escaped,
    figure,
    numbers,
    palette_style,
    scatter,
    threshold_line,
)
from ..figures.outliers import edge_remark, zoom_to_bulk
from ..figures.panels import cut, panels, y_axes
from .capacity import ratio_wind_chart
from .context import Context
from .residuals import TRENDS_CAPTION, TRENDS_TITLE, trend_chart
from .surface import fullest_surface

_MOST_PANELS = 12  # in one chart; a fleet gets several
_MOST_LINES = 8  # there are no more colours
_NAME_LETTERS = 44
_PANELS = {
    "rmse": ("Fit error per interval", "Lower is better."),
    "residuals": (TRENDS_TITLE, TRENDS_CAPTION),
    "surface": (
        "Sandia's error surface",
        "On each study's fullest interval whose Sandia fit has a real a. Along a level valley, the "
        "data cannot tell a from ΔT.",
    ),
    "wind": (
        "Ratio against reporting wind",
        "A slope means that the result depends on the wind you report at. Of several intervals, the "
        "lines have the pooled slope, and the band is its 95 % interval.",
    ),
}


@dataclass(frozen=True)
class Examined:
    summary: Summary
    figures: dict[str, Figure] = field(default_factory=dict)  # by the keys of _PANELS


def examine(analysis: Analysis) -> Examined:
    summary, context = summarise(analysis), Context(analysis)
    if not summary.test:
        return Examined(summary)
    fits = {key: analysis.models.fits(key) for key in analysis.study.models}
    capacity = analysis.reading.dc_capacity
    figures = {"rmse": intervals.rmse(analysis.library, analysis.points.intervals, fits, capacity)}
    if analysis.points.has_wind:
        figures["residuals"] = trend_chart(context).figure
        if surface := fullest_surface(context):
            figures["surface"] = surface.figure
        if summary.test.intervals:
            figures["wind"] = ratio_wind_chart(context, with_slopes=False).figure
    return Examined(summary, figures)


def _marked(name: str, tests: dict[str, IntervalTest]) -> str:
    is_provisional = any(test.verdict.provisional for test in tests.values())
    return name + " (provisional)" * is_provisional


def _panel_name(name: str, summary: Summary, key: str) -> str:
    return _marked(name, summary.test.intervals) if summary.test and key == "wind" else name


def panel_charts(examined: dict[str, Examined]) -> Iterator[Chart]:
    tested = [name for name, each in examined.items() if each.figures]
    groups = [tested[first : first + _MOST_PANELS] for first in range(0, len(tested), _MOST_PANELS)]
    for key, (title, caption) in _PANELS.items():
        for n, names in enumerate(groups, 1):
            figures = {
                _panel_name(s, examined[s].summary, key): examined[s].figures.get(key)
                for s in names
            }
            if not any(figures.values()):
                continue
            drawn = panels(figures, share_x=key != "rmse")  # each study has its own dates
            if key == "rmse":
                drawn = zoom_to_bulk(drawn, y_axes(drawn))
            part = f", part {n} of {len(groups)}" * (len(groups) > 1)
            chart_id = f"compared-{key}" + f"-{n}" * (n > 1)
            yield Chart(chart_id, title + part, caption + edge_remark(drawn), drawn)


def _style(together: SideBySide, name: str, shown: str = "") -> Trace:
    """A study has one colour in every chart, and the plant has the next."""
    position = [*together.summaries, together.plant.name].index(name)
    return palette_style(position) | {"name": escaped(cut(shown or name, _NAME_LETTERS))}


def ratio_chart(together: SideBySide) -> Iterator[Chart]:
    """Interval by interval where the studies share their intervals, and otherwise a row for each."""
    tests = {name: s.test.intervals for name, s in together.summaries.items() if s.test}
    tests[together.plant.name] = together.plant.intervals
    if not (tests := {name: each for name, each in tests.items() if each}):
        return
    thresholds = set(together.table.loc[list(tests), "threshold"].fillna(0))
    threshold = thresholds.pop() if len(thresholds) == 1 else None
    styles = {name: _style(together, name, _marked(name, each)) for name, each in tests.items()}
    caption = "Bars are 95 % intervals."
    if len(tests) <= _MOST_LINES and len(set.intersection(*map(set, tests.values()))) > 1:
        traces = []
        for name, each in tests.items():
            found = [test.ratio for test in each.values()]
            values = [ratio.value for ratio in found]
            bars = error_bars(values, [ratio.bounds for ratio in found])
            traces.append(
                scatter(list(each), values, "lines+markers", error_y=bars, **styles[name])
            )
        shapes = [threshold_line(threshold)] if threshold else []
        x_axis = axis("Interval start", type="date")
        drawn = zoom_to_bulk(
            figure(traces, x_axis, axis(ratios.RATIO), shapes=shapes, showlegend=True)
        )
        yield Chart("compared", "Capacity ratio per interval", caption + edge_remark(drawn), drawn)
        return
    medians = {name: ratio for name, each in tests.items() if (ratio := median_ratio(each))}
    rows = [ratios.Row(styles[name], ratio.value, ratio.bounds) for name, ratio in medians.items()]
    caption += " Of several intervals, the median is shown." * any(
        len(t) > 1 for t in tests.values()
    )
    yield Chart("compared", "Capacity ratio", caption, ratios.ratio_rows(rows, threshold))


def rise_chart(together: SideBySide) -> Iterator[Chart]:
    traces, kinds, lacking = [], dict[str, None](), []
    for study in together.studies:
        thermal, heat = study.summary.thermal, study.heat
        unmoved = " (wind as measured)" * bool(
            together.footing.wind_height_m and not study.wind_factor
        )
        if thermal and len(thermal.rises):
            style = _style(together, study.name, study.name + unmoved)
            style["line"] |= {"dash": "solid"}
            winds = (study.wind_factor or 1) * thermal.rises["wind_speed"]
            traces.append(scatter(numbers(winds), thermal.rises["rise"], "lines+markers", **style))
            kinds[f"Markers are medians of the module temperature, from {RISE_FLOOR} W/m²."] = None
        elif heat and heat.source == "power" and heat.u_c and heat.u_v:
            style = _style(together, study.name, f"{study.name}, from power{unmoved}")
            style["line"] |= {"dash": "dash"}
            winds = np.linspace(*heat.winds, 30)
            rises = together.footing.rise(heat.u_c.value, heat.u_v.value, winds)
            traces.append(scatter(numbers(winds), rises, "lines", **style))
            kinds["A dashed line is from power, which gives its slope; its level is assumed."] = (
                None
            )
        elif not study.summary.refusal:
            lacking.append(study.name)
    if traces:
        height = together.footing.wind_height_m
        x_axis = axis(
            f"Wind speed at {height:g} m (m/s)" if height else "Wind speed as measured (m/s)"
        )
        y_axis = axis("Rise above ambient (°C per 1000 W/m²)", rangemode="tozero")
        drawn = figure(traces, x_axis, y_axis, showlegend=True, height=420)
        caption = " ".join(kinds) + f" The data gives no line for {listing(lacking)}." * bool(
            lacking
        )
        yield Chart("compared-rise", "Temperature rise against wind", caption, drawn)
