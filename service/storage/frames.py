"""Save DataFrames as files, so that they are read, checked and cached as any file is."""

from pathlib import Path

import pandas as pd

from ...data.messages import InputError, listing


def _flat(name: object) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)


def save_frame(frame: pd.DataFrame, path: Path) -> Path:
    """The time is the frame's index or one of its columns."""
    if frame.empty:
        raise InputError("The DataFrame is empty. Give one with a row for each time stamp.")
    frame = frame.set_axis([_flat(name) for name in frame.columns], axis="columns")
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    if frame.index.nlevels == 1 and frame.index.name is None:
        counts_rows = pd.api.types.is_integer_dtype(frame.index)
        frame = frame if counts_rows else frame.rename_axis("Timestamp")
    # An index that repeats a column, as set_index(drop=False) leaves, adds nothing.
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    frame = frame.rename(columns=str)
    if repeated := frame.columns[frame.columns.duplicated()].unique().tolist():
        raise InputError(
            f"The DataFrame has several columns named {listing(repeated)}. Give each its own name."
        )
    mixed = [name for name, kind in frame.dtypes.items() if kind == "object" or kind == "category"]
    frame.astype(dict.fromkeys(mixed, "string")).to_parquet(path, index=False)
    return path
