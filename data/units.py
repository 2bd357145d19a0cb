"""Units: how they are written, and their conversion into W/m², °C, m/s and kW."""

import html
import re
import unicodedata
from dataclasses import dataclass
from urllib.parse import unquote

import numpy as np


@dataclass(frozen=True)
class Unit:
    name: str
    quantity: str
    factor: float = 1.0
    zero: float = 0.0
    per_step: bool = False  # an energy, to be divided by the hours of its step

    def is_multiple_of(self, other: "Unit") -> bool:
        return (self.quantity, self.zero, self.per_step) == (
            other.quantity,
            other.zero,
            other.per_step,
        )

    def convert(self, values: np.ndarray, hours: np.ndarray | float) -> np.ndarray:
        if (self.factor, self.zero, self.per_step) == (1, 0, False):
            return values
        return (values - self.zero) * self.factor / (hours if self.per_step else 1)


_SPELLINGS = {
    Unit("W/m²", "irradiance"): "w/m2 wm2 w/m wm-2 w/sqm watts/m2 watts/meter2 watt/m2 w/mq",
    Unit("kW/m²", "irradiance", 1000): "kw/m2 kwm2 kw/m kwm-2",
    Unit("Wh/m²", "irradiance", per_step=True): "wh/m2 whm2 wh/m",
    Unit("kWh/m²", "irradiance", 1000, per_step=True): "kwh/m2 kwhm2 kwh/m",
    Unit("mW/cm²", "irradiance", 10): "mw/cm2 mwcm2",
    Unit("MJ/m²", "irradiance", 1e6 / 3600, per_step=True): "mj/m2 mjm2",
    Unit("°C", "temperature"): "c degc celsius degreesc degreec degreescelsius oc",
    Unit("°F", "temperature", 5 / 9, 32): "f degf fahrenheit degreesf degreef degreesfahrenheit",
    Unit("K", "temperature", 1, 273.15): "k kelvin degk",
    Unit("m/s", "speed"): "m/s ms mps m/sec ms-1 meters/second",
    Unit("km/h", "speed", 1 / 3.6): "km/h kmh kph kmph km/hr",
    Unit("mph", "speed", 0.44704): "mph mi/h miles/hour",
    Unit("knots", "speed", 1852 / 3600): "knots knot kn kt kts",
    Unit("kW", "power"): "kw kwac kwdc kilowatts",
    Unit("W", "power", 0.001): "w wac wdc watt watts",
    Unit("MW", "power", 1000): "mw mwac mwdc megawatts",
    Unit("mW", "power", 1e-6): "milliwatts",
    Unit("kWh", "power", per_step=True): "kwh",
    Unit("Wh", "power", 0.001, per_step=True): "wh",
    Unit("MWh", "power", 1000, per_step=True): "mwh",
    Unit("mWh", "power", 1e-6, per_step=True): "",
    Unit("A", "current"): "a amps",
    Unit("mA", "current", 0.001): "ma",
    Unit("V", "voltage"): "v volts",
    Unit("mV", "voltage", 0.001): "mv",
    Unit("Ω", "resistance"): "ohm ohms",
    Unit("°", "angle"): "deg degrees",
    Unit("fraction", "fraction"): "",
    Unit("%", "fraction", 0.01): "% pct",
    Unit("W/m²/nm", "spectral"): "w/m2/nm wm2nm wm-2nm-1",
    Unit("other", "other"): (
        "kv hz var kvar kvarh va kva mvar mva rpm mm hpa kpa mbar pa ah ratio kw/kwp kwh/kwp"
    ),
}
UNITS = {unit.name: unit for unit in _SPELLINGS if unit.quantity != "other"}
_BY_SPELLING = {text: unit for unit, texts in _SPELLINGS.items() for text in texts.split()}

