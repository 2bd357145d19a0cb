"""The report: one HTML file that needs no network, and prints on A4 or Letter."""

import re
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader

from ...service.analysis import Analysis
from ...service.results.downloads import side_studies
from ..blocks import Block, Chart, Grid, Notes
from ..figures.base import CONFIG, themed
from ..plain_words import plain_words, shown_table
from . import chapters
from .chapters import Chapters
from .front_page import front_page, parties, tested_interval

_MOST_COLUMNS = 7  # that fit the paper in 8-point type
_NAMING_COLUMNS = 2


def _printed(found: Chapters, seen: set[str]) -> Chapters:
    """Without empty blocks and chapters, or what an earlier chapter has shown."""

    def wanted(block: Block) -> bool:
        if isinstance(block, Notes):
            return bool(block.notes)
        if isinstance(block, Chart | Grid):
            new = block.id not in seen
            seen.add(block.id)
            return new and not (isinstance(block, Grid) and block.table.empty)
        return True

    kept = {name: list(filter(wanted, blocks)) for name, blocks in found.items()}
    return {name: blocks for name, blocks in kept.items() if blocks}


def _narrow_parts(table: pd.DataFrame) -> list[pd.DataFrame]:
    """A wide table in parts, each with the columns that name its rows."""
    table = shown_table(table)
    if table.shape[1] <= _MOST_COLUMNS:
        return [table]
    naming, rest = list(table.columns[:_NAMING_COLUMNS]), list(table.columns[_NAMING_COLUMNS:])
    parts = -(-len(rest) // (_MOST_COLUMNS - _NAMING_COLUMNS))
    size = -(-len(rest) // parts)
    return [table[naming + rest[first : first + size]] for first in range(0, len(rest), size)]


def _on_paper(reading: str) -> str:
    """Without the sentences that need a mouse."""
    return re.sub(r"[^.]*\b(click|zoom|drag)[^.]*\.", "", reading, flags=re.IGNORECASE).strip()


def report_html(analysis: Analysis) -> str:
    from plotly.offline import get_plotlyjs

    has_capacity = (
        analysis.study.site.dc_capacity_kw
        or analysis.reading.estimated_capacity
        or not side_studies(analysis)
    )
    front, kind = None, "Analysis"
    if not ("power" in analysis.table.sensors and has_capacity):
        contents = chapters.untested_contents(analysis)
    elif (n := tested_interval(analysis)) is None:
        contents, kind = chapters.comparison_contents(analysis), "Comparison of models"
    else:
        contents, kind = chapters.test_contents(analysis, n), "Capacity test"
        front = front_page(analysis, n)
    seen = {"performance", "power"} if front else set()  # the test's own pages have the like
    body, appendix = _printed(contents.body, seen), _printed(contents.appendix, seen)
    blocks = [block for part in (body, appendix) for found in part.values() for block in found]
    environment = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    environment.filters |= {"on_paper": _on_paper, "plain": plain_words, "parts": _narrow_parts}
    values: dict[str, Any] = {
        "title": f"{kind}: {analysis.study.site.name or analysis.data.files[0].name}",
        "simulated": analysis.table.simulated,
        "made": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        "front": front,
        "about": analysis.study.report,
        "parties": parties(analysis),
        "body": body,
        "appendix": appendix,
        "figures": {b.id: themed(b.figure, "light") for b in blocks if isinstance(b, Chart)},
        "config": CONFIG | {"displayModeBar": False},
        "plotly": get_plotlyjs(),
        "kind": lambda block: type(block).__name__,
    }
    return environment.get_template("report.html").render(values)
