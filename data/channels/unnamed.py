"""Find roles for columns from their values, where their names give none."""

import re
from dataclasses import dataclass, field

import numpy as np

from ..formats.catalog import Catalog
from ..layouts.recognition import preset_for
from ..recordings.recording import Recording
from ..units import UNITS
from .candidates import UNCLEAR, Candidate, could_be
from .channel import SUNSHINE, Choice, Names, quantile
from .evidence import (
    HEATED,
    TWILIGHT,
    DailyShape,
    HourlyMeans,
    correlation,
    roughness,
    unexplained,
    warming,
)

FOUND_BY_VALUES = ("poa_global", "power", "temp_module", "temp_air", "wind_speed")
MOST_COLUMNS = 150
MOST_RIVALS = 4
_SUN_PEAK = (450, 1450)  # W/m², of hourly means
_FULL_SUN = (0.6, 1.15)  # power over the DC capacity
_RANGES = {"poa_global": (-60, 2000), "wind_speed": (-1, 30)} | dict.fromkeys(
    ("temp_air", "temp_module"), (-45, 370)
)
Unknown = dict[str, list[str]]  # role → the columns that neither name nor unit rules out


def _holds_words(cells: list[str]) -> bool:
    return bool(cells) and all(
        re.search(r"(?i)^(?!na|null)[^\W\d]|\d[:/]\d", cell) for cell in cells
    )


def _in_range(role: str, cells: list[str]) -> bool:
    """Whether a column's first cells are in a role's range, in any of its units."""
    numbers = [float(c.replace(",", ".")) for c in cells if re.fullmatch(r"-?\d{1,6}([.,]\d+)?", c)]
    low, high = _RANGES.get(role, (-np.inf, np.inf))
    return all(number <= -99 for number in numbers) or any(low < n < high for n in numbers)


def unknown_columns(catalog: Catalog, named: dict[str, list[Candidate]]) -> Unknown:
    """For each role that no name gives, the columns whose headers and first rows allow it."""
    claims = {
        name: role
        for role, found in named.items()
        for candidate in found
        for name in candidate.names
        if candidate.score > UNCLEAR or role != "temp_air"  # a bare "Temp" may be a module's
    }
    missing = [role for role in FOUND_BY_VALUES if not named[role]]
    unknown: Unknown = {role: [] for role in missing}
    for family in catalog.families if missing else ():
        if preset_for(family).roles is not None:
            continue
        sheet = family.sheets[0]
        places = {column.name: n for n, column in enumerate(sheet.layout.columns)}
        for name, column in family.columns.items():
            place = places.get(column.name, len(places))
            cells = [
                cell for row in sheet.preview for cell in row[place : place + 1] if cell.strip()
            ]
            if name not in claims and not _holds_words(cells):
                for role in missing:
                    unknown[role] += [name] * (_in_range(role, cells) and could_be(role, column))
    return {role: sorted(names)[:MOST_COLUMNS] for role, names in unknown.items() if names}


def _celsius(values: np.ndarray) -> np.ndarray:
    return values - 273.15 if 200 < quantile(values, 0.5) < 370 else values


def _varies_at_night(at_night: np.ndarray) -> bool:
    """Whether values vary at night, as air temperature does and an electrical value does not."""
    return not quantile(at_night, 0.9) - quantile(at_night, 0.1) < 0.5


