"""The study, the pipeline, the store and the cache. The names below are the public Python API."""

from ..data.messages import InputError
from .api import inspect, run, temperature

__all__ = ["InputError", "inspect", "run", "temperature"]
