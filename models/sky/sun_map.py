"""A quantity over the sun's azimuth and elevation, in degrees, where shade shows as a patch."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import ndimage

AZIMUTH_CELL, ELEVATION_CELL = 4, 3  # degrees
_MIN_PATCH_CELLS = 3
_SPREADS = 5
Patch = tuple[tuple[float, float], tuple[float, float]]  # ranges of azimuth and elevation


@dataclass(frozen=True)
class SunMap:
    azimuth: np.ndarray  # the cells' centres
    elevation: np.ndarray
    medians: np.ndarray  # a row per elevation; NaN where the sun has not been


def in_patch(azimuth: np.ndarray, elevation: np.ndarray, patch: Patch) -> np.ndarray:
    """Whether the sun's `azimuth` and `elevation` lie in a `patch`, whose azimuths run clockwise."""
    (first, last), (low, high) = patch
    width = 360 if last - first >= 360 else (last - first) % 360
    return ((azimuth - first) % 360 <= width) & (elevation >= low) & (elevation <= high)


def sun_map(
    azimuth: np.ndarray, elevation: np.ndarray, values: np.ndarray, north_centred: bool
) -> SunMap:
    """The median of `values`, in any unit, in cells of the sun's `azimuth` and `elevation`.

    With `north_centred`, azimuth runs from −180 to 180, as suits the southern hemisphere.
    """
    azimuth = (azimuth + 180) % 360 - 180 if north_centred else azimuth
    rows, columns = (elevation // ELEVATION_CELL).astype(int), (azimuth // AZIMUTH_CELL).astype(int)
    cells = pd.Series(values).groupby([rows, columns]).median().unstack()
    cells = cells.reindex(
        range(rows.min(), rows.max() + 1), columns=range(columns.min(), columns.max() + 1)
    )
    centres = (
        (cells.columns.to_numpy() + 0.5) * AZIMUTH_CELL,
        (cells.index.to_numpy() + 0.5) * ELEVATION_CELL,
    )
    return SunMap(*centres, cells.to_numpy())


def low_patch(found: SunMap, least_depth: float) -> Patch | None:
    """The deepest group of neighbouring cells that lie clearly below the rest of the map `found`.

    `least_depth` is how far below they must lie, in the map's unit. None if there is no such group.
    """
    depth = np.nanmedian(found.medians) - found.medians
    low = depth > max(least_depth, _SPREADS * 1.4826 * np.nanmedian(np.abs(depth)))
    labels, number = ndimage.label(low, np.ones((3, 3)))
    groups = [labels == n for n in range(1, number + 1) if (labels == n).sum() >= _MIN_PATCH_CELLS]
    if not groups:
        return None
    rows, columns = np.nonzero(max(groups, key=lambda group: depth[group].sum()))

    def span(centres: np.ndarray, cell: int) -> tuple[float, float]:
        return float(centres.min() - cell), float(centres.max() + cell)  # half a cell to spare

    return span(found.azimuth[columns], AZIMUTH_CELL), span(found.elevation[rows], ELEVATION_CELL)
