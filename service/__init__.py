"""The study, the pipeline, the store and the cache. The names below are the public Python API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..data.messages import InputError

if TYPE_CHECKING:
    from .api import inspect, losses, run, temperature

__all__ = ["InputError", "inspect", "losses", "run", "temperature"]


def __getattr__(name: str) -> Any:
    """The libraries take a second to load, which `pvtempfit --help` should not wait for."""
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(name)
