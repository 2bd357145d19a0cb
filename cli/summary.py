"""The result of `run` for a reader: the verdict first, then the figures, then what they mean."""

import textwrap

import pandas as pd

from ..service.analysis import Analysis
from ..service.reexports import MODELS
from ..service.results.capacity import findings, tables
from ..service.results.capacity.headline import headline
from ..service.results.writing import table_rows

_WIDTH = 100


def _ratios(analysis: Analysis) -> pd.DataFrame:
    """A row for each model of one test, or for each of many intervals."""
    table = tables.capacities(analysis)
    if table.empty:
        return table
    ratio = [name for name in ("Ratio", "Ratio low", "Ratio high", "Verdict") if name in table]
    if table[table_rows.INTERVAL].nunique() == 1:
        return table[["Model", *ratio]]
    label = MODELS[analysis.test.model].label
    own = table.loc[table["Model"] == label, [table_rows.INTERVAL, *ratio]]
    others = table[table["Model"] != label].pivot(
        index=table_rows.INTERVAL, columns="Model", values="Ratio"
    )
    joined = own.join(others.map("{:.3f}".format, na_action="ignore"), on=table_rows.INTERVAL)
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
    return ["\n".join([title, *facts]), _ratios(analysis), "\n".join(skipped), *sentences]
