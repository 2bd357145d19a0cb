"""Shade, sky models, sensors, spectrum and loss factors. Each part says what it needs."""

from collections.abc import Callable, Iterator

import numpy as np

from ...service.diagnostics.sun_and_sensors import LEAST_DEPTH, MAP_QUANTITIES, Diagnostics
from ...service.reexports import SKY_MODELS, InputError
from ...service.settings.study import SunPatch
from ..blocks import Action, Block, Chart, Grid, Items, Text, removal
from ..figures import clouds
from ..figures.base import GREY, axis, figure, numbers
from .context import Context
from .losses import current_blocks, loss_blocks

_DEPTHS_IN_THE_SCALE = 4


def patch_text(patch: SunPatch) -> str:
    (first, last), (low, high) = patch.azimuth, patch.elevation
    return f"Sun at azimuth {first:g}° to {last:g}°, elevation {low:g}° to {high:g}°"


def _patch_outline(patch: SunPatch) -> dict[str, object]:
    (x0, x1), (y0, y1) = patch.azimuth, patch.elevation
    line = {"color": GREY, "dash": "dash"}
    return {"type": "rect", "x0": x0, "x1": x1, "y0": y0, "y1": y1, "line": line}


def _sun_map(context: Context, diagnostics: Diagnostics) -> Iterator[Block]:
    quantity, key, patches = context.map_quantity(), context.model(), diagnostics.study.sun_patches
    cells, shade = diagnostics.sun_map(quantity, key)
    title = MAP_QUANTITIES[quantity]
    low, high = np.nanquantile(cells.medians, [0.01, 0.99])
    # Without a least span, the scale would stretch an even map into dark patches.
    low = min(low, high - _DEPTHS_IN_THE_SCALE * LEAST_DEPTH.get(quantity, 0))
    heat = clouds.heatmap(cells.azimuth, cells.elevation, cells.medians, title)
    heat |= {"zmin": low, "zmax": high, "hoverongaps": False}
    # Plotly offers box selection only where there are markers.
    anchor = {"type": "scatter", "mode": "markers", "x": numbers(cells.azimuth[:1]), "y": [0]}
    invisible = {"name": "", "opacity": 0, "hoverinfo": "skip"}
    shapes = list(map(_patch_outline, patches))
    x_axis, y_axis = axis("Sun's azimuth (° from north)"), axis("Sun's elevation (°)")
    layout = {"height": 430, "dragmode": "select", "shapes": shapes, "showlegend": False}
    drawn = figure([heat, anchor | invisible], x_axis, y_axis, **layout)
    named = f", {context.analysis.library[key].label}" if quantity == "residual" else ""
    found = "A dark patch may be shade." if shade else "No shade was found."
    found = found if quantity in LEAST_DEPTH else ""
    caption = f"Medians by the sun's position. {found} Drag a box to exclude those positions."
    yield Chart("sun-map", f"Sun map: {title}{named}", caption, drawn)
    if shade:
        patch = SunPatch(azimuth=shade[0], elevation=shade[1], reason="Low patch on the sun map")
        action = Action("Exclude this patch", {"mend": {"sun_patches": [patch.model_dump()]}})
        text = f"{patch_text(patch)}: clearly lower than elsewhere, which may be shade."
        yield Text(text, (action,))


def _sun_angles(context: Context, diagnostics: Diagnostics) -> Iterator[Block]:
    caption = "A bias in azimuth of 1° is about four minutes on the clock."
    table = diagnostics.sun_angles()
    yield Grid("sun-angles", "The file's sun angles less pvlib's", table, caption)


