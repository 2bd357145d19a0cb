"""Each model's equation, parameters and source, for the page, the report, the workbook and the manual.

Write the manual's table with: python -m pvtempfit.service.results.model_table docs/models.md
"""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...models.temperature.library import STARTERS
from ...models.temperature.model import Model
from ..settings.model_edits import starting_text
from ..settings.study import Study
from ..settings.study_models import library_of
from .writing.table_rows import Row, as_table

MARK = "<!-- The rest of this page is written by service/results/model_table.py. -->"
SYMBOLS_TEXT = "T and Ta are in °C, G in W/m² and v in m/s."


def _parameters_text(model: Model) -> str:
    if not model.values_are:
        return ", ".join(map(model.parameter_label, model.published))
    kind = "held" if model.fixed else model.values_are
    values = (
        f"{n} = {v:.4g} {model.units.get(n, '')}".rstrip().replace("-", "−")
        for n, v in model.published.items()
    )
    return ", ".join(values) + f" ({kind})" if model.published else "none"


def _use_text(model: Model) -> str:
    uses = {"power": "power" in model.uses, "module temperature": set(model.uses) != {"power"}}
    return ", ".join(text for text, holds in uses.items() if holds)


@as_table
def models(library: Iterable[Model]) -> Iterator[Row]:
    for model in library:
        yield {
            "Model": model.label,
            "Equation": model.printed_equation,
            "Parameters": _parameters_text(model),
            "Tried on": _use_text(model),
            "Source": model.source,
        }


def _markdown(rows: list[Row]) -> str:
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def with_current_tables(page: str) -> str:
    library = library_of(Study())
    rows = models(library.values()).to_dict("records")
    built_in = [{"Key": f"`{key}`"} | row for key, row in zip(library, rows, strict=True)]
    starters = [
        {
            "Name": m.key,
            "Formula": f"`{m.equation}`",
            "Starting values": starting_text(m.published),
            "Source": m.source,
        }
        for m in STARTERS
    ]
    parts = "## The built-in models", SYMBOLS_TEXT, _markdown(built_in), "## Formulas to start from"
    return "\n\n".join([page.partition(MARK)[0] + MARK, *parts, _markdown(starters)]) + "\n"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(with_current_tables(path.read_text("utf-8")), "utf-8")
