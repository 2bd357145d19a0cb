"""The words in column names that suggest a role, or rule it out. The glossary translates to them."""

import re

from .glossary import words_of


def any_word(words: str) -> str:
    return rf"\b(?:{words})\b"


FLAGS = (
    "std|stdev|sd|stddev|max|min|maximum|minimum|peak|status|flag|qc|quality|alarm|fault|count"
    "|valid|error|uncertainty|setpoint|limit|record|id|index|loss|losses|type|source|code|uncert"
)
MODELLED = (
    "expected|modell?ed|simulated|predicted|forecast|estimated|theoretical|budget|clearsky|nwp"
)
_TEMP = "temp|temps|temperature|tmp|t"
_IRRADIANCE = (
    "irr|irrad|irradiance|irradiation|radiation|rad|insolation|pyra|pyranometer|solar|sun|g"
)
_PLANE = (
    "poa|gpoa|poai|gti|gii|gi|gt|plane of array|in ?plane|tilt|tilted|inclined|glob ?inc|front"
    "|gfront|module plane|g i|gtilt|gmod|plano(?! horizontal)|plan des module"
)
_REFERENCE_CELL = "ref ?cell|reference cell|imt|si"
_REAR = "rear|rpoa|grear|back|backside|glob ?bak|bpoa|gback"
_HORIZONTAL = "ghi|glob ?hor|horizontal|horiz|gh|g h|ghor"
_LONG_WAVE = (
    "long ?wave|lw|lwd|lwin|lwdn|infrared|ir (?:down|dn|sky)|downwell(?:ing)? ir|pyrg|pyrgeometer"
)
_NOT_IRRADIANCE = (
    f"{_TEMP}|angle|azimuth|zenith|elevation|time|albedo|reflected|uv[ab]?|r|fraction|hours"
    "|nm|spectral|power|current|voltage|tmod|wind|soiling|clear sky|etr|etrn|toa|illum|cumulative"
    f"|{_LONG_WAVE}"
)
_COMPONENT = "dni|bni|bhi|dhi|dif|diff|diffuse|direct|beam|gb|gd|gr"
_EQUIPMENT = (
    "inv|inverter|cabinet|internal|heat ?sink|igbt|logger|datalogger|cr|cjc|battery|batt|enclosure"
    "|das|device|radiator|ipm|boost|transformer|cpu|board|room|soil|water|ground temp"
    f"|dew|dewpoint|wet|chill|pyra|pyranometer|pyrh|pyrg|cmp|coefficient|sky|{_REFERENCE_CELL}"
)
MODULE = "mod|module|modules|panel|bom|cell|tmod|tcell|tm|tc|t ?array|backsheet|back|pv|tmodule|tpv"
_AIR = (
    "amb|ambient|air|tamb|tair|ta|tdry|dry ?bulb|outdoor|outside|oat|tambient|t 2 m|env|environment"
)
_WIND = "wind|ws|wspd|wspeed|anemometer|vwind|wv"
_POWER = (
    "power|pwr|pac|pdc|p|kw|mw|wac|wdc|kwac|acp|dcp|pmax|pmpp|ppv"
    "|e ?grid|e ?out ?inv|output|generation|production|pmp"
)
_DC = r"dc|pdc|wdc|dcp|pmp|pmax|pmpp|ppv|mppt|string|shunt|input|^p ?v \d+(?= power)"
# What the plant could or should have made.
_NOT_MEASURED = (
    "available|avail|availability|potential|possible|capability|capable|unconstrained|uncurtailed"
    "|ideal|set point|sp|setp|target|command|cmd|dispatch|scheduled?|curtailed|curtailment|lost|lim"
)
_NOT_POWER = (
    "factor|pf|cos|reactive|apparent|q|kvar|var|kva|va|frequency|freq|voltage|current|load|battery"
    "|i[abc]|v[abc]|amps?|volts?|thd|angle|edel|erec"
    "|consumption|consumed|import|imported|aux|irradiance|solar radiation|il|ratio|rated|nominal"
    f"|capacity|wind|supply|{_NOT_MEASURED}|{_TEMP}|{MODELLED}"
)
# What else loggers record. Such a column is not searched for a role.
OTHER_QUANTITIES = (
    "rh|hum|humidity|pressure|pres|baro|rain|precip|precipitation|precipitable|snow|cloud|albedo"
    "|visibility|hvis|aod|ozone|current|voltage|volts?|amps?|[ivu](?:dc|ac|pv|mp|pmax|mpp)|freq"
    "|uv[ab]?|par|lux|frequency|pr|eff|efficiency|ratio|angle|aoi|dir|direction|wd|hour|day"
    "|month|year|time|simulated"
)
RUNNING = "cumulative|lifetime|today|daily"
METER = "meter|metered|mtr|grid|poi|pcc|revenue|export|egrid"
INVERTER = "inv|inverter|wr"
DEVICE = f"{INVERTER}|meter|mtr|feeder|block|pcs|skid"
TOTAL = "total|tot|sum|all"
# Words for a backup instrument, or for a less trusted value such as an uncorrected one.
SECONDARY = (
    "check|backup|back up|spare|redundant|secondary|raw|uncorrected|no corr|soiled|dirty|satellite"
)
# Words that only tell like sensors apart. Wind's u and v are components.
LABELS = (
    r"\d+|[a-tw-z]|(?<!wind )[uv]|(?:north|south) ?(?:east|west)?|east|west|[ns][ew]|nord|s[uü]d|ost"
    "|norte|sur|este|oeste|left|right|upper|lower|top|bottom|mid|middle|cent(?:re|er|ral)"
    "|ii|iii|iv|vi|vii|viii|ix|alpha|beta|gamma|delta|one|two|three|four"
)
_SURFACE = "surface|array|tracker|module|panel|wind|axis|irradiance|lum"

