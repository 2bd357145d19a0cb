"""One chart or table of the view that the page shows, for its download."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from ...service.results.writing.thinning import every_point
from ...service.storage.records import NotFound
from ...service.workspace import State, Workspace
from ..blocks import Block, Chart, Figure, Grid, charts_and_grids
from ..figures.base import figure_table
from ..figures.paper import SIZES, USUAL_SIZE, for_paper
from ..views import compare, compared
from ..views.registry import conditions_of, view_blocks
from ..views.valid_enough import state_for_view


def _find(blocks: list[Block], name: str) -> Chart | Grid:
    if found := next((block for block in charts_and_grids(blocks) if block.id == name), None):
        return found
    raise NotFound("This view has no such figure or table. Reload the page.")


@dataclass(frozen=True)
class ShownView:
    workspace: Workspace
    state: State
    options: dict[str, str]

    def _block(self, name: str) -> tuple[Chart | Grid, Callable[[], str]]:
        """With what gives its conditions."""
        if self.options["name"] == "compare":
            examined = compare.examine_all(self.workspace, self.state)
            together = compared.side_by_side(examined)
            return _find(compared.blocks(together, examined), name), partial(
                compared.conditions, together
            )
        state, _ = state_for_view(self.state, self.options["name"])
        analysis = self.workspace.analysis(state)
        blocks = view_blocks(self.workspace, state, analysis, self.options)
        return _find(blocks, name), partial(conditions_of, analysis, self.options["name"])

    def table(self, name: str) -> pd.DataFrame:
        block, _ = self._block(name)
        # A table need not wait for the charts beside it to be drawn in full.
        if isinstance(block, Chart):
            with every_point():
                block, _ = self._block(name)
        return block.table if isinstance(block, Grid) else figure_table(block.figure)

    def figure(self, name: str, size: str) -> Figure:
        block, conditions = self._block(name)
        if not isinstance(block, Chart):
            raise NotFound("This is a table, and has no figure. Download it as CSV.")
        return for_paper(block, conditions(), SIZES.get(size, SIZES[USUAL_SIZE]))
