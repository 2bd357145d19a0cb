"""What `run` prints without --json: the verdict, then the ratios, then the findings in sentences."""

import textwrap

import pandas as pd

from ..service.analysis import Analysis
from ..service.results.capacity import corrected_results, findings, progress_results, tables
from ..service.results.capacity.headline import headline
from ..service.results.writing.table_rows import INTERVAL
from ..service.verdicts.progress import is_followed

_WIDTH = 100


def _ratios(analysis: Analysis) -> pd.DataFrame:
    """A row for each model if there is one interval, or else a row for each interval."""
    table = tables.capacities(analysis)
    if table.empty:
        return table
    ratio = [
        name
        for name in ("Ratio", "Ratio low", "Ratio high", "Verdict", "Ratio without exclusions")
        if name in table
    ]
    if table[INTERVAL].nunique() == 1:
        return table[["Model", *ratio]]
    is_tested_model = table["Model"] == analysis.library[analysis.test.model].label
    tested = table.loc[is_tested_model, [INTERVAL, *ratio]]
    others = table[~is_tested_model].pivot(index=INTERVAL, columns="Model", values="Ratio")
    joined = tested.join(others.map("{:.3f}".format, na_action="ignore"), on=INTERVAL)
    joined.attrs = table.attrs
    return joined


def paragraph(text: str) -> str:
    return textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def summary(analysis: Analysis) -> list[str | pd.DataFrame]:
    lead = headline(analysis)
    width = max(map(len, lead.facts), default=0)
    title = lead.verdict + " (simulated data)" * analysis.table.simulated
    facts = [f"  {name.ljust(width)}  {text}" for name, text in lead.facts.items()]
    skipped = [
        f"{i.label} skipped, for {i.skipped}" for i in analysis.points.intervals if i.skipped
    ]
    sentences = map(paragraph, findings.summary(analysis).values())
    return [
        "\n".join([title, *facts]),
        _ratios(analysis),
        "\n".join(skipped),
        paragraph(progress_results.finding(analysis)) if is_followed(analysis) else "",
        progress_results.by_day(analysis),
        corrected_results.sources(analysis),
        *sentences,
    ]
