"""Times as whole seconds since 1970, which is how the program computes with them."""

import numpy as np
import pandas as pd


def index_seconds(index: pd.DatetimeIndex) -> np.ndarray:
    """Right in any unit: pandas changes an index's unit unasked, as when a Timedelta is added."""
    return index.to_numpy().astype("datetime64[s]", copy=False).view(np.int64)
