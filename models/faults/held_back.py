"""Signs that a plant or a device is curtailed, clipped or stopped, by this project's own rules.

`starts` and `step` are in seconds on the local clock, and `power` is in kW. `light` is irradiance in
W/m² corrected for temperature, which a sound plant's power is nearly proportional to.
"""

import numpy as np

from ..capacity import filters
from ..spans import DAY, Span, runs

_FLAT_STEP = 0.007  # the most that held power moves from one block to the next
_HELD_SHARE = 0.95  # of what the light allows
_ENOUGH_SAMPLES = 20_000  # to size a device
_SMALLEST_LOSS = 0.005  # of the plant's power


def usual_yield(light: np.ndarray, power: np.ndarray) -> float:
    """`power` per `light` in moderate sun, where no limit is likely to hold it."""
    working = (light > 250) & (power > 0)
    moderate = working & (light < 600)
    rows = moderate if moderate.sum() >= 20 else working
    return float(np.quantile(power[rows] / light[rows], 0.75)) if rows.any() else np.nan


def spans_of(
    starts: np.ndarray, step: int, marked: np.ndarray, sound: np.ndarray | None = None
) -> list[Span]:
    """The `marked` samples as spans of time, from their `starts` and `step`.

    Two spans on one day are joined unless a `sound` sample lies between; by default any unmarked one is.
    """
    rows = np.flatnonzero(marked)
    if not len(rows):
        return []
    sound_before = np.cumsum(~marked if sound is None else sound & ~marked)[rows]
    parted = (np.diff(sound_before) > 0) | (np.diff(starts[rows] // DAY) > 0)
    firsts, lasts = rows[np.r_[True, parted]], rows[np.r_[parted, True]]
    return list(zip(starts[firsts].tolist(), (starts[lasts] + step).tolist(), strict=True))


def flat_runs(
    starts: np.ndarray, step: int, light: np.ndarray, power: np.ndarray, flat: float, moving: float
) -> list[tuple[int, int]]:
    """The first and last position of each run in which `power` is flat while `light` changes.

    Power must stay within the share `flat`, and light move by the share `moving` and more.
    Only runs well under the usual yield count. The samples are at `starts` and `step`.
    """
    usual = usual_yield(light, power)
    with np.errstate(divide="ignore", invalid="ignore"):
        output, sun = np.log(power), np.log(light)
        still = (np.abs(np.diff(output)) < _FLAT_STEP) & (np.diff(starts) == step)
    firsts, lasts = runs(still & (power[1:] > 0.02 * usual * light[1:]) & (light[1:] > 100))
    long = lasts - firsts >= (2 if step > 1800 else 3)
    found = []
    for first, last in zip(firsts[long].tolist(), lasts[long].tolist(), strict=True):
        run = slice(first, last + 1)
        if power[first] < _HELD_SHARE * usual * light[run].max():
            moved = np.ptp(output[run])
            if moved < flat and np.ptp(sun[run]) > moving + 4 * moved:
                found.append((first, last))
    return found


def at_setpoint(light: np.ndarray, power: np.ndarray, setpoint: np.ndarray) -> np.ndarray:
    """A mask of the samples in which a lowered `setpoint` holds `power` under what the `light` allows.

    The setpoint may be in any unit, or a share of the limit.
    """
    lowered = (setpoint < 0.98 * np.nanmax(np.r_[setpoint, 0])) & (light > 100) & (power >= 0)
    positive = lowered & (setpoint > 0)
    if positive.sum() < 2:
        return lowered & (setpoint == 0)
    scale = np.quantile(power[positive] / setpoint[positive], 0.9)
    held = lowered & (power >= 0.97 * scale * setpoint)
    usual = usual_yield(light[~held], power[~held])
    binds = held.any() and np.quantile(power[held] / light[held], 0.25) < _HELD_SHARE * usual
    return held & binds


class Peers:
    """Compares `devices`, a row of power for each, after dividing each by its usual yield."""

    def __init__(self, devices: np.ndarray, light: np.ndarray) -> None:
        self.power = devices
        some = slice(None, None, len(light) // _ENOUGH_SAMPLES + 1)
        self.sizes = np.array([usual_yield(light[some], power[some]) for power in devices])
        self.plateaus = [filters.find_plateau(power[some], light[some]) for power in devices]
        self.best = np.fmax.reduce(devices / self.sizes[:, None])

    def stopped(self, n: int, share: float) -> np.ndarray:
        """Where device `n` gives under a `share` of its due, while another works in fair light."""
        size = np.nanmedian(self.sizes) if np.isnan(self.sizes[n]) else self.sizes[n]
        return (self.power[n] < share * size * self.best) & (self.best > 250)

    def held_alone(self, n: int, level: float, rows: slice) -> bool:
        """Whether device `n`'s flat run at `level` is under its plateau, and unlike the other devices."""
        if level > _HELD_SHARE * (self.plateaus[n] or np.inf):
            return False
        shares = self.power[:, rows] / self.sizes[:, None]
        others = np.delete(shares, n, axis=0)
        usual = np.nansum(others, axis=0) / np.maximum((~np.isnan(others)).sum(axis=0), 1)
        return bool((np.abs(shares[n] - usual) > 0.03 * usual).mean() > 0.3)

    def clipped_early(self, n: int, unclipped: np.ndarray) -> np.ndarray:
        """Where device `n` clips while the plant is `unclipped`, if that loses enough to matter."""
        power = self.power[n]
        held = unclipped & (power >= filters.CLIPPING_SHARE * (self.plateaus[n] or np.inf))
        if held.sum() < 4:
            return held & False
        lost = 1 - power[held] / (self.sizes[n] * self.best[held])
        share = self.sizes[n] / np.nansum(self.sizes)
        return held & (np.quantile(lost, 0.8) > max(0.03, _SMALLEST_LOSS / share))
