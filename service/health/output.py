"""Times at which the plant or one of its devices is stopped, frozen, clipped or curtailed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...data.channels.setpoints import setpoint_columns
from ...data.messages import Note, count, listing
from ...data.table import Table
from ...models.capacity import filters
from ...models.capacity.reporting import corrected_poa
from ...models.faults import held_back, signs
from ...models.spans import DAY, Span
from ..samples.clear_sky import seconds_of
from ..settings.study import Study
from .sensors import exclusion_mend, spans_text

_BLOCK_MINUTES = 15
_SHORTEST = 1800  # seconds; a fault that lasts less in total is not reported


def when_text(spans: list[Span], most: int = 6) -> str:
    days = np.unique([day for a, b in spans for day in range(a // DAY, (b - 1) // DAY + 1)])
    hours = round(sum(end - start for start, end in spans) / 3600, 1)
    dates = spans_text(signs.merge_days(days), most)
    return f"for {hours:,g} h on {count(len(days), 'day')}: {dates}"


def fault_note(code: str, text: str, table: Table, spans: list[Span], reason: str) -> Note:
    return Note(code, text, "warning", (exclusion_mend(table, spans, reason),), spans=tuple(spans))


def quoted(names: list[str]) -> str:
    return listing([f'"{name}"' for name in names], 4)


@dataclass
class _Daylight:
    """The samples in daylight. Those that one check explains are hidden from the later checks."""

    table: Table
    rows: np.ndarray
    starts: np.ndarray
    poa_25: np.ndarray  # POA corrected to a cell temperature of 25 °C
    air: np.ndarray
    power: np.ndarray
    limit: float
    frozen: np.ndarray  # where a sensor is frozen, which could be mistaken for curtailment
    unexplained: np.ndarray  # not yet explained by a check

    @property
    def unclipped(self) -> np.ndarray:
        return self.unexplained & (self.power < filters.CLIPPING_SHARE * self.limit)

    def explain(self, spans: list[Span]) -> list[Span]:
        explained = filters.overlapping(self.starts, self.table.step, spans)
        self.unexplained = self.unexplained & ~explained
        return spans

    def spans(self, marked: np.ndarray, sound: np.ndarray) -> list[Span]:
        """The marked samples as spans; empty if they are too few to tell from a passing cloud."""
        if marked.sum() * self.table.step < _SHORTEST:
            return []
        return held_back.spans_of(self.starts, self.table.step, marked, sound)

    def flat_runs(self, powers: list[np.ndarray]) -> Iterator[list[tuple[Span, float, float]]]:
        """For each power, its flat runs: span (widened by a block at each end), level, air temperature."""
        period = filters.averaging_period(_BLOCK_MINUTES, self.table.step)
        usable = self.unclipped & ~self.frozen
        blocks = filters.average(self.starts, usable, self.table.step, period, 0)
        poa_25, air = blocks.mean(self.poa_25), blocks.mean(self.air)
        for means in map(blocks.mean, powers):
            yield [
                (
                    (int(blocks.starts[first]) - period, int(blocks.starts[last]) + 2 * period),
                    float(np.median(means[first : last + 1])),
                    float(air[first : last + 1].mean()),
                )
                for first, last in held_back.flat_runs(blocks.starts, period, poa_25, means)
            ]


def _setpoints(day: _Daylight) -> Iterator[Note]:
    for name in setpoint_columns(day.table.extras):
        setpoint = day.table.extras[name][day.rows]
        held = held_back.at_setpoint(day.poa_25, day.power, setpoint) & day.unclipped
        if spans := day.explain(day.spans(held, day.unclipped & (day.poa_25 > 400))):
            text = f'The plant is curtailed: "{name}" holds its power {when_text(spans)}.'
            yield fault_note("curtailed", text, day.table, spans, "Curtailed")


def _curtailment(day: _Daylight) -> Iterator[Note]:
    top = filters.CLIPPING_SHARE * day.power.max(initial=0)  # a run above this is brief clipping
    if not (flat := [run for run in next(day.flat_runs([day.power])) if run[1] < top]):
        return
    runs, levels, airs = zip(*flat, strict=True)
    low, high = min(levels), max(levels)
    varied = len(flat) > 3 and high > 1.01 * low and np.ptp(airs) > 1
    if varied and np.corrcoef(levels, airs)[0, 1] < -0.9:
        return  # a limit that falls as the air warms: population.py reports it as derating
    held = filters.overlapping(day.starts, day.table.step, runs)
    spans = day.explain(held_back.spans_of(day.starts, day.table.step, held))
    level = f"{low:,.4g}" if high < 1.02 * low else f"levels from {low:,.4g} to {high:,.4g}"
    text = (
        f"The plant looks curtailed: its power stays at {level} kW while the light changes, "
        f"{when_text(spans)}."
    )
    yield fault_note("curtailed", text, day.table, spans, "Curtailed")


def _outages(day: _Daylight) -> Iterator[Note]:
    power = np.where(day.unexplained, day.power, np.nan)
    low = signs.outage(day.starts, day.poa_25, power, day.table.step)
    sunny = day.unexplained & (day.poa_25 > signs.SUNSHINE)
    weak = day.power < 0.9 * held_back.usual_yield(day.poa_25, day.power) * day.poa_25

    def spans_with_edges(marked: np.ndarray) -> list[Span]:
        """Add the other weak samples of the same days, because snow and shade clear slowly."""
        edges = weak & day.unclipped & np.isin(day.starts // DAY, day.starts[marked] // DAY)
        return day.explain(day.spans(marked | edges, sunny))

    shade = signs.daily_dips(day.starts, day.poa_25, low, day.table.step)
    if spans := spans_with_edges(shade):
        text = (
            "Power is low at the same hours day after day and sound at noon, as under shade, "
            f"{when_text(spans)}. Exclude these times, unless the expected side has that loss too."
        )
        yield fault_note("daily_shade", text, day.table, spans, "Shade")
    if spans := spans_with_edges(low & ~shade):
        text = (
            f"Outage or snow: power is low or absent in sunshine {when_text(spans, 20)}. Such "
            "samples pull the ratio down unless they are excluded."
        )
        yield fault_note("outage", text, day.table, spans, "Low power in sunshine")


def _device_note(
    day: _Daylight, code: str, masks: dict[str, np.ndarray], what: str, sound: np.ndarray
) -> Iterator[Note]:
    masks = {name: mask & day.unexplained for name, mask in masks.items()}
    faulty = [name for name, mask in masks.items() if mask.sum() * day.table.step >= _SHORTEST]
    if faulty:
        spans = day.explain(day.spans(np.any([masks[name] for name in faulty], axis=0), sound))
        text = f"{quoted(faulty)} {'is' if len(faulty) == 1 else 'are'} {what}, {when_text(spans)}."
        reason = f"{listing(faulty, 3)[:400]} {what.split()[0]}"
        yield fault_note(code, text, day.table, spans, reason)


def _devices(day: _Daylight) -> Iterator[Note]:
    names, step = list(day.table.devices), day.table.step
    peers = held_back.Peers(np.array([v[day.rows] for v in day.table.devices.values()]), day.poa_25)
    if np.isnan(peers.sizes).all():
        return
    unclipped = day.unclipped
    sound = unclipped & (peers.best > 300)
    stopped = {name: peers.stopped(n) for n, name in enumerate(names)}
    yield from _device_note(day, "device_stopped", stopped, "stopped while the others work", sound)

    stuck = {}
    for n, runs in enumerate(day.flat_runs(list(peers.power))):
        spans = [
            span
            for span, level, _ in runs
            if peers.held_alone(n, level, slice(*day.starts.searchsorted(span)))
        ]
        stuck[names[n]] = filters.overlapping(day.starts, step, spans)
    what = "stuck at one value in changing light"
    yield from _device_note(day, "device_stuck", stuck, what, sound)

    clipped = {name: peers.clipped_early(n, unclipped) for n, name in enumerate(names)}
    levels = [f"{peers.plateaus[n]:,.4g}" for n, name in enumerate(names) if clipped[name].any()]
    what = f"clipped at {listing(list(dict.fromkeys(levels)), 3)} kW while the others still rise"
    yield from _device_note(day, "device_clips", clipped, what, sound)


def output_notes(table: Table, frame: pd.DataFrame, study: Study, known: list[Note]) -> list[Note]:
    poa = frame["poa_global"].to_numpy()
    rows = np.flatnonzero((poa > 100) & frame["power"].notna().to_numpy())
    air = frame["temp_air"].to_numpy()[rows] if "temp_air" in frame else np.full(len(rows), np.nan)
    air = np.nan_to_num(air, nan=20.0 if np.isnan(air).all() else np.nanmedian(air))
    poa_25 = corrected_poa(poa[rows], air, study.reference.gamma_pdc)
    power = frame["power"].to_numpy()[rows]
    limit = filters.clipping_limit(study.site.ac_limit_kw, filters.find_plateau(power, poa[rows]))
    starts, all_rows = seconds_of(table)[rows], np.ones(len(rows), dtype=bool)
    spans = [span for note in known if note.code == "frozen_sensor" for span in note.spans]
    frozen = filters.overlapping(starts, table.step, spans)
    day = _Daylight(table, rows, starts, poa_25, air, power, limit or np.inf, frozen, all_rows)
    checks = _setpoints, _curtailment, *([_devices] if table.devices else []), _outages
    return [note for check in checks for note in check(day)]
