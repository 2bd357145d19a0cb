"""The views, by the name that an address gives them."""

from collections.abc import Callable

from ...service.analysis import Analysis
from ...service.workspace import State, Workspace, parse_state
from ..blocks import Block
from . import (
    capacity,
    compare,
    data,
    export,
    filters,
    fit,
    interval,
    overview,
    ranking,
    residuals,
    setup,
    surface,
    temperature,
    wind,
)
from .arranging import arranged
from .context import Context


def _diagnostics(context: Context) -> list[Block]:
    from . import diagnostics  # loaded on first use, to keep it out of the main job's start-up

    return diagnostics.view(context)


VIEWS: dict[str, tuple[str, Callable[[Context], list[Block]]]] = {
    "overview": ("Overview", overview.view),
    "data": ("Data", data.view),
    "setup": ("Set-up", setup.view),
    "filters": ("Filters", filters.view),
    "fit": ("Fit", fit.view),
    "ranking": ("Ranking", ranking.view),
    "residuals": ("Residuals", residuals.view),
    "surface": ("Surface", surface.view),
    "capacity": ("Capacity", capacity.view),
    "wind": ("Wind bias", wind.view),
    "interval": ("Interval", interval.view),
    "temperature": ("Temperature", temperature.view),
    "diagnostics": ("Diagnostics", _diagnostics),
    "compare": ("Compare", compare.view),
    "export": ("Export", export.view),
}
# What the slowest views show meanwhile.
DRAFTS: dict[str, Callable[[Context], list[Block]]] = {
    "overview": overview.draft,
    "temperature": temperature.draft,
}


def view_blocks(
    workspace: Workspace, state: State, analysis: Analysis, options: dict[str, str]
) -> list[Block]:
    def pinned() -> Analysis:
        earlier = parse_state(workspace.store.state(state.pinned or ""))
        return workspace.analysis(earlier, analysis.runner.progress)

    name = options.get("name", "") if options.get("name") in VIEWS else "overview"
    context = Context(analysis, options, pinned if state.pinned else None)
    return arranged(context, name, VIEWS[name][1](context))
