"""Times as whole seconds since 1970, which is how the program computes with them."""

import numpy as np
import pandas as pd


def index_seconds(index: pd.DatetimeIndex) -> np.ndarray:
    """Seconds since 1970, whatever the unit of the index: pandas may change that unit silently."""
    return index.to_numpy().astype("datetime64[s]", copy=False).view(np.int64)
