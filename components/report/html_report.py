"""The report: the page's own blocks in one HTML file that needs no network."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader

from ...service.analysis import Analysis
from ...service.reexports import InputError
from ...service.results import tables
from ...service.results.downloads import side_studies
from ...service.verdicts.judgement import judgement
from ..blocks import Block, Chart, Grid, Notes, Text, cell_text
from ..figures.base import CONFIG, themed
from ..views.context import Context
from ..views.registry import VIEWS

_VIEWS = ("capacity", "ranking", "wind", "data", "filters", "fit", "residuals", "surface")


def _view(context: Context, name: str) -> list[Block]:
    try:
        return VIEWS[name][1](context)
    except InputError as refusal:
        return [Text(f"Not available. {refusal}")]


def _chapters(analysis: Analysis) -> dict[str, list[Block]]:
    context = Context(analysis, for_report=True)
    extra = side_studies(analysis)
    tested = "power" in analysis.table.sensors and (analysis.study.site.dc_capacity_kw or not extra)
    chapters: dict[str, list[Block]] = {"Result": _view(context, "overview")} if tested else {}
    chapters["Notes"] = [
        Notes(judgement(analysis).notes if tested else analysis.whole.data_notes, "")
    ]
    chapters |= {
        VIEWS[name][0]: _view(context, name) for name in (*(_VIEWS if tested else ["data"]), *extra)
    }
    if tested:
        chapters["Fit"].append(
            Grid("coefficients", "Regression coefficients", tables.coefficients(analysis))
        )
    chapters["Record"] = [
        Grid("exclusions", "Exclusions", tables.exclusions(analysis)),
        Grid("accepted", "Doubts accepted by the analyst", tables.accepted(analysis)),
        Grid("inputs", "Input files", tables.inputs(analysis)),
        Grid("versions", "Versions", tables.versions(analysis)),
        Grid(
            "settings",
            "Settings",
            tables.settings(analysis),
            "A setting that is not listed is off.",
        ),
    ]
    return chapters


def report_html(analysis: Analysis) -> str:
    from plotly.offline import get_plotlyjs

    chapters = _chapters(analysis)
    charts = [b for blocks in chapters.values() for b in blocks if isinstance(b, Chart)]
    environment = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    environment.filters["cell"] = cell_text
    values: dict[str, Any] = {
        "title": analysis.study.site.name or analysis.data.files[0].name,
        "simulated": analysis.table.simulated,
        "made": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        "chapters": chapters,
        "figures": {chart.id: themed(chart.figure, "light") for chart in charts},
        "config": CONFIG | {"displayModeBar": False, "responsive": False},
        "plotly": get_plotlyjs(),
        "kind": lambda block: type(block).__name__,
    }
    return environment.get_template("report.html").render(values)
