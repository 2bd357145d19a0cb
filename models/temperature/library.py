"""The temperature models. To add one, declare it here; nothing else needs to change.

T and Ta are in °C, G in W/m² and v in m/s. docs/models.md lists them.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from .fuentes import WIND_HEIGHT, fuentes
from .model import LAG, Model, Parameters, Projection
from .pvsyst import ABSORPTION, DEFAULT_EFFICIENCY

GRID_POINTS = 61
LONG_WAVE = "long_wave_loss"  # an input in W/m², from the role ir_down as in pvlib's faiman_rad
# Sandia's a and b under pvlib's names for the mountings. A test holds them equal to pvlib's.
MOUNTINGS = {
    "open_rack_glass_polymer": {"a": -3.56, "b": -0.075},
    "open_rack_glass_glass": {"a": -3.47, "b": -0.0594},
    "close_mount_glass_glass": {"a": -2.98, "b": -0.0471},
    "insulated_back_glass_polymer": {"a": -2.81, "b": -0.0455},
}
# Sandia's ΔT: how far the cells run above the module's back at 1000 W/m², in °C.
CELLS_ABOVE_BACK = dict(zip(MOUNTINGS, (3.0, 3.0, 1.0, 0.0), strict=True))
_HEAT_LOSS, _BY_WIND = "W/m²/°C", "W·s/m³/°C"
_SANDIA_SHAPES = np.linspace(-1, 0.2, GRID_POINTS).round(12)
_COOLING_SHAPES = np.geomspace(0.004, 10, GRID_POINTS - 9)


def _sandia_shapes(highest_wind: float) -> np.ndarray:
    return _SANDIA_SHAPES


@lru_cache(maxsize=256)
def _faiman_shapes(highest_wind: float) -> np.ndarray:
    """U1/U0 in [−0.5/max(10, v_max), 10], densest near 0, where the fit changes fastest."""
    lowest = -0.5 / max(10.0, highest_wind)
    return np.r_[np.linspace(lowest, 0, 9), _COOLING_SHAPES]


ASTM = Model(
    key="astm",
    label="ASTM",
    equation="temp_air + b * poa_global + c * wind_speed",
    published={"b": 1.0, "c": 1.0},  # a study sets them, by its mounting
    values_are="tangent to published Sandia",
    units={"b": "°C·m²/W", "c": "°C·s/m"},
    source="The linear model in ASTM E2848's regression: Anderson, Kemnitz and Boyd (2021)",
    projection=Projection(("poa_global", "wind_speed"), {"b": "c1", "c": "c2"}),
)
FAIMAN = Model(
    key="faiman",
    label="Faiman",
    equation="temp_air + poa_global / (u0 + u1 * wind_speed)",
    published={"u0": 25.0, "u1": 6.84},
    units={"u0": _HEAT_LOSS, "u1": _BY_WIND},
    source="Faiman (2008)",
    pvlib="faiman({poa_global}, {temp_air}, {wind_speed}, u0={u0}, u1={u1})",
    projection=Projection(
        ("poa_global / (1 + k * wind_speed)",), {"u0": "1 / c1", "u1": "k / c1"}, "k", _faiman_shapes
    ),
)  # fmt: skip
SANDIA = Model(
    key="sandia",
    label="Sandia",
    equation="temp_air + poa_global * exp(a + b * wind_speed)",
    published=MOUNTINGS["open_rack_glass_polymer"],
    units={"b": "s/m"},
    source="King, Boyson and Kratochvil (2004)",
    pvlib="sapm_module({poa_global}, {temp_air}, {wind_speed}, a={a}, b={b})",
    projection=Projection(
        ("poa_global * exp(b * wind_speed)",), {"a": "log(c1)", "b": "b"}, "b", _sandia_shapes
    ),
)
SANDIA_DEFAULT = replace(
    SANDIA, key="sandia_default", label="Sandia (Default)", uses=("power",), fixed=True,
    projection=None,
)  # fmt: skip
ROSS = Model(
    key="ross",
    label="Ross",
    equation="temp_air + poa_global * (noct - 20) / 800",
    published={"noct": 45.0},
    units={"noct": "°C"},
    source="Ross (1981)",
    of_cells=True,
    pvlib="ross({poa_global}, {temp_air}, noct={noct})",
    projection=Projection(("poa_global",), {"noct": "20 + 800 * c1"}),
)
SAM_NOCT = Model(
    key="sam_noct",
    label="SAM NOCT",
    equation="temp_air + poa_global / 800 * (noct - 20) * (1 - efficiency / 0.9) * 9.5"
    " / (5.7 + 3.8 * 0.51 * wind_speed)",
    published={"noct": 45.0, "efficiency": 0.19},
    units={"noct": "°C"},
    source="SAM's NOCT method, on a rack one storey high or lower, as in pvlib's noct_sam",
    of_cells=True,
    uses=("published",),
    fixed=True,
)
PVSYST_DEFAULT = Model(
    key="pvsyst_default",
    label="PVsyst (29, 0)",
    equation=f"temp_air + {ABSORPTION} * (1 - efficiency) * poa_global / (u_c + u_v * wind_speed)",
    published={"u_c": 29.0, "u_v": 0.0, "efficiency": DEFAULT_EFFICIENCY},
    units={"u_c": _HEAT_LOSS, "u_v": _BY_WIND},
    source="PVsyst's values for a free-standing array, as in pvlib's pvsyst_cell",
    of_cells=True,
    uses=("published",),
    fixed=True,
)
PVSYST_WIND = replace(
    PVSYST_DEFAULT.with_published(u_c=25.0, u_v=1.2), key="pvsyst_wind", label="PVsyst (25, 1.2)",
    source="PVsyst's values for a free-standing array with measured wind",
)  # fmt: skip
FUENTES = Model(
    key="fuentes",
    label="Fuentes (unfitted)",
    equation="A heat balance of sun, convection, radiation and the module's mass, stepped through time",
    published={"noct_installed": 45.0, "wind_height": WIND_HEIGHT},
    units={"noct_installed": "°C", "wind_height": "m"},
    source="Fuentes (1987), with the constants of pvlib's fuentes",
    of_cells=True,
    uses=("module", "published"),
    fixed=True,
    pvlib="fuentes({poa_global}, {temp_air}, {wind_speed}, {noct_installed}, wind_height={wind_height})",
    simulate=fuentes,
)


def _faiman_with(key: str, addition: str, more: Parameters) -> Model:
    """Faiman's model with a loss to the sky, a lag of its own, or both."""
    heat = "{poa_global}" + " - {sky_loss}" * ("sky_loss" in more)
    heat += f" - {{sky_view}} * {{{LONG_WAVE}}}" * ("sky_view" in more)
    plain = heat.replace("{", "").replace("}", "")
    return replace(
        FAIMAN,
        key=key,
        label=f"Faiman with {addition}",
        equation=FAIMAN.equation.replace("poa_global", f"({plain})" if " " in plain else plain),
        published=FAIMAN.published | more,
        units=FAIMAN.units | {"sky_loss": "W/m²"},
        source="Faiman (2008)" + "; Driesse et al. (2022) for the sky" * (more.keys() != {LAG}),
        values_are="",
        uses=("module",),
        pvlib=FAIMAN.pvlib.replace("{poa_global}", heat),
        sky=True,
    )


