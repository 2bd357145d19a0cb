"""Text to paste into pvlib, SAM and PVsyst. Each reproduces its fit in that program's equations."""

from collections.abc import Iterator

from ....models.temperature.library import FAIMAN, SANDIA
from ....models.temperature.pvsyst import ABSORPTION, DEFAULT_EFFICIENCY, heat_share
from ...settings.study_models import sam_efficiency
from ...thermal.closer_looks import sam_noct
from ...thermal.comparison import Comparison, Entry
from ...thermal.module_fits import ThermalAnalysis
from ..writing.phrases import back_or_cells
from .pvlib_code import pvlib_lines

_WEATHER_FILE_HEIGHT = 10.0  # m


def _winds(thermal: ThermalAnalysis) -> dict[str, float]:
    """Each wind height to give coefficients for, as label → its wind over the wind that was fitted."""
    height = thermal.wind_height
    if height is None:
        return {"wind at the anemometer's height": 1.0}
    movable = (thermal.study.site.wind_height_m or 0) > thermal.settings.roughness_m
    heights = [height, _WEATHER_FILE_HEIGHT] if movable else [height]
    return {f"wind at {h:g} m": 1.0 if h == height else thermal.wind_ratio(h) for h in heights}


def _height_advice(thermal: ThermalAnalysis) -> Iterator[str]:
    if thermal.wind_height is None and thermal.samples.has_wind:
        yield "Weather files usually give wind at 10 m: state the anemometer's height to get those values."


def _sam(comparison: Comparison) -> Iterator[str]:
    thermal = comparison.thermal
    if not thermal.samples.has_wind:
        yield "SAM's models need wind, and this data has none. Ross's NOCT is not SAM's."
        return
    for wind, ratio in _winds(thermal).items():
        if comparison.is_sound(Entry(SANDIA.key)):
            a, b = thermal.fit_of(SANDIA.key).parameters.values()
            yield f"Sandia model, {wind}: a = {a:.5g}, b = {b / ratio:.5g}, dT = 0 °C"
        noct, rmse = sam_noct(thermal, ratio)
        yield f"NOCT method, {wind}: NOCT = {noct:.4g} °C (RMSE {rmse:.2f} °C)"
    advice = "" if thermal.study.reference.efficiency else " (state the module's own if it differs)"
    yield (
        f"NOCT is for a module efficiency of {sam_efficiency(thermal.study):.1%}{advice}, ground or "
        "rack mounting, and one storey or lower."
    )
    to_cells = " For its cells, Sandia takes dT = 3 °C on an open rack." * (
        not thermal.settings.cell_offset
    )
    yield f"Both are steady fits, for {back_or_cells(thermal.study)}.{to_cells}"
    yield from _height_advice(thermal)


def _pvsyst(thermal: ThermalAnalysis) -> Iterator[str]:
    stated, (u0, u1) = (
        thermal.study.reference.efficiency,
        thermal.fit_of(FAIMAN.key).parameters.values(),
    )
    if u1 < 0:
        yield "Wind does not cool this module in the fit, and PVsyst takes no negative Uv."
        return
    for efficiency in [stated] if stated else [DEFAULT_EFFICIENCY, sam_efficiency(thermal.study)]:
        share = heat_share(efficiency)
        for wind, ratio in _winds(thermal).items():
            yield (
                f"Module efficiency {efficiency:.1%}, {wind}: Uc = {share * u0:.4g} W/m²K, "
                f"Uv = {share * u1 / ratio:.4g} W/m²K per m/s"
            )
    advice = "" if stated else " The efficiency is assumed: state the module's own first."
    yield f"From steady Faiman, for absorption {ABSORPTION:g} and {back_or_cells(thermal.study)}.{advice}"
    yield from _height_advice(thermal)


def snippets(comparison: Comparison, lagged: bool) -> dict[str, str]:
    """Only pvlib's has Prilliman's lag. PVsyst and SAM always get the steady fits."""
    thermal = comparison.thermal
    any_fit = any(map(comparison.is_sound, comparison.listed(False)))
    texts = {
        "pvlib": pvlib_lines(comparison, lagged, next(iter(_winds(thermal)))),
        "SAM": _sam(comparison) if any_fit else (),
        "PVsyst": _pvsyst(thermal) if comparison.is_sound(Entry(FAIMAN.key)) else (),
    }
    return {name: text for name, lines in texts.items() if (text := "\n".join(lines))}
