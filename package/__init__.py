"""Cell-temperature models and ASTM E2848 capacity tests for PV plants.

>>> from pvtempfit import run
>>> result = run("measured.csv", {"site": {"dc_capacity_kw": 7000}}, expected="pvsyst.csv")
>>> result["intervals"][0]["models"]["astm"]["ratio"]
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .components.notebook.analysis import analyze
    from .components.notebook.comparison import compare
    from .service import InputError, inspect, losses, run, temperature

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "__version__",
    "analyze",
    "compare",
    "inspect",
    "losses",
    "run",
    "temperature",
]
_MODULES = {
    "analyze": ".components.notebook.analysis",
    "compare": ".components.notebook.comparison",
}


def __getattr__(name: str) -> Any:
    """The libraries take a second to load, which `pvtempfit --help` should not wait for."""
    if name in __all__:
        return getattr(import_module(_MODULES.get(name, ".service"), __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
