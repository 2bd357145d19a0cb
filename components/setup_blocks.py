"""The blocks that contain their own controls, which assets/setup.js builds."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..service.reexports import Mend


@dataclass(frozen=True)
class RolePlot:
    role: str
    label: str
    columns: list[str]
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
    caption: str
    plots: list[RolePlot]
    file_columns: list[str]
    read: bool = True  # False if the files could not be read, so there are no lines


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
    id: str = "plant-facts"
    title: str = "About the plant"
    rows: list[list[str]] = field(default_factory=list)  # of a file, shown above the facts
    header: range = range(0)  # among those rows
