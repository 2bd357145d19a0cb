"""Times at which the plant or one of its devices is stopped, frozen, clipped or curtailed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...data.channels.setpoints import setpoint_columns
from ...data.digits import brief
from ...data.messages import Note, listing
from ...models.capacity import filters
from ...models.capacity.reporting import corrected_poa
from ...models.faults import held_back, signs
from ...models.spans import DAY, Span
from ..storage.properties import cached_property
from .answers import exclude
from .clocks import power_clock
from .daily_losses import daily_loss
from .gaps import zero_gaps
from .given import Given
from .planes import sensor_planes
from .registry import check, limit
from .sensors import frozen_sensors
from .units import power_sign, weather_units

# Each of these misreadings looks like a loss of power.
MISREAD = weather_units, power_sign, sensor_planes, power_clock
_PLANT = {
    "needs": ("power", "poa_global"),
    "settings": ("site.ac_limit_kw", "site.bifaciality", "reference.gamma_pdc"),
    "explained_by": MISREAD,
}
_SENSOR_FAULTS = zero_gaps, frozen_sensors
_BLOCK_MINUTES = 15
_SHORTEST = limit(1800, "s in all", "less cannot be told from a passing cloud")
_FLAT = limit(0.015, "%", "a controller holds power so well")
_MOVING = limit(0.05, "% of the light", "free power would follow it")
_STOPPED = limit(0.05, "% of the usual power", "what is left is a trickle")
_LOW = limit(0.5, "% of the usual power", "clouds over the array alone leave more")
_HOUR = limit(3600, "s on one day", "less may be a restart")


@dataclass
class _Daylight:
    """The samples in daylight."""

    given: Given
    rows: np.ndarray
    starts: np.ndarray
    poa_25: np.ndarray  # POA corrected to a cell temperature of 25 °C
    air: np.ndarray
    power: np.ndarray
    under_limit: np.ndarray

    @property
    def unexplained(self) -> np.ndarray:
        return ~filters.overlapping(self.starts, self.given.table.step, self.given.explained)

    @property
    def unclipped(self) -> np.ndarray:
        return self.unexplained & self.under_limit

    @cached_property
    def weak(self) -> np.ndarray:
        return self.power < 0.9 * held_back.usual_yield(self.poa_25, self.power) * self.poa_25

    def spans(self, marked: np.ndarray, sound: np.ndarray | None = None) -> tuple[Span, ...]:
        return tuple(held_back.spans_of(self.starts, self.given.table.step, marked, sound))

    def low(self, share: float, seconds: int) -> np.ndarray:
        power = np.where(self.unexplained, self.power, np.nan)
        return signs.outage(self.starts, self.poa_25, power, self.given.table.step, share, seconds)

    def with_edges(self, marked: np.ndarray) -> tuple[Span, ...]:
        """The spans, with the other weak samples of the same days: snow and shade clear slowly."""
        edges = self.weak & self.unclipped & np.isin(self.starts // DAY, self.starts[marked] // DAY)
        return self.spans(marked | edges, self.unexplained & (self.poa_25 > signs.SUNSHINE))

    def flat_runs(
        self, powers: list[np.ndarray], flat: float, moving: float
    ) -> Iterator[list[tuple[Span, float, float]]]:
        """For each power, its flat runs: span (widened by a block at each end), level, air temperature."""
        step = self.given.table.step
        period = filters.averaging_period(_BLOCK_MINUTES, step)
        blocks = filters.average(self.starts, self.unclipped, step, period, 0)
        poa_25, air = blocks.mean(self.poa_25), blocks.mean(self.air)
        for means in map(blocks.mean, powers):
            yield [
                (
                    (int(blocks.starts[first]) - period, int(blocks.starts[last]) + 2 * period),
                    float(np.median(means[first : last + 1])),
                    float(air[first : last + 1].mean()),
                )
                for first, last in held_back.flat_runs(
                    blocks.starts, period, poa_25, means, flat, moving
                )
            ]


def _daylight(given: Given) -> _Daylight:
    frame, study = given.frame, given.study
    rows = np.flatnonzero((frame["poa_global"] > 100) & frame["power"].notna())
    poa, power = frame["poa_global"].to_numpy()[rows], frame["power"].to_numpy()[rows]
    air = frame["temp_air"].to_numpy()[rows] if "temp_air" in frame else np.full(len(rows), np.nan)
    air = np.nan_to_num(air, nan=20.0 if np.isnan(air).all() else np.nanmedian(air))
    poa_25 = corrected_poa(poa, air, study.reference.gamma_pdc)
    most = filters.clipping_limit(study.site.ac_limit_kw, filters.find_plateau(power, poa))
    under_limit = power < filters.CLIPPING_SHARE * (most or np.inf)
    return _Daylight(given, rows, given.starts[rows], poa_25, air, power, under_limit)


def _held(
    given: Given, code: str, text: str, spans: tuple[Span, ...], reason: str, **values: object
) -> Note:
    mends = (exclude(given.table, spans, reason),)
    return Note(
        code, text, "warning", mends, spans=spans, subject=given.columns("power"), values=values
    )


@check(
    "samples",
    {"curtailed": ("event", "power follows a lowered setpoint, or stays flat in changing light")},
    hidden_by=_SENSOR_FAULTS,
    bends_temperature=True,
    **_PLANT,
)
def curtailment(
    given: Given, shortest: int = _SHORTEST, flat: float = _FLAT, moving: float = _MOVING
) -> Iterator[Note]:
    day, table = given.shared(_daylight), given.table
    for name in setpoint_columns(table.extras):
        setpoint = table.extras[name][day.rows]
        held = held_back.at_setpoint(day.poa_25, day.power, setpoint) & day.unclipped
        if held.sum() * table.step >= shortest:
            spans = day.spans(held, day.unclipped & (day.poa_25 > 400))
            text = 'The plant is curtailed: "{setpoint}" holds its power {when}.'
            note = _held(given, "curtailed", text, spans, f"Curtailed by {name}", setpoint=name)
            yield replace(note, subject=(name,))
            given.explained += spans
    top = filters.CLIPPING_SHARE * day.power.max(initial=0)  # a run above this is brief clipping
    if not (
        found := [run for run in next(day.flat_runs([day.power], flat, moving)) if run[1] < top]
    ):
        return
    runs, levels, airs = zip(*found, strict=True)
    low, high = min(levels), max(levels)
    varied = len(found) > 3 and high > 1.01 * low and np.ptp(airs) > 1
    if varied and np.corrcoef(levels, airs)[0, 1] < -0.9:
        return  # a limit that falls as the air warms is `heat_derating`
    level = (
        brief(low, 4) if high < 1.02 * low else f"levels from {brief(low, 4)} to {brief(high, 4)}"
    )
    text = f"The plant looks curtailed: its power stays at {level} kW while the light changes, {{when}}."
    spans = day.spans(filters.overlapping(day.starts, table.step, runs))
    yield _held(given, "curtailed", text, spans, "Curtailed: power held flat", low=low, high=high)


@check(
    "samples",
    {
        "device_stopped": ("event", "one inverter is at zero while the others work"),
        "device_stuck": ("event", "one inverter stays at one value in changing light"),
        "device_clips": ("event", "one inverter is at its plateau while the others still rise"),
    },
    hidden_by=(*_SENSOR_FAULTS, curtailment),
    bends_temperature=True,
    **_PLANT,
)
def devices(
    given: Given,
    shortest: int = _SHORTEST,
    stopped: float = _STOPPED,
    flat: float = _FLAT,
    moving: float = _MOVING,
) -> Iterator[Note]:
    if not (names := list(given.table.devices)):
        return
    day, step = given.shared(_daylight), given.table.step
    peers = held_back.Peers(
        np.array([v[day.rows] for v in given.table.devices.values()]), day.poa_25
    )
    if np.isnan(peers.sizes).all():
        return
    unclipped = day.unclipped

    def note(code: str, masks: list[np.ndarray], what: str) -> Iterator[Note]:
        by_name = dict(zip(names, masks & day.unexplained, strict=True))
        if faulty := tuple(n for n, mask in by_name.items() if mask.sum() * step >= shortest):
            marked = np.any([by_name[name] for name in faulty], axis=0)
            spans = day.spans(marked, unclipped & (peers.best > 300))
            reason = f"{listing(faulty, 3)} {what.split()[0]}"
            yield replace(
                _held(given, code, f"{{subject_is}} {what}, {{when}}.", spans, reason),
                subject=faulty,
            )
            given.explained += spans

    at_zero = [peers.stopped(n, stopped) for n in range(len(names))]
    yield from note("device_stopped", at_zero, "stopped while the others work")
    stuck = []
    for n, runs in enumerate(day.flat_runs(list(peers.power), flat, moving)):
        alone = (
            s
            for s, level, _ in runs
            if peers.held_alone(n, level, slice(*day.starts.searchsorted(s)))
        )
        stuck.append(filters.overlapping(day.starts, step, alone))
    yield from note("device_stuck", stuck, "stuck at one value in changing light")
    clipped = [peers.clipped_early(n, unclipped) for n in range(len(names))]
    levels = dict.fromkeys(
        brief(peers.plateaus[n] or 0, 4) for n, mask in enumerate(clipped) if mask.any()
    )
    yield from note(
        "device_clips",
        clipped,
        f"clipped at {listing([*levels], 3)} kW while the others still rise",
    )


@check(
    "samples",
    {
        "daily_shade": (
            "unknown",
            "power is far too low at the same hours each day, and not at noon",
        )
    },
    hidden_by=(*_SENSOR_FAULTS, curtailment, devices),
    **_PLANT,
)
def deep_daily_loss(given: Given, low: float = _LOW, lasting: int = _HOUR) -> Iterator[Note]:
    day, step = given.shared(_daylight), given.table.step
    if (dips := signs.daily_dips(day.starts, day.poa_25, day.low(low, lasting), step)).any():
        sunny = day.poa_25 > signs.SUNSHINE
        yield daily_loss("daily_shade", given.table, day.starts[sunny], step, day.with_edges(dips))


@check(
    "samples",
    {
        "outage": (
            "event",
            "power is absent in sunshine; or it is far too low, and the cause unknown",
        )
    },
    hidden_by=(*_SENSOR_FAULTS, curtailment, devices, deep_daily_loss),
    bends_temperature=True,
    **_PLANT,
)
def outages(
    given: Given, stopped: float = _STOPPED, low: float = _LOW, lasting: int = _HOUR
) -> Iterator[Note]:
    day = given.shared(_daylight)
    if spans := day.with_edges(day.low(stopped, lasting)):
        text = (
            "The plant gives next to no power in sunshine, as in an outage or under snow, {when}."
        )
        yield _held(given, "outage", text, spans, "No power in sunshine")
        given.explained += spans
    if spans := day.with_edges(day.low(low, lasting)):
        text = (
            "Power is under {low:.0%} of the usual in sunshine {when}. The data cannot tell snow from "
            "an outage or a limit."
        )
        note = _held(given, "outage", text, spans, "Low power in sunshine", low=low)
        yield replace(note, cause="unknown", subject=())


# Whatever these find is not found again in the points.
HELD_BACK = *_SENSOR_FAULTS, curtailment, devices, deep_daily_loss, outages