# role: (words that rule it out, [(score, patterns that must all match, what the name says)])
RULES: dict[str, tuple[str, list[tuple[int, list[str], str]]]] = {
    "poa_global": (
        f"{_NOT_IRRADIANCE}|{_REAR}|{_HORIZONTAL}|{_COMPONENT}|{MODELLED}",
        [
            (7, [_PLANE, _REFERENCE_CELL], "a reference cell in the array's plane"),
            (9, [_PLANE], "plane-of-array irradiance"),
            (6, [_REFERENCE_CELL], "a reference cell"),
            (
                3,
                [f"^(?!.*global).*(?:{any_word(_IRRADIANCE)})"],
                "irradiance, but not in which plane",
            ),
        ],
    ),
    "poa_rear": (
        f"{_NOT_IRRADIANCE}|{_COMPONENT}|{MODELLED}|module",
        [(9, [_REAR], "rear-side irradiance")],
    ),
    "ghi": (
        f"{_NOT_IRRADIANCE}|{_COMPONENT}|{_PLANE}|{_REAR}|{MODELLED}",
        [(9, [_HORIZONTAL], "horizontal irradiance"), (6, ["global"], "global irradiance")],
    ),
    "dni": (
        f"{_NOT_IRRADIANCE}|{_PLANE}|horizontal|hor|f ?shd|{MODELLED}",
        [(9, ["dni|bni|direct|beam|bn|dn|gb n"], "direct irradiance")],
    ),
    "dhi": (
        f"{_NOT_IRRADIANCE}|{_PLANE}|{MODELLED}",
        [(9, ["dhi|dif|diffuse|diff ?hor|df|gd h"], "diffuse irradiance")],
    ),
    "temp_air": (
        f"{_EQUIPMENT}|{MODULE}|poa|ghi|sensor temp|pressure|pres|mass|humidity|rh|density|{MODELLED}",
        [(9, [_AIR], "ambient temperature"), (4, [_TEMP], "a temperature, but not of what")],
    ),
    "temp_module": (
        f"{_EQUIPMENT}|{_AIR}|{MODELLED}",
        [
            (9, [MODULE, _TEMP], "module temperature"),
            (8, ["tmod|tcell|tm|t ?array|bom|tmodule|tpv"], "module temperature"),
        ],
    ),
    "wind_speed": (
        f"dir|direction|wd|wdir|gust|gusts|chill|run|vane|heat|ref|{_TEMP}|{MODELLED}",
        [(9, [_WIND], "wind speed")],
    ),
    "power": (
        _NOT_POWER,
        [
            (5, [_POWER, _DC], "DC power"),
            (11, [_POWER, METER], "metered power"),
            (11, [rf"^(?:meter|mtr) (?:{LABELS})$"], "metered power"),
            (10, [_POWER, "site|plant|total|system"], "the plant's power"),
            (7, [_POWER, INVERTER], "inverter power"),
            (7, [rf"^(?:{INVERTER}) (?:\w+ )?ac$"], "inverter power"),
            (8, [_POWER], "power"),
            (8, ["energy|yield|kwh|wh|mwh"], "energy"),
        ],
    ),
    "poa_refcell": (
        f"{_NOT_IRRADIANCE}|{_REAR}|{_HORIZONTAL}|{_COMPONENT}",
        [(9, [_REFERENCE_CELL], "a reference cell")],
    ),
    "ir_down": (
        f"{_TEMP}|net|up|upwell|upwelling|out|outgoing|mv|{MODELLED}",
        [
            (
                9,
                [_LONG_WAVE, "down|dn|downwell|downwelling|in|incoming|lwd|lwin|lwdn"],
                "the sky's infrared",
            ),
            (6, [_LONG_WAVE], "infrared, but not from where"),
        ],
    ),
    "beam_fraction": ("shd", [(9, ["beam|direct", "fraction|frac"], "beam fraction")]),
    "blue_fraction": ("shd", [(9, ["blue"], "blue fraction")]),
    "spectrum": (
        "blue",
        [(9, [r"\d{3,4}", "nm|wl|spec|spectrum|spectral|lambda"], "a wavelength")],
    ),
    "solar_zenith": (_SURFACE, [(9, ["zenith|ze|zen|sza"], "the sun's zenith")]),
    "solar_elevation": (
        _SURFACE,
        [(9, ["sun|solar|sol", "elevation|height|altitude|h"], "the sun's elevation")],
    ),
    "solar_azimuth": (_SURFACE, [(9, ["azimuth|az|azim"], "the sun's azimuth")]),
    **{
        role: (
            "ref|stc|half|norm|inv|inverter",
            [(9, [role.replace("_", " ?") + "p?"], "an IV parameter")],
        )
        for role in ("i_sc", "r_sc", "i_mp", "v_mp", "r_oc", "v_oc")
    },
}
BY_UNIT_ALONE = {"poa_global": 2, "temp_air": 2, "wind_speed": 4, "power": 4}


def is_reference_cell(name: str) -> bool:
    return bool(re.search(any_word(_REFERENCE_CELL), words_of(name)))
