"""Shade, sky models, sensors, spectrum and loss factors. Each part says what it needs."""

from collections.abc import Callable, Iterator

import numpy as np

from ...service.diagnostics.sun_and_sensors import MAP_QUANTITIES, Diagnostics
from ...service.reexports import MODELS, SKY_MODELS, InputError
from ...service.settings.study import SunPatch
from ..blocks import Action, Block, Chart, Grid, Items, Text
from ..figures import clouds
from ..figures.base import GREY, numbers
from ..plain_words import plain_words
from .context import Context
from .losses import current_blocks, loss_blocks


def patch_text(patch: SunPatch) -> str:
    (first, last), (low, high) = patch.azimuth, patch.elevation
    return f"Sun at azimuth {first:g}° to {last:g}°, elevation {low:g}° to {high:g}°"


def _sun_map(context: Context, found: Diagnostics) -> Iterator[Block]:
    quantity, key, patches = context.map_quantity(), context.model(), found.study.sun_patches
    cells, shade = found.sun_map(quantity, key)
    title = MAP_QUANTITIES[quantity]
    low, high = np.nanquantile(cells.medians, [0.01, 0.99])
    heat = clouds.field(
        cells.azimuth,
        cells.elevation,
        cells.medians,
        title,
        zmin=low,
        zmax=high,
        hoverongaps=False,
    )
    # Plotly offers box selection only where there are markers.
    anchor = {
        "type": "scatter",
        "name": "",
        "x": numbers(cells.azimuth[:1]),
        "y": [0],
        "mode": "markers",
        "opacity": 0,
        "hoverinfo": "skip",
    }
    shapes = [
        {
            "type": "rect",
            "x0": p.azimuth[0],
            "x1": p.azimuth[1],
            "y0": p.elevation[0],
            "y1": p.elevation[1],
            "line": {"color": GREY, "dash": "dash"},
        }
        for p in patches
    ]
    drawn = clouds.plot(
        [heat, anchor],
        "Sun's azimuth (° from north)",
        "Sun's elevation (°)",
        height=430,
        dragmode="select",
        shapes=shapes,
        showlegend=False,
    )
    named = f", {MODELS[key].label}" if quantity == "residual" else ""
    reading = (
        "Medians by the sun's position. Shade is a dark patch; drag a box over it to exclude it."
    )
    yield Chart("sun-map", f"Sun map: {title}{named}", reading, drawn)
    if shade:
        patch = SunPatch(azimuth=shade[0], elevation=shade[1], reason="Low patch on the sun map")
        action = Action("Exclude this patch", {"mend": {"sun_patches": [patch.model_dump()]}})
        yield Text(
            f"{patch_text(patch)}: clearly lower than elsewhere, which may be shade.", (action,)
        )


def _sun_angles(context: Context, found: Diagnostics) -> Iterator[Block]:
    reading = "A bias in azimuth of 1° is about four minutes on the clock."
    yield Grid("sun-angles", "The file's sun angles less pvlib's", found.sun_angles(), reading)


def _sky_models(context: Context, found: Diagnostics) -> Iterator[Block]:
    def supply(model: str) -> Action:
        return Action(
            f"Let {SKY_MODELS[model]} supply the irradiance",
            {"mend": {"diagnostics": {"sky_model": model}}},
        )

    if "poa_global" not in found.table.sensors:
        found.light.modelled_poa("isotropic")  # refuses with what a model would need
        text = "There is no measured plane-of-array irradiance to compare with, but a model can supply it."
        yield Text(text + found.light.split_remark, tuple(map(supply, SKY_MODELS)), "Sky models")
        return
    scores = found.sky_models()
    names = {"mbe": "Bias (W/m²)", "rmse": "RMSE (W/m²)", "nmbe": "Bias (%)", "nrmse": "RMSE (%)"}
    table = (scores[list(names)] * [1, 1, 100, 100]).rename(SKY_MODELS).rename(columns=names)
    reading = f"Model less measured, on {scores['samples'].iloc[0]:,} daylight samples, best first."
    yield Grid(
        "sky-models",
        "Sky models",
        table.reset_index(names="Model"),
        reading + found.light.split_remark,
    )


def _sensors(context: Context, found: Diagnostics) -> Iterator[Block]:
    comparison = found.sensors()
    traces = clouds.curves_by_bin(comparison.measured, 0.25, "beam", "markers")
    traces += [
        t | {"showlegend": False}
        for t in clouds.curves_by_bin(comparison.fitted, 0.25, "beam, fitted", "lines")
    ]
    reading = "A flat cell reflects more than a dome at steep angles, most of all in direct sun."
    drawn = clouds.plot(traces, "Angle of incidence (°)", "Reference cell ÷ pyranometer")
    yield Chart(
        "sensor-ratio",
        "Reference cell against pyranometer",
        reading + found.light.split_remark,
        drawn,
    )
    text = f"The median ratio is {comparison.median_ratio:.3f}. {comparison.remark}"
    if comparison.a_r is None:
        yield Text(text)
        return
    text += (
        f"Lines: {comparison.gain:.3f} times Martin and Ruiz's loss, a_r = {comparison.a_r:.3f}."
    )
    mend = {"diagnostics": {"angular_a_r": round(comparison.a_r, 3)}}
    yield Text(text, (Action("Apply the angular correction", {"mend": mend}),))


def _spectrum(context: Context, found: Diagnostics) -> Iterator[Block]:
    blue = found.blue()
    drawn = clouds.plot(
        clouds.curves_by_bin(blue.measured, 0.2, "clearness"),
        "Air mass (no unit)",
        "Blue fraction (no unit)",
    )
    yield Chart(
        "blue-fraction",
        "Blue fraction against air mass",
        "Low sun is redder, and cloud is bluer.",
        drawn,
    )
    level, per_air_mass, per_clearness = blue.coefficients
    text = (
        f"Blue fraction = {level:.4f} {per_air_mass:+.4f}·(air mass − 1.5) {per_clearness:+.4f}·"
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
    "Loss factors": lambda context, found: loss_blocks(found.analysis),
    "Corrections to nIsc": lambda context, found: current_blocks(found.analysis),
}


def view(context: Context) -> list[Block]:
    found, blocks, needs = Diagnostics(context.analysis), list[Block](), []
    for title, part in _PARTS.items():
        try:
            blocks += list(part(context, found))
        except InputError as refusal:
            needs.append(Text(plain_words(f"{title}: {refusal}")))
    patches = [
        Text(
            f"{patch_text(patch)}: {patch.reason}",
            (Action("Remove", {"remove": ["sun_patches", n]}),),
        )
        for n, patch in enumerate(found.study.sun_patches)
    ]
    if patches:
        blocks.insert(1, Items("sun-patches", "Excluded patches of the sky", patches))
    if needs:
        blocks.append(Items("needs", "What the other parts need", needs))
    return [*context.doubts(), *blocks]
