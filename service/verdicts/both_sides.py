"""Notes on measured and expected sides that differ in shape or wind, or that are extrapolated."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...data.messages import Mend, Note, count, listing
from ...data.options import ROLE_LABELS
from ...models.capacity.reporting import outside_data
from ...models.temperature.weather import Weather
from ..analysis import Analysis
from ..capacity.fits import is_windless
from ..samples.points import Interval

_MAX_SHAPE_GAP = 0.05  # change in ratio; sensor types and simple loss models cause less
_MAX_WIND_RATIO = 1.25  # the higher mean wind over the lower
_MAX_MODEL_GAP = 0.007  # between the ratios by Faiman and by ASTM
_FRINGE = 0.025  # the share of the expected points, at each end, that is too sparse to rely on
_MAX_WIND_EFFECT = 0.003  # the share by which extrapolating in wind may change the expected power
_UNITS = {"poa_global": ("W/m²", 0), "wind_speed": ("m/s", 1)}  # and decimals


def _where(intervals: list[Interval]) -> str:
    return f"{count(len(intervals), 'interval')} ({listing([i.label for i in intervals], 3)})"


def _shape_gap(analysis: Analysis, n: int) -> float:
    """How much the ratio changes from low to high irradiance, where both sides have points."""
    key, interval = analysis.test.model, analysis.points.intervals[n]
    sides = interval.points, analysis.test.expected.points[n]
    ends = np.array([np.quantile(side["poa_global"], [0.15, 0.85]) for side in sides])
    dim, bright = ends[:, 0].max(), ends[:, 1].min()
    if bright < 1.1 * dim or interval.reporting is None:
        return 0.0
    at = interval.reporting
    weather = Weather.steady(np.array([dim, bright]), at.temp_air, np.nan_to_num(at.wind_speed))
    measured = analysis.models.fits(key).values[n].predict(weather)
    ratios = measured / analysis.test.capacities(key).values[n].expected_fit.predict(weather)
    return float(ratios[1] - ratios[0])


def shape_notes(analysis: Analysis) -> Iterator[Note]:
    tested, intervals = analysis.test.capacities(analysis.test.model), analysis.points.intervals
    gaps = {n: _shape_gap(analysis, n) for n in tested.values}
    if unlike := [intervals[n] for n, gap in gaps.items() if abs(gap) > _MAX_SHAPE_GAP]:
        gap = max(gaps.values(), key=abs)
        text = (
            f"The two sides differ in shape: the ratio is {abs(gap):.3f} {'higher' if gap > 0 else 'lower'} "
            f"in bright light than in dim, in {_where(unlike)}. "
            "One side may have a limit, shade or a kind "
            "of irradiance that the other lacks, so the ratio depends on the reporting irradiance."
        )
        spans, slight = tuple(i.span for i in unlike), abs(gap) < 2 * _MAX_SHAPE_GAP
        yield Note(
            "unlike_sides",
            text,
            "warning",
            question=slight,
            possible_effect=abs(gap) / 2,
            spans=spans,
        )


def wind_notes(analysis: Analysis) -> Iterator[Note]:
    """Warn if the test and the typical year differ in wind enough for ASTM's linear wind term to err."""
    side, key = analysis.test.expected, analysis.test.model
    if side.kind != "typical_year" or key != "astm":
        return
    unlike = {}
    for n, capacity in analysis.test.capacities(key).values.items():
        interval = analysis.points.intervals[n]
        if is_windless(side.points[n]):
            continue
        winds = interval.points["wind_speed"].mean(), side.points[n]["wind_speed"].mean()
        if max(winds) > _MAX_WIND_RATIO * min(winds):
            curved = analysis.test.capacities("faiman").values.get(n)
            if curved and abs(curved.ratio - capacity.ratio) > _MAX_MODEL_GAP:
                unlike[n] = winds
    if unlike:
        intervals = [analysis.points.intervals[n] for n in unlike]
        measured, typical = next(iter(unlike.values()))
        text = (
            f"The test had {measured:.1f} m/s of wind and the typical year {typical:.1f} m/s, in "
            f"{_where(intervals)}. ASTM's straight wind term errs between such winds. Simulate the "
            "test's own weather, or agree on a model in which wind cools along a curve."
        )
        models = list(dict.fromkeys([*analysis.study.models, "faiman"]))
        mend = Mend("Test with Faiman", {"test": {"model": "faiman"}, "models": models})
        yield Note("unlike_winds", text, "warning", (mend,), spans=tuple(i.span for i in intervals))


def _safer_values(analysis: Analysis, n: int) -> Iterator[tuple[str, float]]:
    """For each unstated reporting value at the edge of the expected points, a value well within them."""
    at, frame = analysis.points.intervals[n].reporting, analysis.test.expected.points[n]
    capacity = analysis.test.capacities(analysis.test.model).values.get(n)
    if at is None or capacity is None:
        return
    for role in _UNITS:
        if role not in frame or getattr(analysis.study.reporting, role) is not None:
            continue
        low, *inner, high = np.quantile(frame[role], [_FRINGE, 0.2, 0.8, 1 - _FRINGE])
        value = getattr(at, role)
        if not (value < low or value > high):
            continue
        edge = replace(at, **{role: np.clip(value, low, high)})
        beyond = capacity.expected_fit.predict(edge.with_sweep())[0] / capacity.expected[0] - 1
        if role == "poa_global" or abs(beyond) > _MAX_WIND_EFFECT:
            yield role, round(float(np.clip(value, *inner)), _UNITS[role][1])


def extrapolation_notes(analysis: Analysis) -> Iterator[Note]:
    side = analysis.test.expected
    outside = defaultdict[tuple[str, str], list[Interval]](list)
    safer = defaultdict[tuple[str, str], list[float]](list)
    for n, interval in analysis.points.fitted.items():
        assert interval.reporting
        for role in outside_data(interval.reporting, interval.points):
            outside["measured", role].append(interval)
        if side.kind != "reference" and len(side.points[n]):
            values = dict(_safer_values(analysis, n))
            for role in dict.fromkeys([*outside_data(interval.reporting, side.points[n]), *values]):
                outside["expected", role].append(interval)
                safer["expected", role] += [values[role]] if role in values else []
    for (name, role), intervals in outside.items():
        values_inside, mends = safer[name, role], []
        if values_inside:
            value = sorted(values_inside)[len(values_inside) // 2]
            mends = [Mend(f"Report at {value:g} {_UNITS[role][0]}", {"reporting": {role: value}})]
        text = (
            f"The reporting {ROLE_LABELS[role].lower()} lies outside {'nearly all of ' * bool(mends)}"
            f"the {name} data in {_where(intervals)}, so the fit extrapolates there."
        )
        spans = tuple(interval.span for interval in intervals)
        yield Note("extrapolated", text, "warning", tuple(mends), spans=spans)