# role: (quantity, lowest and highest possible value)
ROLE_RANGES = {
    "poa_global": ("irradiance", -60, 2000),
    "poa_rear": ("irradiance", -60, 2000),
    "ghi": ("irradiance", -60, 2000),
    "dni": ("irradiance", -60, 1500),
    "dhi": ("irradiance", -60, 1500),
    "ir_down": ("irradiance", 40, 700),
    "temp_air": ("temperature", -70, 65),
    "temp_module": ("temperature", -70, 120),
    "wind_speed": ("speed", -1, 75),
    "power": ("power", -np.inf, np.inf),
    "poa_refcell": ("irradiance", -60, 2000),
    "beam_fraction": ("fraction", -0.5, 1.5),
    "blue_fraction": ("fraction", 0, 1),
    "spectrum": ("spectral", -np.inf, np.inf),
    "wind_direction": ("angle", -180, 540),  # some vanes count on past north
    "solar_zenith": ("angle", 0, 180),
    "solar_elevation": ("angle", -90, 90),
    "solar_azimuth": ("angle", -360, 360),
    **dict.fromkeys(("i_sc", "i_mp"), ("current", -np.inf, np.inf)),
    **dict.fromkeys(("v_oc", "v_mp"), ("voltage", -np.inf, np.inf)),
    **dict.fromkeys(("r_sc", "r_oc"), ("resistance", -np.inf, np.inf)),
}


def units_of(role: str) -> list[str]:
    """The units that a role may be given in; the program's own comes first."""
    return [name for name, unit in UNITS.items() if unit.quantity == ROLE_RANGES[role][0]]


def unescape(text: str) -> str:
    """Undo the percent and HTML encoding that some portals leave in headers."""
    return html.unescape(unquote(text))


def parse_unit(text: str) -> Unit | None:
    if text in UNITS:
        return UNITS[text]
    if text.strip() in ("°", "º"):
        return _BY_SPELLING["deg"]
    plain = unicodedata.normalize("NFKC", re.sub("[ºÂ]|ï¿½", "", unescape(text))).replace("−", "-")
    plain = re.sub(r"[^A-Za-z0-9/%-]", "", plain)
    # Letter case is ignored, but for the one place where it tells milli from mega.
    if milli := re.fullmatch(r"(mWh?)(?i:ac|dc)?", plain):
        return UNITS[milli[1]]
    return _BY_SPELLING.get(plain.lower())


def unit_in_name(name: str) -> Unit | None:
    """A unit in brackets, or as one of the name's words: "Power (kW)", "AmbTemp_C_Avg"."""
    # Tools that split names into words turn "kW" into "K W".
    name = re.sub(r"(?i)(?<![a-z0-9])k[ _](?=(?:wh?|va|varh?)(?![a-z0-9]))", "k", unescape(name))
    name = name.replace("（", "(").replace("）", ")")
    for bracketed in reversed(re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", name)):
        if unit := parse_unit(bracketed):
            return unit
    name = re.sub(r"(?i)(?<![a-z])(k?wh?|km|m)[_ ](?:per[_ ])?(m2|s|h)(?![a-z0-9])", r"\1/\2", name)
    name = re.sub(
        r"(?<=[a-z0-9])(?=(?:[km]?Wh?|[KM]Wh?|W[ad]c|[CFK])(?:[_ ]|$))(?<![km])", " ", name
    )
    # The letter in "Inv A Power" is a label, not amperes.
    name = re.sub(r"(?i)(?<![a-z])(inv|inverter)[ _][a-z](?=[ _][a-z])", r"\1", name)
    words = re.split(r"[\s_,;:|.]+|(?=°)", name)
    for position, word in reversed(list(enumerate(words))):
        unit = parse_unit(word) if not re.fullmatch(r"[A-Za-z]\d+", word) else None
        lone_letter = len(word) == 1 and word.isalpha()
        if unit and (not lone_letter or _is_of(unit.quantity, " ".join(words[:position]))):
            return unit
    return None


def _is_of(quantity: str, words_before: str) -> bool:
    """Whether a name speaks of this quantity. Else a lone letter is a label: "Inverter C", "u_w"."""
    pattern = {
        "temperature": r"te?mp|amb|rtd|^t",
        "power": r"pow|pwr|leist|poten|puiss|inv|meter|grid|gen|prod|out|[ad]c|pv|^p(?!oa|yr|an)",
    }.get(quantity)
    return bool(pattern and re.search(pattern, words_before, re.IGNORECASE))
