"""The table of evidence: what a column's name and its values say for each role and unit.

A pairing's score is the points for its name plus those for its values. The highest is taken, and
the user is asked about any other within `MARGIN` of it, or twice that where no name helps.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, isnan

from . import measures as m
from . import meters
from . import role_words as w
from .pairing import LAYOUT, UNNAMED, VAGUE, Pairing

MARGIN = 2
Measure = Callable[[Pairing], float]
Range = tuple[float, float]
YES, NO, ANY = (0.5, inf), (-inf, 0.5), (-inf, inf)


class Says:
    """Points for a name that has a word of every group. Only the first that matches counts."""

    def __init__(self, points: float, meaning: str, *groups: str, needs_unit: bool = False) -> None:
        self.points, self.meaning = points, meaning
        self.groups, self.needs_unit = groups, needs_unit


@dataclass(frozen=True)
class Needs:
    """A measure outside this range rules the pairing out, if its name is worth at most `up_to`."""

    measure: Measure
    within: Range
    otherwise: str = ""
    up_to: float = UNNAMED

    def is_broken(self, pairing: Pairing) -> bool:
        if pairing.candidate.known or pairing.candidate.points > self.up_to:
            return False
        value = self.measure(pairing)
        return not isnan(value) and not self.within[0] <= value <= self.within[1]


@dataclass(frozen=True)
class Shows:
    """Points for a measure within a range; with the range ANY, for each unit of the measure."""

    points: float
    measure: Measure
    within: Range = YES
    reason: str = ""  # for a column without a telling name, a reason is proof of its role
    up_to: float = LAYOUT

    def score(self, pairing: Pairing) -> float:
        if pairing.candidate.points > self.up_to:
            return 0
        value = self.measure(pairing)
        if not self.within[0] <= value <= self.within[1]:
            return 0
        return self.points * (value if self.within == ANY else 1)


@dataclass(frozen=True)
class Evidence:
    never: str  # words that rule the role out
    names: tuple[Says, ...]
    values: tuple[Needs | Shows, ...] = ()
    by_unit: float = 0  # points for a name that gives only a fitting unit
    looks_like: str = ""  # if set, the role is also sought among columns without a telling name
    units: tuple[Shows, ...] = ()  # for a column that states none


# A clearly named column needs strong evidence against it, so that a dead sensor keeps its role and
# is reported as dead. But it gives way to any live one.
EVERY_ROLE = (
    Needs(m.has_numbers, YES, "it holds no numbers", VAGUE),
    Needs(m.distinct_values, (20, inf)),  # fewer are codes or counts
    Shows(-20, m.is_live, NO),
    Shows(-4.5, m.filled, (0, 0.5)),
)
_DARK_AT_NIGHT = Needs(m.stays_up_at_night, NO, "it does not fall to zero at night", LAYOUT)
_LIGHT = (
    _DARK_AT_NIGHT,
    Needs(m.peak, (100, inf), "it does not peak as sunlight does", VAGUE),
    Needs(m.impossible, (0, 0.2), "it does not peak as sunlight does", VAGUE),
)
_LIGHT_UNITS = (Shows(1, m.peak, (300, 1700), "it then peaks as sunlight does"),)
_THERMOMETER = (
    Needs(m.is_sunlike, NO),
    Needs(m.impossible, (0, 0.01)),
    Needs(m.daily_swing, (1.2, inf)),
)
_EXPLAINS_POWER = Shows(-1, m.misfit_over_peers, (1.25, inf))  # as a forecast does not
_HEATED = "it warms at once with the sun, as modules and inverters do"
_NOT_LIGHT = f"{w.NOT_IRRADIANCE}|{w.MODELLED}"
_NOT_AIR = "poa|ghi|sensor temp|pressure|pres|mass|humidity|rh|density"
_DOWN = "down|dn|downwell|downwelling|in|incoming|lwd|lwin|lwdn"


def _named(never: str, meaning: str, *groups: str) -> Evidence:
    return Evidence(never, (Says(9, meaning, *groups),))


def _light(never: str, *names: Says) -> Evidence:
    return Evidence(never, names, _LIGHT, units=_LIGHT_UNITS)


# In the order of choosing: each role is judged with the help of those before it.
EVIDENCE: dict[str, Evidence] = {
    "ghi": _light(
        f"{_NOT_LIGHT}|{w.COMPONENT}|{w.PLANE}|{w.REAR}",
        Says(9, "horizontal irradiance", w.HORIZONTAL),
        Says(6, "global irradiance", "global"),
    ),
    "poa_global": Evidence(
        f"{_NOT_LIGHT}|{w.REAR}|{w.HORIZONTAL}|{w.COMPONENT}",
        (
            Says(7, "a reference cell in the array's plane", w.PLANE, w.REFERENCE_CELL),
            Says(9, "plane-of-array irradiance", w.PLANE),
            Says(6, "a reference cell", w.REFERENCE_CELL),
            Says(0, "", "global"),  # horizontal, unless it says otherwise
            Says(3, "irradiance, but not in which plane", w.IRRADIANCE),
        ),
        (
            *_LIGHT,
            Needs(m.is_sunlike, YES),
            Needs(m.distance_from_1000, (0, 0.5)),
            Needs(m.follows_power, (0.7, 1)),
            Shows(-3, m.peak, (-inf, 200)),
            Shows(5, m.is_pyranometer_beside_cell, up_to=VAGUE),
            _EXPLAINS_POWER,
            Shows(1, m.misfit, (0, 0.1), "power follows it", UNNAMED),
            # A current follows power even better than irradiance does, but seldom peaks near 1000.
            Shows(-5, m.distance_from_1000, ANY, up_to=UNNAMED),
        ),
        by_unit=2,
        looks_like="it is zero at night and peaks near 1000",
        units=_LIGHT_UNITS,
    ),
    "poa_rear": Evidence(
        f"{_NOT_LIGHT}|{w.COMPONENT}|module", (Says(9, "rear-side irradiance", w.REAR),), _LIGHT
    ),
    "power": Evidence(
        w.NOT_POWER,
        (
            Says(5, "DC power", w.POWER, w.DC),
            Says(11, "metered power", w.POWER, w.METER),
            Says(11, "metered power", rf"^(?:meter|mtr) (?:{w.LABELS})$"),
            Says(10, "the plant's power", w.POWER, "site|plant|total|system"),
            Says(7, "inverter power", w.POWER, w.INVERTER),
            Says(7, "inverter power", rf"^(?:{w.INVERTER}) (?:\w+ )?ac$"),
            Says(8, "power", w.POWER),
            Says(8, "energy", "energy|yield|kwh|wh|mwh"),
        ),
        (
            _DARK_AT_NIGHT,
            Needs(meters.is_average_of_others, NO, "it is an average of other columns", LAYOUT),
            Needs(meters.counts_twice, NO, up_to=LAYOUT),
            Needs(m.is_sunlike, YES),
            Needs(m.follows_sun, (0.8, 1)),
            Needs(meters.is_other_light, NO),
            Shows(2, meters.fits_capacity, YES, "it fits the DC capacity"),
            Shows(-2, meters.exceeds_capacity),
            Shows(-1.5, meters.is_smaller),
            Shows(-1.5, meters.is_a_part),
            Shows(-1.5, meters.is_guessed_sum),
            Shows(-1, meters.has_a_total),
            Shows(-2.5, meters.is_above_ac),
            Shows(-5, meters.runs_at_night),
            Shows(-2, meters.is_like_a_sensor),
        ),
        by_unit=4,
        looks_like="it is zero at night and follows the sun",
        units=(
            Shows(-1, meters.off_capacity, ANY, "that fits the DC capacity"),
            Shows(1, meters.is_likely_watts),
        ),
    ),
    "temp_air": Evidence(
        f"{w.EQUIPMENT}|{w.DERIVED_TEMP}|{w.MODULE}|{_NOT_AIR}|{w.MODELLED}",
        (
            Says(9, "ambient temperature", w.AIR),
            Says(4, "a temperature, but not of what", w.TEMP),
        ),
        (
            *_THERMOMETER,
            Needs(m.warming, (-inf, 1.5 * m.HEATED), _HEATED, LAYOUT),
            Needs(m.warming, (-inf, m.HEATED), _HEATED, VAGUE),
            Needs(m.lags_sun, (0.45, 1)),
            Needs(m.roughness, (0, 1.15)),
            Needs(m.range_at_night, (0.5, inf)),  # an electrical value is level then
            _EXPLAINS_POWER,
            Shows(1, m.from_module_at_night, (0, 5), "it meets the module's at night", UNNAMED),
            Shows(-0.6, m.roughness, ANY, up_to=UNNAMED),
            Shows(-0.02, m.mean, ANY, up_to=UNNAMED),  # a thermometer in a box is warmer
        ),
        by_unit=2,
        looks_like="it lags the sun",
        units=(Shows(1, m.high, (-50, 55), "air is then as warm as it can be"),),
    ),
    "temp_module": Evidence(
        f"{w.EQUIPMENT}|{w.DERIVED_TEMP}|{w.AIR}|{w.MODELLED}",
        (
            Says(9, "module temperature", w.MODULE, w.TEMP),
            Says(8, "module temperature", "tmod|tcell|tm|t ?array|bom|tmodule|tpv"),
            Says(7, "module, and its unit is a temperature's", w.MODULE, needs_unit=True),
        ),
        (
            *_THERMOMETER,
            Needs(m.over_air_at_night, (-8, 4)),
            # An inverter stays a little warmer than the air.
            Shows(1, m.over_air_at_night, (-inf, 1), "it cools to the air at night", UNNAMED),
        ),
        looks_like="it warms with the sun",
        units=(
            Shows(1, m.high, (-50, 95), "a module is then as warm as it can be"),
            Shows(1, m.from_air_in_fahrenheit, (0, 8), "it then meets the air at night"),
        ),
    ),
    "wind_speed": Evidence(
        f"dir|direction|wd|wdir|gust|gusts|chill|run|vane|heat|ref|{w.TEMP}|{w.MODELLED}",
        (Says(9, "wind speed", w.WIND),),
        (
            Needs(m.is_like_direction, NO, "its values are those of a direction", LAYOUT),
            Needs(m.is_spread_like_wind, YES),
            Needs(m.roughness, (0.9, inf)),
            Needs(m.follows_sun, (-1, 0.8)),
            _EXPLAINS_POWER,
            Shows(1, m.cooling, (0.3, 1), "it cools the module", UNNAMED),
            Shows(1, m.roughness, ANY, up_to=UNNAMED),
            Shows(-0.1, m.mean, ANY, up_to=UNNAMED),  # gusts read higher
        ),
        by_unit=4,
        looks_like="it is as large and as unsteady as wind",
    ),
    "dni": _light(
        f"{_NOT_LIGHT}|{w.PLANE}|horizontal|hor|f ?shd",
        Says(9, "direct irradiance", "dni|bni|direct|beam|bn|dn|gb n"),
    ),
    "dhi": _light(
        f"{_NOT_LIGHT}|{w.PLANE}",
        Says(9, "diffuse irradiance", "dhi|dif|diffuse|diff ?hor|df|gd h"),
    ),
    "poa_refcell": _light(
        f"{w.NOT_IRRADIANCE}|{w.REAR}|{w.HORIZONTAL}|{w.COMPONENT}",
        Says(9, "a reference cell", w.REFERENCE_CELL),
    ),
    "ir_down": Evidence(
        f"{w.TEMP}|net|up|upwell|upwelling|out|outgoing|mv|{w.MODELLED}",
        (
            Says(9, "the sky's infrared", w.LONG_WAVE, _DOWN),
            Says(6, "infrared, but not from where", w.LONG_WAVE),
        ),
    ),
    "wind_direction": Evidence(
        f"gust|gusts|sigma|speed|{w.MODELLED}",
        (
            Says(9, "wind direction", f"{w.WIND}|w", "dir|direction|bearing|vane"),
            Says(8, "wind direction", "wd|wdir"),
        ),
    ),
    **{
        role: Evidence(
            "shd", (says,), units=(Shows(1, m.high, (0.05, 1), "it is then a fraction"),)
        )
        for role, says in (
            ("beam_fraction", Says(9, "beam fraction", "beam|direct", "fraction|frac")),
            ("blue_fraction", Says(9, "blue fraction", "blue")),
        )
    },
    "spectrum": _named("blue", "a wavelength", r"\d{3,4}", "nm|wl|spec|spectrum|spectral|lambda"),
    "solar_zenith": _named(w.SURFACE, "the sun's zenith", "zenith|ze|zen|sza"),
    "solar_elevation": _named(
        w.SURFACE, "the sun's elevation", "sun|solar|sol", "elevation|height|altitude|h"
    ),
    "solar_azimuth": _named(w.SURFACE, "the sun's azimuth", "azimuth|az|azim"),
    **{
        role: _named(
            "ref|stc|half|norm|inv|inverter", "an IV parameter", f"{role[0]} ?{role[2:]}p?"
        )
        for role in ("i_sc", "r_sc", "i_mp", "v_mp", "r_oc", "v_oc")
    },
}


def _rows(role: str) -> tuple[Needs | Shows, ...]:
    return (*EVERY_ROLE, *EVIDENCE[role].values)


def objection(pairing: Pairing) -> str | None:
    """Why its values rule the pairing out: empty if that needs no telling, and None if they do not."""
    rows = (row for row in _rows(pairing.role) if isinstance(row, Needs))
    return next((row.otherwise for row in rows if row.is_broken(pairing)), None)


def score(pairing: Pairing) -> float:
    rows = EVERY_ROLE if pairing.candidate.known else _rows(pairing.role)
    points = sum(row.score(pairing) for row in rows if isinstance(row, Shows))
    return round(pairing.candidate.points + points, 6)


def proof(pairing: Pairing) -> str:
    """What in its values speaks clearly for the role, if anything does."""
    rows = (row for row in _rows(pairing.role) if isinstance(row, Shows) and row.reason)
    return next((row.reason for row in rows if row.score(pairing)), "")
