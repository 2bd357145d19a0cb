"""Seeded plants whose true ratio is known, from a simulator that shares nothing with the product."""

from .making import make_plant

__all__ = ["make_plant"]
