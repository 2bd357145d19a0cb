"""The Loss Factors Model's part of the diagnostics."""

from collections.abc import Iterator

import pandas as pd

from ...service.analysis import Analysis
from ...service.diagnostics.loss_factors import STAGE_LABELS, LossAnalysis
from ...service.reexports import FACTOR_LABELS
from ..blocks import Block, Chart, Grid, Notes
from ..figures import clouds
from ..figures.base import Trace, axis, figure, level, sample_remark, style
from ..figures.outliers import keep_bulk

MAX_POINTS = 600


def _look(position: int, name: str) -> Trace:
    return style(position, 4) | {"name": name}


def loss_blocks(analysis: Analysis) -> Iterator[Block]:
    losses = LossAnalysis(analysis)
    measured, index = losses.measured, losses.measured.index
    some = sample_remark(len(index), MAX_POINTS)
    yield Notes(losses.notes(), "")
    reading = (
        "Fitted as c1 + c2·(T − 25) + c3·log10(g) + c4·g. They multiply to the performance ratio."
    )
    yield Grid("loss-fits", "Loss factors", losses.table_of_fits(), reading)
    for name, x, x_axis in (
        ("irradiance", losses.weather["poa_global"], axis("Irradiance (W/m²)")),
        ("temperature", losses.weather["temp_module"], axis("Module temperature (°C)")),
        ("time", index, axis("Local standard time", type="date")),
    ):
        traces = [
            clouds.cloud(
                index,
                x,
                measured[factor],
                _look(list(FACTOR_LABELS).index(factor), FACTOR_LABELS[factor]),
                MAX_POINTS,
            )
            for factor in measured
        ]
        drawn = figure(
            traces,
            x_axis,
            axis("Factor (no unit)"),
            shapes=[level(1)],
            height=400,
        )
        yield Chart(
            f"losses-{name}",
            f"Loss factors against {name}",
            f"The factor that falls names the loss.{some}",
            keep_bulk(drawn),
            half=True,
        )
    ratio, predicted = measured.prod(axis=1), losses.predicted.prod(axis=1)
    traces = [clouds.cloud(index, ratio, predicted, _look(7, "IV curves")), clouds.diagonal(ratio)]
    drawn = clouds.plot(
        traces, "Measured performance ratio", "Predicted performance ratio", height=400
    )
    yield Chart(
        "performance-ratio",
        "Predicted against measured",
        "Perfect fits would lie on the line.",
        drawn,
        half=True,
    )


def current_blocks(analysis: Analysis) -> Iterator[Block]:
    losses = LossAnalysis(analysis)
    curves, found, source = losses.correction
    traces = [
        clouds.cloud(
            curves.index, curves["air_mass"], values, _look(n, STAGE_LABELS[stage]), MAX_POINTS
        )
        for n, (stage, values) in enumerate(found.stages.items())
    ]
    drawn = figure(
        traces,
        axis("Air mass (no unit)"),
        axis("nIsc (no unit)"),
    )
    yield Chart(
        "corrected-current",
        "nIsc before and after the corrections",
        "A good correction flattens the cloud.",
        keep_bulk(drawn),
    )
    angular = (
        f"Angular: a_r = {found.a_r:.3f}."
        if found.a_r
        else "No angular correction is fitted: it is applied already, or lacks the plane or a beam fraction."
    )
    reading = f"{angular} Spectral: {found.spectral_slope:+.2f} per unit of blue fraction, which is {source}."
    table = pd.DataFrame(losses.correction_scatter()).T.rename(STAGE_LABELS) * [1, 1, 100]
    table.columns = ["Median", "Standard deviation", "Within ±1 % of the median (%)"]
    yield Grid("current-scatter", "Scatter of nIsc", table.reset_index(names="nIsc"), reading)
