"""What a check is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...data.table import Table
from ...models.spans import Span
from ..analysis import Analysis
from ..capacity.expected.simulation import SimulationOutput
from ..samples.clear_sky import seconds_of
from ..samples.sample_filters import channels, excluded
from ..settings.study import Study
from ..storage.properties import cached_property

Value = TypeVar("Value")


@dataclass
class Given:
    analysis: Analysis
    table: Table  # the measured one, or the expected file's
    study: Study
    explained: list[Span] = field(default_factory=list)  # hidden from the check that is running
    _shared: dict[tuple[Any, ...], Any] = field(default_factory=dict)

    def columns(self, *roles: str) -> tuple[str, ...]:
        return tuple(name for role in roles for name in self.table.columns.get(role, ()))

    @cached_property
    def starts(self) -> np.ndarray:
        return seconds_of(self.table)

    @cached_property
    def excluded(self) -> np.ndarray:
        return excluded(self.table, self.study)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The test's channels, with NaN where the user excludes them."""
        frame = channels(self.table, self.study.site.bifaciality)
        return (
            frame.mask(pd.Series(self.excluded, frame.index), axis=0)
            if self.excluded.any()
            else frame
        )

    @cached_property
    def simulated(self) -> SimulationOutput | None:
        simulation = self.analysis.test.simulation
        return simulation.beside(self.table) if simulation else None

    def shared(self, compute: Callable[..., Value], *limits: Any) -> Value:
        """A value that several checks use. The first to ask for it computes it."""
        if (key := (compute, *limits)) not in self._shared:
            self._shared[key] = compute(self, *limits)
        return self._shared[key]
