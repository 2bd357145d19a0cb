"""Text to paste into pvlib, SAM and PVsyst. Each reproduces its fit in that program's equations."""

from collections.abc import Iterator

from ....data.time.steps import step_text
from ....models.fitting.sky_and_lag import VARIANTS
from ....models.temperature.library import ABSORPTION, DEFAULT_EFFICIENCY, heat_share
from ....models.temperature.transient import MODULE_WIND_HEIGHT
from ...thermal.comparison import Comparison
from ...thermal.module_fits import Fitted, ThermalAnalysis

_WEATHER_FILE_HEIGHT = 10.0  # m
_CALLS = {
    "sandia": "sapm_module(poa_global, temp_air, wind_speed, a={a:.5g}, b={b:.5g})",
    "faiman": "faiman(poa_global, temp_air, wind_speed, u0={u0:.5g}, u1={u1:.5g})",
    "ross": "ross(poa_global, temp_air, noct={noct:.5g})",
}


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
        yield "Weather files usually give wind at 10 m: state site.wind_height_m to get those values."


def _sky_lines(comparison: Comparison, key: str) -> Iterator[str]:
    variant, values = VARIANTS[key], comparison.sky.fits[key].parameters
    yield f"# {variant.label}. Its u0 and u1 hold in this form alone."
    smoothed = "m({})" if variant.lag else "{}"
    irradiance, air, wind = map(smoothed.format, ("poa_global", "temp_air", "wind_speed"))
    if variant.lag:
        step = step_text(comparison.thermal.analysis.table.step)
        yield f"lag = pd.Timedelta(minutes={values['lag_minutes']:.5g})  # for steps of {step}"
        yield "m = lambda series: series.ewm(halflife=0.69315 * lag, times=series.index).mean()"
    if variant.sky == "sky_loss":
        yield f"q = {values['sky_loss']:.5g}  # W/m²"
    elif variant.sky:
        yield "net = temp_air - temperature.faiman_rad(0, temp_air, 0, ir_down, u0=1, u1=0)"
        yield f"q = {values['sky_view']:.5g} * {smoothed.format('net.fillna(net.mean())')}"
    irradiance += " - q" * bool(variant.sky)
    coefficients = f"u0={values['u0']:.5g}, u1={values['u1']:.5g}"
    yield f"{key} = temperature.faiman({irradiance}, {air}, {wind}, {coefficients})"


def _pvlib(comparison: Comparison, fits: dict[str, Fitted]) -> Iterator[str]:
    thermal, choice = comparison.thermal, comparison.sky_choice
    if choice and comparison.sky.notes(choice):
        choice = None
    yield f"# Module temperature in °C, for {next(iter(_winds(thermal)))}"
    if thermal.study.site.bifaciality and "poa_rear" in thermal.analysis.table.sensors:
        yield f"# poa_global is the front plus {thermal.study.site.bifaciality:g} times the rear"
    if choice and VARIANTS[choice].lag:
        yield "import pandas as pd"
    yield "from pvlib import temperature"
    for key in (key for key in _CALLS if key in fits):
        yield f"{key} = temperature.{_CALLS[key].format(**fits[key].parameters)}"
        if mass := fits[key].unit_mass:
            ratio = thermal.wind_ratio(MODULE_WIND_HEIGHT)
            wind = "wind_speed" if ratio == 1 else f"{ratio:.4g} * wind_speed"
            yield f"{key} = temperature.prilliman({key}, {wind}, unit_mass={mass:.4g})"
    if choice:
        yield from _sky_lines(comparison, choice)


def _sam(thermal: ThermalAnalysis, fits: dict[str, Fitted], lagged: bool) -> Iterator[str]:
    for wind, ratio in _winds(thermal).items():
        if "sandia" in fits:
            a, b = fits["sandia"].parameters.values()
            yield f"Sandia model, {wind}: a = {a:.5g}, b = {b / ratio:.5g}, dT = 0 °C"
        if thermal.samples.has_wind:
            noct, rmse = thermal.sam_noct(lagged, ratio)
            yield f"NOCT method, {wind}: NOCT = {noct:.4g} °C (RMSE {rmse:.2f} °C)"
    if not thermal.samples.has_wind:
        yield "SAM's models need wind, and this data has none. Ross's NOCT is not SAM's."
        return
    stated = thermal.study.reference.efficiency
    advice = "" if stated else " (state reference.efficiency if it differs)"
    yield (
        f"NOCT is for a module efficiency of {thermal.efficiency:.1%}{advice}, ground or rack "
        "mounting, and one storey or lower."
    )
    yield "Both give the module's back. For its cells, Sandia takes dT = 3 °C on an open rack."
    yield from _height_advice(thermal)


def _pvsyst(thermal: ThermalAnalysis, faiman: Fitted) -> Iterator[str]:
    stated, (u0, u1) = thermal.study.reference.efficiency, faiman.parameters.values()
    if u1 < 0:
        yield "Wind does not cool this module in the fit, and PVsyst takes no negative Uv."
        return
    for efficiency in [stated] if stated else [DEFAULT_EFFICIENCY, thermal.efficiency]:
        share = heat_share(efficiency)
        for wind, ratio in _winds(thermal).items():
            yield (
                f"Module efficiency {efficiency:.1%}, {wind}: Uc = {share * u0:.4g} W/m²K, "
                f"Uv = {share * u1 / ratio:.4g} W/m²K per m/s"
            )
    advice = "" if stated else " The efficiency is assumed: state reference.efficiency first."
    yield f"From plain Faiman, for absorption {ABSORPTION:g} and the module's back.{advice}"
    yield from _height_advice(thermal)


def snippets(comparison: Comparison, lagged: bool) -> dict[str, str]:
    thermal = comparison.thermal
    fits = {key: fitted for key, fitted in thermal.fits(lagged).items() if fitted.usable}
    texts = {
        "pvlib": _pvlib(comparison, fits),
        "SAM": _sam(thermal, fits, lagged) if fits else (),
        "PVsyst": _pvsyst(thermal, fits["faiman"]) if "faiman" in fits else (),
    }
    return {name: text for name, lines in texts.items() if (text := "\n".join(lines))}
