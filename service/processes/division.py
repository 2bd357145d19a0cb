"""How a command and its helper process divide the stages between them, through the shared cache.

Results cannot depend on it: whatever the helper leaves undone is computed as usual.
"""

import sys
from importlib import import_module, util

from ...models.temperature import MODELS
from ..analysis import Analysis
from ..capacity.thermometers import ROLE, read_thermometers


def _load_pvlibs_skies() -> None:
    """Without pvlib's `__init__`, which loads all its modules. Any other still loads when imported."""
    if spec := util.find_spec("pvlib"):
        sys.modules.setdefault("pvlib", util.module_from_spec(spec))
    for part in ("clearsky", "irradiance"):
        import_module(f"pvlib.{part}")


def helpers_share(analysis: Analysis, quick: bool) -> None:
    """First what needs the slow libraries, so that the command need never load them.

    The rest follows in about the reverse of the order in which the results ask for it.
    """
    if not analysis.runner.cache.is_shared:
        return
    _load_pvlibs_skies()
    loaded = analysis.loaded
    if not quick and ROLE in loaded.unread:  # while the command is still reading
        likely_days = max(len(family.sheets) for family in loaded.catalog.families)
        read_thermometers(analysis.runner, analysis.data, loaded, likely_days)()
    _ = analysis.points, analysis.point_faults  # a wait for these would leave the command idle
    _ = quick or analysis.wind_bias, analysis.performance
    _ = quick or [analysis.daily_errors(key) for key in reversed(analysis.study.models)]
    for key in sorted(analysis.study.models, key=lambda key: bool(MODELS[key].shapes)):
        _ = analysis.trends(key), analysis.capacities(key)
        _ = quick or (analysis.spreads(key), analysis.trend_spreads(key))


def commands_start(analysis: Analysis) -> None:
    """What needs no points, while the helper finds them."""
    _ = analysis.health, import_module("scipy.special")
