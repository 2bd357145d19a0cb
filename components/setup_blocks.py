"""The blocks whose choices are made in place. assets/setup.js builds their controls."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..service.reexports import Mend


@dataclass(frozen=True)
class RolePlot:
    role: str
    label: str
    columns: list[str]
    keeping: dict[str, Any]  # settings that go with any change of its columns
    needed: bool
    shown_unit: str = ""
    file_unit: str = ""
    units: list[str] = field(default_factory=list)
    hours: np.ndarray = field(default_factory=lambda: np.zeros(0))
    lines: dict[str, np.ndarray] = field(default_factory=dict)


@dataclass(frozen=True)
class RolePlots:
    id: str
    title: str
    reading: str
    plots: list[RolePlot]
    file_columns: list[str]
    read: bool = True


@dataclass(frozen=True)
class Fact:
    title: str
    controls: list[dict[str, Any]]  # as assets/setup.js takes them
    text: str
    offer: Mend | None = None
    upload: str = ""  # the label of a button that asks for the expected file


@dataclass(frozen=True)
class Facts:
    facts: list[Fact]
