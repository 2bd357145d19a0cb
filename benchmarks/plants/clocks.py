"""Averaging into samples, and the clocks that stamp them."""

import pandas as pd

from .design import Site


def averaged(frame: pd.DataFrame, minutes: int) -> pd.DataFrame:
    return frame.resample(f"{minutes}min").mean()


def on_summer_clock(times: pd.DatetimeIndex, site: Site) -> pd.DatetimeIndex:
    utc = (times - pd.Timedelta(hours=site.utc_offset)).tz_localize("UTC")
    return utc.tz_convert(site.summer_zone).tz_localize(None)
