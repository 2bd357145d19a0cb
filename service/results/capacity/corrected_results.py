"""A corrected test's cell temperature: how it was found, and how far another source moves the ratio."""

from collections.abc import Iterator

import pandas as pd

from ....data.digits import brief
from ...analysis import Analysis
from ...samples.cell_temperature import cell_offset
from ...settings.model_edits import starting_text
from ...settings.study import Study
from ...settings.study_models import source_model
from ...verdicts.cell_sources import by_source
from ..writing.table_rows import Row, as_table, with_bounds
from .status import status


def _source_text(study: Study, key: str) -> str:
    text, source = "the measured module temperature", source_model(study, key)
    if source:
        values = f" ({starting_text(source.published, 4)})" * bool(source.published)
        text = f"modelled with {source.label}{values}"
    offset = cell_offset(source, study)
    return text + f", plus {offset:g} °C at 1000 W/m² on the front" * bool(offset)


def correction_text(analysis: Analysis) -> str:
    study, settings = analysis.study, analysis.study.corrected
    expected = "the simulation's own"
    if analysis.test.expected.kind == "reference":
        expected = "the reference's own"
    elif settings.expected_source:
        expected = _source_text(study, settings.expected_source)
    return (
        f"Power is corrected to a cell temperature Tc of {brief(settings.base_temperature)} °C, with "
        f"γ = {brief(100 * study.reference.gamma_pdc)} %/°C. The measured side's Tc is "
        f"{_source_text(study, settings.source)}. The expected side's is {expected}."
    )


def finding(analysis: Analysis, short: bool = False) -> str:
    if len(found := by_source(analysis)) < 2:
        return ""
    low, *_, high = sorted(found, key=lambda each: each.ratio)
    text = f"The source of the cell temperature moves the corrected ratio by {high.ratio - low.ratio:.4f}"
    if short:
        return f"{text}."
    text += f": from {low.ratio:.4f} ({low.label}) to {high.ratio:.4f} ({high.label})."
    if threshold := analysis.test.threshold:
        is_inside = low.ratio < threshold <= high.ratio
        text += f" The threshold lies {'inside' if is_inside else 'outside'} that range."
    return text


@as_table
def _sources(analysis: Analysis) -> Iterator[Row]:
    for n, each in enumerate(found := by_source(analysis)):
        yield {
            "Cell temperature from": each.label + " (as tested)" * (n == 0),
            "Cells, mean (°C)": each.cell_temperature,
            **with_bounds("Ratio", "", each.ratio, each.ratio_95),
            **status(analysis),
            "Change in ratio": each.ratio - found[0].ratio,
            "Points": each.points,
        }


def sources(analysis: Analysis) -> pd.DataFrame:
    table = _sources(analysis)
    table.attrs["threshold"] = analysis.test.threshold
    return table
