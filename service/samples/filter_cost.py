"""Which filter costs a test the most. Only bright samples count: the others could be no points."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...data.table import Table
from ..settings.study import Study
from .sample_filters import CODES, tested_channels

_DARK = 10.0  # W/m²
_NO_LOSS = [CODES[name] for name in ("kept", "skipped", "dates")]


@dataclass(frozen=True)
class Loss:
    filter: str
    dropped: int  # bright samples
    bright: int


def is_bright(table: Table, study: Study) -> np.ndarray:
    """A mask of the samples that reach the irradiance floor, or that have power but no irradiance."""
    frame = tested_channels(table, study)
    unknown = frame["poa_global"].isna() & (frame["power"] > 0)
    return ((frame["poa_global"] >= study.filters.min_irradiance) | unknown).to_numpy()


def last_lit_day(table: Table) -> pd.Timestamp:
    """A file that ends at midnight, or in the night, has not begun another day."""
    lit = np.flatnonzero(table.role("poa_global") > _DARK)
    return table.index[lit[-1] if len(lit) else -1].normalize()


def largest_loss(dropped_by: np.ndarray, bright: np.ndarray) -> Loss | None:
    """None if no filter drops a bright sample."""
    counts = np.bincount(dropped_by[bright], minlength=len(CODES))
    in_dates = int(counts.sum() - counts[CODES["dates"]])
    counts[_NO_LOSS] = 0
    return Loss(list(CODES)[counts.argmax()], int(counts.max()), in_dates) if counts.any() else None