@dataclass
class _Search:
    """Finds roles in turn, each with the help of those before: irradiance, power, air, module, wind."""

    hours: HourlyMeans
    values: dict[str, np.ndarray]  # hourly means, in the files' units
    sunlike: set[str]
    unknown: Unknown
    roles: dict[str, np.ndarray]
    capacity: float | None
    found: dict[str, Candidate] = field(default_factory=dict)

    def _free(self, role: str) -> dict[str, np.ndarray]:
        taken = {name for candidate in self.found.values() for name in candidate.names}
        return {n: self.values[n] for n in self.unknown.get(role, ()) if n not in taken}

    def _propose(self, role: str, ranks: dict[str, float], reason: str, sure: bool) -> None:
        """Propose the column with the lowest rank for the role, and the next ones as its rivals."""
        if ordered := sorted(ranks, key=lambda name: (round(ranks[name], 6), name)):
            self._keep(role, [(name,) for name in ordered], reason, sure)
            best = self.values[ordered[0]]
            self.roles[role] = _celsius(best) if "temp" in role else best

    def _keep(self, role: str, choices: list[Names], reason: str, sure: bool) -> None:
        rivals = tuple(choices[1 : 1 + MOST_RIVALS])
        self.found[role] = Candidate(
            choices[0], UNCLEAR, f"found by its values: {reason}",
            by_values=True, rivals=rivals, doubtful=bool(rivals) or not sure,
        )  # fmt: skip

    def _is_irradiance(self, name: str) -> bool:
        values = self.values[name]
        peaks = _SUN_PEAK[0] < quantile(values, 0.995) < _SUN_PEAK[1]
        return name in self.sunlike and peaks

    def _fits_capacity(self, level: float) -> bool:
        """Whether the plant could make this much in full sun, in W, kW or MW."""
        shares = (level * UNITS[u].factor / (self.capacity or np.inf) for u in ("W", "kW", "MW"))
        return any(_FULL_SUN[0] < share < _FULL_SUN[1] for share in shares)

    def poa(self) -> None:
        sensors = {n: v for n, v in self._free("poa_global").items() if self._is_irradiance(n)}
        powers = [v for n, v in self._free("power").items() if n in self.sunlike - sensors.keys()]
        powers = [p for p in powers if self._fits_capacity(quantile(p, 0.99))] or powers
        if "power" in self.roles:
            powers = [self.roles["power"]]
            sensors = {n: v for n, v in sensors.items() if correlation(v, powers[0]) > 0.7}
        elif "ghi" in self.roles:
            return  # a weather station has many irradiance sensors, and no power to choose by
        misfits, ranks = {}, {}
        for name, poa in sensors.items():
            least = quantile(np.array([unexplained(power, poa) for power in powers]), 0)
            misfits[name] = np.nan_to_num(least, nan=1)
            # A current follows power even better than irradiance does, but seldom peaks near 1000.
            peak = quantile(poa, 0.995)
            ranks[name] = max(misfits[name], 0.03) + 0.3 * abs(peak / 1000 - 1)
            ranks[name] += 0.05 * self._fits_capacity(peak)
        reason = "it is zero at night and peaks near 1000"
        self._propose("poa_global", ranks, reason, min(misfits.values(), default=1) < 0.1)

    def power(self) -> None:
        irradiance = self.roles.get("poa_global", self.roles.get("ghi"))
        if irradiance is None:
            daily = dict.fromkeys(self.sunlike & self._free("power").keys(), 0.0)
            self._propose("power", daily, "it is zero at night and rises by day", False)
            return
        sunny = np.where(irradiance > SUNSHINE, irradiance, np.nan)
        levels = {
            name: quantile(1000 * values / sunny, 0.6)
            for name, values in self._free("power").items()
            if name in self.sunlike
            and correlation(values, irradiance) > 0.8
            and unexplained(values, irradiance) < 0.25
        }
        # A column near 1000 in full sun is another irradiance sensor, unless only it fits the capacity.
        sensors = {name for name, level in levels.items() if 700 < level < 1300}
        others = sorted(levels.keys() - sensors)
        fitting = [name for name, level in levels.items() if self._fits_capacity(level)]
        parts = [levels[name] for name in others]
        adds_up = (
            len(parts) > 1 and max(parts) < 10 * min(parts) and self._fits_capacity(sum(parts))
        )
        if adds_up and not set(fitting) - sensors:
            reason = "they follow the irradiance, and their sum fits the DC capacity"
            self._keep("power", [tuple(others), *((name,) for name in fitting)], reason, False)
            return
        if not fitting and "ghi" in self.roles:
            return  # much else at a weather station follows the sun
        ranks = {}
        for name in fitting or others:
            # The largest is the total of the others, unless it is the DC a few percent above AC.
            upstream = any(0.9 < level / levels[name] < 0.995 for level in levels.values())
            size = levels[name] * (0.85 if upstream else 1) / max(levels.values())
            ranks[name] = (name in sensors) - size
        reason = "it follows the irradiance" + " and fits the DC capacity" * bool(fitting)
        self._propose(
            "power", ranks, reason, bool(fitting) and not adds_up and not sensors & {*ranks}
        )

    def _thermometers(self, role: str) -> dict[str, np.ndarray]:
        columns = {n: _celsius(v) for n, v in self._free(role).items() if n not in self.sunlike}
        return {
            name: values
            for name, values in columns.items()
            if quantile(values, 0.01) > -45 and quantile(values, 0.99) < 110
            and quantile(np.abs(self.hours.anomalies(values)), 0.9) > 1.2
        }  # fmt: skip

    def _night_gap(self, module: np.ndarray, air: np.ndarray) -> float:
        """How much warmer the module is without sun; infinite if the sun does not warm it."""
        poa, rise = self.roles["poa_global"], module - air
        if correlation(rise, poa) < 0.7 or not quantile(rise[poa > SUNSHINE], 0.5) > 4:
            return np.inf
        return float(np.nan_to_num(quantile(rise[poa < TWILIGHT], 0.5), nan=np.inf))

    def air(self) -> None:
        irradiance = self.roles.get("poa_global", self.roles.get("ghi"))
        if irradiance is None:
            return
        earlier = np.r_[np.full(2, np.nan), irradiance][: len(irradiance)]
        columns = self._thermometers("temp_air")
        modules = [v for v in columns.values() if warming(v, irradiance) > HEATED]
        modules = [self.roles["temp_module"]] if "temp_module" in self.roles else modules
        ranks, met = {}, False
        for name, values in columns.items():
            lag = correlation(self.hours.anomalies(values), self.hours.anomalies(earlier))
            smooth = roughness(values) < 1.15
            if (
                lag > 0.45
                and smooth
                and warming(values, irradiance) < HEATED
                and _varies_at_night(values[irradiance < 5])
            ):
                gaps = [
                    abs(self._night_gap(m, values)) for m in modules if "poa_global" in self.roles
                ]
                met |= (meets := min(gaps, default=np.inf) < 5)
                # Of the thermometers that lag the sun, those in a box are the warmer.
                ranks[name] = (
                    float(np.nanmean(values)) + 30 * (roughness(values) - lag) - 50 * meets
                )
                ranks[name] += 100 * (values is not self.values[name])  # "kelvin" may be volts
        reason = "it lags the sun" + " and meets the module's temperature at night" * met
        self._propose("temp_air", ranks, reason, met)

    def module(self) -> None:
        if not {"poa_global", "temp_air"} <= self.roles.keys():
            return
        air, poa = self.roles["temp_air"], self.roles["poa_global"]
        columns = self._thermometers("temp_module")
        gaps = {name: self._night_gap(values, air) for name, values in columns.items()}
        ranks = {n: -correlation(columns[n] - air, poa) for n, gap in gaps.items() if -8 < gap < 4}
        # Only a module cools to the air or under it; an inverter stays a little warmer.
        sure = all(gaps[name] < 1 for name in ranks)
        self._propose(
            "temp_module", ranks, "it warms with the sun and meets the air at night", sure
        )

    def wind(self) -> None:
        if "temp_air" not in self.roles:
            return
        poa = self.roles.get("poa_global", np.full(len(self.hours.days), np.nan))
        rise = self.roles.get("temp_module", np.nan) - self.roles["temp_air"]
        heating = rise / np.where(poa > SUNSHINE, poa, np.nan)
        ranks, cooling = {}, {}
        for name, values in self._free("wind_speed").items():
            low, middle, high = (quantile(values, share) for share in (0, 0.5, 0.99))
            if (
                -0.2 < low < 0.7 * middle and 0.3 < middle < 10 and 1.3 * middle < high < 30
                and roughness(values) > 0.9 and correlation(values, poa) < 0.8
            ):  # fmt: skip
                cooling[name] = -correlation(values, heating)
                ranks[name] = middle / 10 - cooling[name] - roughness(values)  # gusts read higher
        cools = max(cooling.values(), default=0) > 0.3
        reason = "it is as large and as unsteady as wind" + ", and cools the module" * cools
        self._propose("wind_speed", ranks, reason, cools)


def find_by_values(
    recordings: list[Recording], named: dict[str, Choice], unknown: Unknown, capacity: float | None
) -> dict[str, Candidate]:
    """Propose columns for the roles in `unknown`. `named` has the roles already found by name."""
    hours = HourlyMeans(max(recordings, key=lambda r: (r.step, len(r.starts), r.name)))
    taken = {channel.name for choice in named.values() for channel in choice.channels}
    unknown = {role: [n for n in names if n not in taken] for role, names in unknown.items()}
    names = {name for group in unknown.values() for name in group}
    values, sunlike = {}, set()
    for recording in recordings:
        for name in names & recording.values.keys():
            values[name] = hours.of(recording, recording.values[name])
            if DailyShape(recording, recording.values[name]).is_sunlike:
                sunlike.add(name)
    roles = {role: hours.mean(choice.channels) for role, choice in named.items()}
    search = _Search(hours, values, sunlike, unknown, roles, capacity)
    for step in (search.poa, search.power, search.air, search.module, search.wind):
        step()
    return search.found
