"""The views, by their names in the URL."""

from collections.abc import Callable
from typing import NamedTuple

from ...service.analysis import Analysis
from ...service.results.inputs import conditions
from ...service.workspace import State, Workspace
from ..blocks import Block
from . import (
    capacity,
    data,
    equations,
    export,
    files,
    filters,
    fit,
    interval,
    overview,
    ranking,
    residuals,
    setup,
    surface,
    temperature,
    under_way,
    wind,
)
from .arranging import arranged
from .context import Context, NothingFitted


class View(NamedTuple):
    title: str
    blocks: Callable[[Context], list[Block]]


def _diagnostics(context: Context) -> list[Block]:
    from . import diagnostics  # imported on first use, so that the server starts sooner

    return diagnostics.view(context)


VIEWS: dict[str, View] = {
    "overview": View("Overview", overview.view),
    "data": View("Data", data.view),
    "setup": View("Set-up", setup.view),
    "filters": View("Filters", filters.view),
    "fit": View("Fit", fit.view),
    "ranking": View("Ranking", ranking.view),
    "residuals": View("Residuals", residuals.view),
    "surface": View("Surface", surface.view),
    "equations": View("Equations", equations.view),
    "capacity": View("Capacity", capacity.view),
    "wind": View("Wind bias", wind.view),
    "interval": View("Interval", interval.view),
    "temperature": View("Temperature", temperature.view),
    "diagnostics": View("Diagnostics", _diagnostics),
    "export": View("Export", export.view),
}
# What the slowest views show while the rest is computed.
DRAFTS: dict[str, Callable[[Context], list[Block]]] = {
    "overview": overview.draft,
    "temperature": temperature.draft,
}


def conditions_of(analysis: Analysis, view: str) -> str:
    """What the figures of this view hold for."""
    if view in ("data", "setup", "filters", "diagnostics"):
        return conditions.of_data(analysis)
    return (conditions.of_module_temperature if view == "temperature" else conditions.of_test)(
        analysis
    )


def view_blocks(
    workspace: Workspace, state: State, analysis: Analysis, options: dict[str, str]
) -> list[Block]:
    if options.get("name") == "files":
        return files.view(workspace, state, options)
    name = options.get("name", "") if options.get("name") in VIEWS else "overview"
    context = Context(analysis, options)
    try:
        blocks = VIEWS[name].blocks(context)
    except NothingFitted:
        blocks = under_way.view(context)
    if name == "data":
        blocks.insert(1, files.folded(workspace, state))
    return arranged(context, name, blocks)
