"""The report, the tables and the study, as downloads."""

from ...service.results.downloads import TABLES
from ..blocks import Action, Block, Fold, Text
from .context import Context


def view(context: Context) -> list[Block]:
    def download(label: str, name: str, primary: bool = False) -> Action:
        return Action(label, {"download": name}, primary)

    each_table = tuple(download(f"{name}.csv", f"{name}.csv") for name in TABLES)
    return [
        Text(
            "One HTML file that opens offline and prints. A test's first page stands alone, with "
            "lines to sign. Name the parties, or leave the appendix out, in the Report settings.",
            (
                download("Download the report", "report.html", primary=True),
                Action("Go to: Report settings", {"reveal": "report.owner"}),
            ),
            "Report",
        ),
        Text(
            "A workbook with a summary and the result's tables, whose formulas fit both sides again "
            "from the points.",
            (download("All tables (xlsx)", "tables.xlsx", primary=True),),
            "Tables",
        ),
        Fold("csv", "Each table as CSV", lambda: [Text("One file for each table.", each_table)]),
        Text(
            "Every setting as TOML. With the same files, pvtempfit run --study gives these numbers.",
            (
                download("Download the study", "study.toml", primary=True),
                Action("Load a study", {"upload": "study"}),
            ),
            "Study",
        ),
        Text(
            "Anyone who can reach this server and has the link sees this study and its data. Their "
            "edits do not change yours.",
            (Action("Copy the link", {"copyLink": True}),),
            "Link",
        ),
    ]
