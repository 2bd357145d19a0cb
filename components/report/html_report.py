"""The report: one HTML file that needs no network, and prints on A4 or Letter."""

import math
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader

from ...service.analysis import Analysis
from ...service.results.capacity.signed_record import parties, tested_interval
from ...service.results.downloads import other_analyses
from ..blocks import Block, Chart, Grid, Notes
from ..figures.base import CONFIG, themed
from ..figures.paper import on_paper
from ..plain_words import plain_words, shown_table
from . import chapters
from .chapters import Chapters, Contents
from .front_page import front_page

_MOST_COLUMNS = 7  # more do not fit the paper in 8-point type
_NAMING_COLUMNS = 2  # the first columns, which name the row


def _printed(by_title: Chapters, seen: set[str]) -> Chapters:
    """Drop empty blocks and chapters, and the charts and tables whose ids are already in `seen`."""

    def wanted(block: Block) -> bool:
        if isinstance(block, Notes):
            return bool(block.notes)
        if isinstance(block, Chart | Grid):
            new = block.id not in seen
            seen.add(block.id)
            return new and not (isinstance(block, Grid) and block.table.empty)
        return True

    kept = {name: list(filter(wanted, blocks)) for name, blocks in by_title.items()}
    return {name: blocks for name, blocks in kept.items() if blocks}


def _narrow_parts(table: pd.DataFrame) -> list[pd.DataFrame]:
    """Split a table that is too wide for the paper. Each part repeats the columns that name the rows."""
    table = shown_table(table)
    if table.shape[1] <= _MOST_COLUMNS:
        return [table]
    naming, rest = list(table.columns[:_NAMING_COLUMNS]), list(table.columns[_NAMING_COLUMNS:])
    parts = math.ceil(len(rest) / (_MOST_COLUMNS - _NAMING_COLUMNS))
    size = math.ceil(len(rest) / parts)
    return [table[naming + rest[first : first + size]] for first in range(0, len(rest), size)]


def rendered(contents: Contents, seen: set[str], **head: Any) -> str:
    """`seen` holds the ids that are not to be printed, and `head` what the template puts on top."""
    from plotly.offline import get_plotlyjs

    body, appendix = _printed(contents.body, seen), _printed(contents.appendix, seen)
    blocks = [block for part in (body, appendix) for chapter in part.values() for block in chapter]
    environment = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    environment.filters |= {"on_paper": on_paper, "plain": plain_words, "parts": _narrow_parts}
    values: dict[str, Any] = {
        "made": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        "body": body,
        "appendix": appendix,
        "figures": {b.id: themed(b.figure, "light") for b in blocks if isinstance(b, Chart)},
        "config": CONFIG | {"displayModeBar": False},
        "plotly": get_plotlyjs(),
        "kind": lambda block: type(block).__name__,
    }
    return environment.get_template("report.html").render(values | head)


def report_html(analysis: Analysis) -> str:
    has_capacity = (
        analysis.study.site.dc_capacity_kw
        or analysis.reading.estimated_capacity
        or not other_analyses(analysis)
    )
    front, kind = None, "Analysis"
    if not ("power" in analysis.table.sensors and has_capacity):
        contents = chapters.untested_contents(analysis)
    elif (n := tested_interval(analysis)) is None:
        contents, kind = chapters.comparison_contents(analysis), "Comparison of models"
    else:
        contents, kind = chapters.test_contents(analysis, n), "Capacity test"
        front = front_page(analysis, n)
    return rendered(
        contents,
        set(),
        title=f"{kind}: {analysis.study.site.name or analysis.data.files[0].name}",
        simulated=analysis.table.simulated,
        front=front,
        about=analysis.study.report,
        parties=parties(analysis),
    )