def _sky_models(context: Context, diagnostics: Diagnostics) -> Iterator[Block]:
    def supply(model: str) -> Action:
        mend = {"diagnostics": {"sky_model": model}}
        return Action(f"Let {SKY_MODELS[model]} supply the irradiance", {"mend": mend})

    if "poa_global" not in diagnostics.table.sensors:
        diagnostics.light.modelled_poa("isotropic")  # raises if a model lacks its inputs
        text = "There is no measured plane-of-array irradiance to compare with, but a model can supply it."
        actions = tuple(map(supply, SKY_MODELS))
        yield Text(text + diagnostics.light.split_remark, actions, "Sky models")
        return
    scores = diagnostics.sky_models()
    names = {"mbe": "Bias (W/m²)", "rmse": "RMSE (W/m²)", "nmbe": "Bias (%)", "nrmse": "RMSE (%)"}
    table = (scores[list(names)] * [1, 1, 100, 100]).rename(SKY_MODELS).rename(columns=names)
    caption = f"Model less measured, on {scores['samples'].iloc[0]:,} daylight samples, best first."
    caption += diagnostics.light.split_remark
    yield Grid("sky-models", "Sky models", table.reset_index(names="Model"), caption)


def _sensors(context: Context, diagnostics: Diagnostics) -> Iterator[Block]:
    comparison = diagnostics.sensors()
    traces = clouds.curves_by_bin(comparison.measured, 0.25, "beam", "markers")
    fitted = clouds.curves_by_bin(comparison.fitted, 0.25, "beam, fitted", "lines")
    traces += [trace | {"showlegend": False} for trace in fitted]
    caption = "A flat cell reflects more than a dome at steep angles, most of all in direct sun."
    drawn = clouds.plot(traces, "Angle of incidence (°)", "Reference cell ÷ pyranometer")
    caption += diagnostics.light.split_remark
    yield Chart("sensor-ratio", "Reference cell against pyranometer", caption, drawn)
    text = f"The median ratio is {comparison.median_ratio:.3f}. {comparison.remark}"
    if comparison.a_r is None:
        yield Text(text)
        return
    text += (
        f"Lines: {comparison.gain:.3f} times Martin and Ruiz's loss, a_r = {comparison.a_r:.3f}."
    )
    mend = {"diagnostics": {"angular_a_r": round(comparison.a_r, 3)}}
    yield Text(text, (Action("Apply the angular correction", {"mend": mend}),))


def _spectrum(context: Context, diagnostics: Diagnostics) -> Iterator[Block]:
    blue = diagnostics.blue()
    curves = clouds.curves_by_bin(blue.measured, 0.2, "clearness")
    drawn = clouds.plot(curves, "Air mass (no unit)", "Blue fraction (no unit)")
    caption = "Low sun is redder, and cloud is bluer."
    yield Chart("blue-fraction", "Blue fraction against air mass", caption, drawn)
    constant, per_air_mass, per_clearness = blue.coefficients
    text = (
        f"Blue fraction = {constant:.4f} {per_air_mass:+.4f}·(air mass − 1.5) {per_clearness:+.4f}·"
        f"(clearness − 0.8), with an RMSE of {blue.rmse:.4f}."
    )
    mend = {"diagnostics": {"blue_coefficients": [round(value, 5) for value in blue.coefficients]}}
    yield Text(text, (Action("Keep this fit for data without a spectrum", {"mend": mend}),))


_PARTS: dict[str, Callable[[Context, Diagnostics], Iterator[Block]]] = {
    "Sun map": _sun_map,
    "Sun angles": _sun_angles,
    "Sky models": _sky_models,
    "Sensors": _sensors,
    "Spectrum": _spectrum,
    "Loss factors": lambda _, diagnostics: loss_blocks(diagnostics.analysis),
    "Corrections to nIsc": lambda _, diagnostics: current_blocks(diagnostics.analysis),
}


def view(context: Context) -> list[Block]:
    diagnostics, blocks, needs = Diagnostics(context.analysis), list[Block](), []
    for title, part in _PARTS.items():
        try:
            blocks += list(part(context, diagnostics))
        except InputError as refusal:
            needs.append(Text(f"{title}: {refusal}"))
    patches = []
    for patch in diagnostics.study.sun_patches:
        remove = Action("Remove", removal("sun_patches", patch))
        patches.append(Text(f"{patch_text(patch)}: {patch.reason}", (remove,)))
    if patches:
        blocks.insert(1, Items("sun-patches", "Excluded patches of the sky", patches))
    if needs:
        title = "What the other parts need" if blocks else "What the diagnostics need"
        blocks.append(Items("needs", title, needs, half=False, asks=True))
    return [*blocks, *context.doubts()]
