"""Do the two sides have one shape, and points around the reporting conditions?"""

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

_UNLIKE = 0.05  # sensors of different kinds and simple loss models differ by less
_UNLIKE_WINDS = 1.25
_FORM_MATTERS = 0.007
_FRINGE = 0.025  # of the expected points, at each end
_WIND_MATTERS = 0.003  # of the expected power, beyond those points
_UNITS = {"poa_global": ("W/m²", 0), "wind_speed": ("m/s", 1)}


def _where(intervals: list[Interval]) -> str:
    return f"{count(len(intervals), 'interval')} ({listing([i.label for i in intervals], 3)})"


def _shape_gap(analysis: Analysis, n: int) -> float:
    """How much the ratio changes from dim to bright light, where both sides have points."""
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
    gaps = {
        n: _shape_gap(analysis, n) for n in analysis.test.capacities(analysis.test.model).values
    }
    if unlike := [analysis.points.intervals[n] for n, gap in gaps.items() if abs(gap) > _UNLIKE]:
        gap = max(gaps.values(), key=abs)
        text = (
            f"The two sides differ in shape: the ratio is {abs(gap):.3f} {'higher' if gap > 0 else 'lower'} "
            f"in bright light than in dim, in {_where(unlike)}. "
            "One side may have a limit, shade or a kind "
            "of irradiance that the other lacks, so the ratio depends on the reporting irradiance."
        )
        spans, slight = tuple(i.span for i in unlike), abs(gap) < 2 * _UNLIKE
        yield Note(
            "unlike_sides",
            text,
            "warning",
            question=slight,
            possible_effect=abs(gap) / 2,
            spans=spans,
        )


def wind_notes(analysis: Analysis) -> Iterator[Note]:
    """Wind cools along a curve. A straight line through it cancels only between like winds."""
    side, key = analysis.test.expected, analysis.test.model
    if side.kind != "typical_year" or key != "astm":
        return
    unlike = {}
    for n, capacity in analysis.test.capacities(key).values.items():
        interval = analysis.points.intervals[n]
        if is_windless(side.points[n]):
            continue
        winds = interval.points["wind_speed"].mean(), side.points[n]["wind_speed"].mean()
        if max(winds) > _UNLIKE_WINDS * min(winds):
            curved = analysis.test.capacities("faiman").values.get(n)
            if curved and abs(curved.ratio - capacity.ratio) > _FORM_MATTERS:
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
    """For a reporting value that is not stated and that few expected points reach: one that many do."""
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
        if role == "poa_global" or abs(beyond) > _WIND_MATTERS:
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