DEFAULT_MODELS = [model.key for model in (ASTM, FAIMAN, SANDIA, SANDIA_DEFAULT, ROSS)]
MODELS = {
    model.key: model
    for model in (
        ASTM,
        FAIMAN,
        SANDIA,
        SANDIA_DEFAULT,
        ROSS,
        _faiman_with("faiman_sky", "sky loss", {"sky_loss": 0}),
        _faiman_with("faiman_lag", "fitted lag", {LAG: 0}),
        _faiman_with("faiman_sky_lag", "sky loss and fitted lag", {"sky_loss": 0, LAG: 0}),
        _faiman_with("faiman_ir", "measured sky", {"sky_view": 1}),
        _faiman_with("faiman_ir_lag", "measured sky and fitted lag", {"sky_view": 1, LAG: 0}),
        SAM_NOCT,
        PVSYST_DEFAULT,
        PVSYST_WIND,
        FUENTES,
    )
}


def _to_start_from(key: str, equation: str, values: Parameters, source: str) -> Model:
    return Model(key, key.replace("_", " ").capitalize(), equation, values, source)


# Formulas that the page offers as a start for the user's own.
STARTERS = (
    _to_start_from(
        "wind_exponent",
        "temp_air + poa_global / (u0 + u1 * wind_speed ** n)",
        {"u0": 25, "u1": 6.84, "n": 1},
        "Faiman's, with a power of the wind speed",
    ),
    _to_start_from(
        "wind_by_direction",
        "temp_air + poa_global / (u0 + wind_speed * (u1 + u_north * cos(radians(wind_direction))"
        " + u_east * sin(radians(wind_direction))))",
        {"u0": 25, "u1": 6.84, "u_north": 0, "u_east": 0},
        "Faiman's, with a U1 that varies around the compass",
    ),
    _to_start_from(
        "mattei",
        "((u0 + u1 * wind_speed) * temp_air + poa_global * (0.81 - 0.2 * (1 + 0.004 * 25)))"
        " / (u0 + u1 * wind_speed - 0.004 * 0.2 * poa_global)",
        {"u0": 26.6, "u1": 2.3},
        "Mattei et al. (2006). Put in your module's efficiency for 0.2, and its loss per °C for 0.004",
    ),
    _to_start_from(
        "skoplaki",
        "temp_air + omega * 0.32 * poa_global / (8.91 + 2 * wind_speed)",
        {"omega": 1},
        "Skoplaki, Boudouvis and Palyvos (2008). The factor omega is for the mounting",
    ),
)
