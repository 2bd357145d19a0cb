"""Measured and expected sides that differ in level, shape or wind, or that are extrapolated."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...data.digits import number
from ...data.messages import Mend, Note
from ...data.options import ROLE_LABELS
from ...data.time.seconds import index_seconds
from ...models.capacity.reporting import outside_data
from ...models.faults.held_back import spans_of
from ...models.spans import Span
from ...models.temperature.library import ASTM, FAIMAN
from ..analysis import Analysis
from ..capacity.fits import is_windless
from .answers import exclude
from .exclusion_clock import exclusion_clock
from .expected_file import expected_clock
from .expected_light import kind_of_light
from .expected_power import own_use
from .expected_shade import simulated_shade
from .given import Given
from .output import MISREAD, curtailment, deep_daily_loss, devices, outages
from .population import knees, mild_daily_loss, two_levels
from .registry import check, limit
from .thermometers import ambient
from .units import power_unit, units_of_both_sides

_UNITS = {"poa_global": ("W/m²", 0), "wind_speed": ("m/s", 1)}  # and decimals
_NEEDS, _ALSO = ("power", "poa_global"), ("temp_air", "temp_module")
_MISREAD = (
    *MISREAD,
    power_unit,
    units_of_both_sides,
    exclusion_clock,
    expected_clock,
    kind_of_light,
    own_use,
)
_LOSSES = curtailment, devices, outages, deep_daily_loss, mild_daily_loss, two_levels, knees


@check(
    "ratio",
    {"implausible_ratio": ("unknown", "the ratio is far from 1")},
    needs=_NEEDS,
    also_uses=_ALSO,
    explained_by=_MISREAD,
)
def level(
    given: Given, furthest: float = limit(0.3, "from 1", "a unit or the file is then likely wrong")
) -> Iterator[Note]:
    test = given.analysis.test
    ratios = [capacity.ratio for capacity in test.capacities(test.model).values.values()]
    if (
        test.expected.kind != "reference"
        and ratios
        and abs((ratio := np.median(ratios)) - 1) >= furthest
    ):
        text = (
            "A ratio of {ratio} is implausible. Check the units of power on both sides, and that "
            "the simulation is of this plant. For one block of it, state expected.share."
        )
        note = Note(
            "implausible_ratio",
            text,
            "warning",
            possible_effect=math.inf,
            values={"ratio": number(ratio, 3)},
        )
        # A plant can be that weak, but not that strong.
        yield note if ratio < 1 else replace(note, cause="reading", side="expected")


def _shape_gap(analysis: Analysis, n: int) -> float:
    """How much the ratio changes from low to high irradiance, where both sides have points."""
    key, interval = analysis.test.model, analysis.points.intervals[n]
    sides = interval.points, analysis.test.expected.points[n]
    ends = np.array([np.quantile(side["poa_global"], [0.15, 0.85]) for side in sides])
    dim, bright = ends[:, 0].max(), ends[:, 1].min()
    if bright < 1.1 * dim or interval.reporting is None:
        return 0.0
    weather = interval.reporting.weather(poa_global=np.array([dim, bright]))
    measured = analysis.models.fits(key).values[n].predict(weather)
    ratios = measured / analysis.test.capacities(key).values[n].expected_fit.predict(weather)
    return float(ratios[1] - ratios[0])


@check(
    "ratio",
    {"unlike_sides": ("unknown", "the ratio differs between dim and bright light")},
    needs=_NEEDS,
    also_uses=_ALSO,
    explained_by=(*_MISREAD, *_LOSSES, simulated_shade),
)
def shape(
    given: Given,
    most: float = limit(0.05, "of the ratio", "sensor types and loss models cause less"),
) -> Iterator[Note]:
    analysis = given.analysis
    if analysis.test.expected.kind == "reference":
        return
    tested = analysis.test.capacities(analysis.test.model).values
    gaps = {analysis.points.intervals[n].span: _shape_gap(analysis, n) for n in tested}
    if spans := tuple(span for span, gap in gaps.items() if abs(gap) > most):
        gap = max(gaps.values(), key=abs)
        text = (
            "The two sides differ in shape: the ratio is {gap:.3f} {way} in bright light than in dim, in "
            "{intervals}. So it depends on the reporting irradiance."
        )
        values = {"gap": abs(gap), "way": "higher" if gap > 0 else "lower"}
        yield Note(
            "unlike_sides",
            text,
            "warning",
            possible_effect=abs(gap) / 2,
            spans=spans,
            values=values,
        )


@check(
    "ratio",
    {"unlike_winds": ("choice", "the typical year has other winds, and ASTM differs from Faiman")},
    needs=(*_NEEDS, "temp_air", "wind_speed"),
    settings=("models",),
    explained_by=(*_MISREAD, *_LOSSES),
)
def winds(
    given: Given,
    apart: float = limit(1.25, "times the wind", "within that, a straight term does"),
    gap: float = limit(0.007, "of the ratio", "the two models differ by less on like winds"),
) -> Iterator[Note]:
    test, unlike = given.analysis.test, {}
    if test.expected.kind != "typical_year" or test.model != ASTM.key:
        return
    for n, capacity in test.capacities(ASTM.key).values.items():
        interval, typical = given.analysis.points.intervals[n], test.expected.points[n]
        if is_windless(typical):
            continue
        means = {
            "measured": interval.points["wind_speed"].mean(),
            "typical": typical["wind_speed"].mean(),
        }
        if max(means.values()) > apart * min(means.values()):
            curved = test.capacities(FAIMAN.key).values.get(n)
            if curved and abs(curved.ratio - capacity.ratio) > gap:
                unlike[interval.span] = means
    if unlike:
        text = (
            "The test had {measured:.1f} m/s of wind and the typical year {typical:.1f} m/s, in "
            "{intervals}. ASTM's straight wind term errs between such winds. Simulate the test's own "
            "weather, or agree on a model in which wind cools along a curve."
        )
        models = list(dict.fromkeys([*given.study.models, FAIMAN.key]))
        mend = Mend("Test with Faiman", {"test": {"model": FAIMAN.key}, "models": models})
        values, subject = next(iter(unlike.values())), given.columns("wind_speed")
        yield Note(
            "unlike_winds",
            text,
            "warning",
            (mend,),
            spans=tuple(unlike),
            subject=subject,
            values=values,
        )


def _safer_values(
    analysis: Analysis, n: int, fringe: float, effect: float
) -> Iterator[tuple[str, float]]:
    """For each unstated reporting value at the edge of the expected points, a value well within them."""
    at, frame = analysis.points.intervals[n].reporting, analysis.test.expected.points[n]
    capacity = analysis.test.capacities(analysis.test.model).values.get(n)
    if at is None or capacity is None:
        return
    for role in _UNITS:
        if role not in frame or getattr(analysis.study.reporting, role) is not None:
            continue
        low, *inner, high = np.quantile(frame[role], [fringe, 0.2, 0.8, 1 - fringe])
        value = getattr(at, role)
        if not (value < low or value > high):
            continue
        edge = replace(at, **{role: np.clip(value, low, high)})
        beyond = capacity.expected_fit.predict(edge.with_sweep())[0] / capacity.expected[0] - 1
        if role == "poa_global" or abs(beyond) > effect:
            yield role, round(float(np.clip(value, *inner)), _UNITS[role][1])


@check(
    "ratio",
    {
        "extrapolated": ("choice", "a reporting condition lies outside a side's points"),
        "expected_too_dim": ("choice", "the reporting irradiance lies above every expected point"),
    },
    needs=_NEEDS,
    also_uses=_ALSO,
    explained_by=(*_MISREAD, ambient, devices, knees),
)
def extrapolation(
    given: Given,
    fringe: float = limit(0.025, "% of the points at each end", "too sparse to rely on"),
    effect: float = limit(0.003, "% of the expected power", "a smaller reach in wind is harmless"),
) -> Iterator[Note]:
    analysis, side = given.analysis, given.analysis.test.expected
    outside = defaultdict[tuple[str, str], dict[Span, float | None]](dict)  # with a safer value
    too_bright: list[Span] = []  # the measured points, where the reporting value is so too
    for n, interval in analysis.points.fitted.items():
        assert interval.reporting
        for role in outside_data(interval.reporting, interval.points):
            outside["measured", role][interval.span] = None
        if side.kind != "reference" and len(side.points[n]):
            safer = dict(_safer_values(analysis, n, fringe, effect))
            for role in (*outside_data(interval.reporting, side.points[n]), *safer):
                outside["expected", role][interval.span] = safer.get(role)
            if interval.reporting.poa_global > (brightest := side.points[n]["poa_global"].max()):
                brighter = interval.points["poa_global"].to_numpy() > brightest
                starts = index_seconds(interval.points.index)
                too_bright += spans_of(starts, analysis.points.period, brighter)
    in_ratio = "poa_global", "poa_rear", *analysis.library[analysis.test.model].inputs
    for (name, role), by_span in outside.items():
        if role not in in_ratio:
            continue
        mends: tuple[Mend, ...] = ()
        if inside := sorted(value for value in by_span.values() if value is not None):
            value = inside[len(inside) // 2]
            mends = (Mend(f"Report at {value:g} {_UNITS[role][0]}", {"reporting": {role: value}}),)
        text = (
            f"The reporting {ROLE_LABELS[role].lower()} lies outside {'nearly all of ' * bool(mends)}"
            f"the {name} data in {{intervals}}, so the fit extrapolates there."
        )
        code = "extrapolated"
        if too_bright and (name, role) == ("expected", "poa_global"):
            reason, label = "Brighter than any expected point", "Exclude the brighter points"
            code, mends = (
                "expected_too_dim",
                (exclude(given.table, too_bright, reason, label), *mends),
            )
        yield Note(code, text, "warning", mends, spans=tuple(by_span), subject=given.columns(role))
