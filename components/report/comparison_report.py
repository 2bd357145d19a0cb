"""One report for a whole comparison."""

from dataclasses import replace

from ...service.comparing.side_by_side import SideBySide
from ...service.reexports import listing
from ...service.results.inputs import provenance
from ..blocks import Block, Chart, Fold, Grid, Notes, Text, unfolded
from ..views import compared
from ..views.compared_changes import input_files
from ..views.compared_charts import Examined
from .chapters import Contents
from .html_report import rendered


def comparison_html(
    together: SideBySide, examined: dict[str, Examined], title: str = "", procedure: str = ""
) -> str:
    """`procedure` is a sentence on any procedure that was applied to all."""
    result: list[Block] = [Text(f"{compared.conditions(together)} {procedure}")]
    contents = Contents({"Result": result, "Charts": []})
    for block in compared.blocks(together, examined):
        if isinstance(block, Fold):
            contents.appendix[block.title] = unfolded([block])
        elif isinstance(block, Notes) and block.folded:
            contents.appendix["Warnings"] = [replace(block, title="")]
        elif isinstance(block, Grid) and block.table.empty:  # that nothing changed is worth saying
            result.append(Text("None.", title=block.title))
        else:
            contents.body["Charts" if isinstance(block, Chart) else "Result"].append(block)
    contents.appendix["The record"] = [
        Grid("procedures", "Each study's procedure", compared.procedures(together)),
        Grid("inputs", "Input files", input_files(together)),
        Grid("versions", "Versions", provenance.versions()),
    ]
    title = title or f"Comparison: {listing(list(together.summaries), 4)}"
    return rendered(
        contents, set(), title=title, simulated=together.is_simulated, about={}, parties={}
    )
