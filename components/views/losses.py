"""The Loss Factors Model's part of the diagnostics."""

from collections.abc import Iterator

import pandas as pd

from ...service.analysis import Analysis
from ...service.diagnostics.loss_factors import STAGE_LABELS, LossAnalysis
from ...service.reexports import FACTOR_LABELS
from ..blocks import Block, Chart, Grid, Notes
from ..figures import clouds
from ..figures.base import Trace, axis, figure, hline, palette_style, subset_remark
from ..figures.outliers import zoom_to_bulk

MAX_POINTS = 600


def _style(position: int, name: str) -> Trace:
    return palette_style(position, 4) | {"name": name}


def loss_blocks(analysis: Analysis) -> Iterator[Block]:
    losses = LossAnalysis(analysis)
    measured, index = losses.measured, losses.measured.index
    subset = subset_remark(len(index), MAX_POINTS)
    yield Notes(losses.notes(), "")
    caption = (
        "Fitted as c1 + c2·(T − 25) + c3·log10(g) + c4·g. They multiply to the performance ratio."
    )
    yield Grid("loss-fits", "Loss factors", losses.table_of_fits(), caption)
    styles = {key: _style(n, label) for n, (key, label) in enumerate(FACTOR_LABELS.items())}
    for name, x, x_axis in (
        ("irradiance", losses.weather["poa_global"], axis("Irradiance (W/m²)")),
        ("temperature", losses.weather["temp_module"], axis("Module temperature (°C)")),
        ("time", index, axis("Local standard time", type="date")),
    ):
        traces = [clouds.cloud(index, x, measured[f], styles[f], MAX_POINTS) for f in measured]
        y_axis = axis("Factor (no unit)")
        drawn = zoom_to_bulk(figure(traces, x_axis, y_axis, shapes=[hline(1)], height=400))
        caption = f"The factor that falls names the loss.{subset}"
        yield Chart(f"losses-{name}", f"Loss factors against {name}", caption, drawn, half=True)
    ratio, predicted = measured.prod(axis=1), losses.predicted.prod(axis=1)
    traces = [clouds.cloud(index, ratio, predicted, _style(7, "IV curves")), clouds.diagonal(ratio)]
    titles = "Measured performance ratio", "Predicted performance ratio"
    drawn = clouds.plot(traces, *titles, height=400)
    caption = "Perfect fits would lie on the line."
    yield Chart("performance-ratio", "Predicted against measured", caption, drawn, half=True)


def current_blocks(analysis: Analysis) -> Iterator[Block]:
    losses = LossAnalysis(analysis)
    curves, correction, source = losses.correction
    traces = []
    for n, (stage, values) in enumerate(correction.stages.items()):
        style = _style(n, STAGE_LABELS[stage])
        traces.append(clouds.cloud(curves.index, curves["air_mass"], values, style, MAX_POINTS))
    drawn = zoom_to_bulk(clouds.plot(traces, "Air mass (no unit)", "nIsc (no unit)"))
    caption = "A good correction flattens the cloud."
    yield Chart("corrected-current", "nIsc before and after the corrections", caption, drawn)
    angular = (
        f"Angular: a_r = {correction.a_r:.3f}."
        if correction.a_r
        else "No angular correction is fitted: it is applied already, or lacks the plane or a beam fraction."
    )
    slope = correction.spectral_slope
    caption = f"{angular} Spectral: {slope:+.2f} per unit of blue fraction, which is {source}."
    table = pd.DataFrame(losses.correction_scatter()).T.rename(STAGE_LABELS) * [1, 1, 100]
    table.columns = ["Median", "Standard deviation", "Within ±1 % of the median (%)"]
    yield Grid("current-scatter", "Scatter of nIsc", table.reset_index(names="nIsc"), caption)
