"""What only the temperature-corrected test rests on: its rear term, its thermometer and its γ."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...data.channels.measures import TWILIGHT
from ...data.messages import Mend, Note
from ...models.faults import signs
from ...models.fitting.corrected_fit import RearUndetermined, fit_corrected
from ...models.spans import Span
from ...models.temperature.weather import Weather
from ...models.undetermined import Undetermined
from ..settings.study_models import correction_of, uses_thermometer
from .answers import Faults, use_others
from .gaps import zero_gaps
from .given import Given
from .like_sensors import disagreeing
from .registry import check, limit
from .sensors import frozen_sensors, unexplained
from .thermometers import ambient
from .units import weather_units

_SETTINGS = "corrected", "models", "test.model", "reference.gamma_pdc"


@check(
    "samples",
    {"warm_at_night": ("choice", "a corrected test's module sensor is over the air at night")},
    needs=("temp_module", "temp_air", "poa_global"),
    settings=_SETTINGS,
    hidden_by=(zero_gaps, frozen_sensors),
    explained_by=(weather_units, ambient, disagreeing),
)
def module_offset(
    given: Given,
    above: float = limit(2.0, "°C", "the sky cools a module to the air, or below it"),
    below: float = limit(
        3.0, "°C", "a sound one may lie so far under the air, which adds to its error"
    ),
) -> Iterator[Note]:
    table = given.table
    rows = np.flatnonzero((table.role("poa_global") < TWILIGHT) & unexplained(given))
    if not (uses_thermometer(given.study) and len(rows)):
        return
    sensors, faults, sizes = table.sensors["temp_module"], Faults(), {}
    for name, values in sensors.items():
        gaps = signs.daily_means(given.starts[rows], (values - table.role("temp_air"))[rows], 1)
        if len(warm := gaps[gaps > above]) > len(gaps) / 2:
            faults[name], sizes[name] = (
                tuple(signs.merge_days(warm.index.to_numpy())),
                warm.median(),
            )
    if not faults:
        return
    text = (
        "Without sun, {subject_is} {size:.1f} °C above the air {on_days}. If "
        "that holds by day, it raises the corrected power. A warm roof, or an ambient that reads "
        "low, would look the same."
    )
    mends, size = use_others(table, "temp_module", *faults), np.median([*sizes.values()])
    effect = -given.study.reference.gamma_pdc * (size + below) * len(faults) / len(sensors)
    yield Note(
        "warm_at_night", text, "warning", mends, possible_effect=0 if mends else effect,
        spans=max(faults.values(), key=len), subject=tuple(faults), values={"size": size},
    )  # fmt: skip


@check(
    "ratio",
    {"rear_undetermined": ("choice", "a side's points cannot tell its rear term from its front")},
    settings=_SETTINGS,
    acceptable=False,
)
def rear_term(given: Given) -> Iterator[Note]:
    analysis, study = given.analysis, given.study
    causes, spans = defaultdict[str, set[str]](set), dict[Span, None]()
    for n, interval in analysis.points.fitted.items() if study.has_rear_term else ():
        sides = {"measured": interval.points, "expected": analysis.test.expected.points[n]}
        for side, frame in sides.items():
            with suppress(Undetermined):  # the remarks tell of any other cause
                try:
                    fit_corrected(
                        correction_of(study), Weather.of(frame), frame["power"].to_numpy()
                    )
                except RearUndetermined as refusal:
                    causes[refusal.cause].add(side)
                    spans[interval.span] = None
    if not spans:
        return
    why = " ".join(
        f"On {'both sides' if len(sides) > 1 else f'the {min(sides)} side'}, {cause}."
        for cause, sides in causes.items()
    )
    text = "The rear term cannot be determined in {intervals}, so there is no ratio and no verdict. {why}"
    text += " Agree on total irradiance, or use data in which the rear varies by itself."
    total = Mend("Regress on total irradiance", {"corrected": {"rear_term": None}})
    yield Note(
        "rear_undetermined", text, "error", (total,), settled=True, spans=tuple(spans),
        subject=given.columns("poa_rear"), values={"why": why},
    )  # fmt: skip
