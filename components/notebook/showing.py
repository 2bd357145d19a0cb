"""Charts as Plotly figures, and summaries as HTML."""

from collections.abc import Callable, Iterator, Mapping
from html import escape
from pathlib import Path

import pandas as pd
from plotly.graph_objects import Figure

from ...service.storage.outputs import check_outputs, write_output
from ..blocks import Chart
from ..figures.paper import for_paper
from ..plain_words import shown_table


class Figures(Mapping[str, Figure]):
    """Name → Plotly figure. Each is made when it is first asked for, and then keeps its styling."""

    def __init__(self, charts: Callable[[], Iterator[tuple[Chart, str]]]) -> None:
        """`charts` gives each with its conditions, and computes no further than it is read."""
        self._charts, self._is_complete = charts, False
        self._known: dict[str, tuple[Chart, str]] = {}
        self._made: dict[str, Figure] = {}

    def _read(self, until: str | None = None) -> dict[str, tuple[Chart, str]]:
        if until not in self._known and not self._is_complete:
            for chart, conditions in self._charts():
                self._known.setdefault(chart.id, (chart, conditions))
                if chart.id == until:
                    break
            else:
                self._is_complete = True
        return self._known

    def __getitem__(self, name: str) -> Figure:
        if name not in self._read(name):
            raise KeyError(f"There is no figure {name!r}. Choose from: {', '.join(self)}.")
        if name not in self._made:
            # An axis's `meta` is our own, for the CSV files.
            self._made[name] = Figure(for_paper(*self._known[name]), skip_invalid=True)
        return self._made[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._read())

    def __len__(self) -> int:
        return len(self._read())

    def __repr__(self) -> str:
        return f"Figures({', '.join(self)})"


def as_html(title: str, *parts: str | pd.DataFrame) -> str:
    """Texts as paragraphs and tables as people read them. Jupyter must not take a $ for mathematics."""
    body = (
        f"<p>{escape(part)}</p>"
        if isinstance(part, str)
        else shown_table(part).to_html(index=False)
        for part in parts
        if len(part)
    )
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><h3>{escape(title)}</h3>{"".join(body)}</div>'
    )


def save(name: str, path: str | Path, inputs: list[Path], content: Callable[[], bytes]) -> Path:
    """As the commands write: never over an input, and refused before the work if it cannot be."""
    check_outputs({name: Path(path)}, [given for given in inputs if given.exists()], None)
    write_output(name, Path(path), content())
    return Path(path)
