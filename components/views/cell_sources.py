"""How far the source of the cell temperature moves a corrected test."""

from ...service.results.capacity import corrected_results
from ...service.verdicts.cell_sources import by_source
from ..blocks import Block, Chart, Fold, Grid
from ..figures.base import escaped, palette_style
from ..figures.ratios import Row, ratio_rows
from .context import Context


def table(context: Context) -> Grid:
    caption = "The whole test is run again with each. A model takes its published values."
    found = corrected_results.sources(context.analysis)
    return Grid("cell-sources", "The ratio with each cell temperature", found, caption)


def blocks(context: Context) -> list[Block]:
    analysis = context.analysis
    if len(found := by_source(analysis)) < 2:
        return []
    rows = []
    for each in found:
        is_tested = each is found[0]
        style = palette_style(0 if is_tested else 6)
        style["marker"]["symbol"] = "circle"
        name = escaped(each.label) + " (as tested)" * is_tested
        rows.append(Row(style | {"name": name}, each.ratio, each.ratio_95))
    chart = Chart(
        "cell-temperature", context.marked("Ratio by source of the cell temperature"),
        corrected_results.finding(analysis), ratio_rows(rows, analysis.test.threshold),
    )  # fmt: skip
    return [chart, Fold("cell-sources", "The sources as a table", lambda: [table(context)])]
