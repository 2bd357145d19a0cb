"""Find a sunny day to show, and the POA sensor's plane, from the data alone."""

import numpy as np
import pandas as pd

from ...data.table import Table
from ...models.capacity import filters
from ...models.sky import solar
from ...models.sky.plane_finding import find_plane
from ...models.sky.sunny_days import sunniest_days
from ...models.spans import DAY
from .clear_sky import seconds_of, utc_offset

_PLANE_DAYS = 8
_PLANE_MINUTES = 10


def sunny_day(table: Table) -> tuple[pd.Timestamp, slice]:
    """The sunniest day and its rows. Samples that lack power, temperature or wind count for less."""
    starts = seconds_of(table)
    roles = [role for role in ("poa_global", "ghi", "power") if role in table.sensors]
    brightness = np.abs(table.role(roles[0])) if roles else np.ones(len(starts))
    for role in ("power", "temp_air", "wind_speed"):
        if role in table.sensors:
            values = table.role(role)
            lacking = np.isnan(values) | ((values == 0) & (role == "power"))
            brightness = np.where(lacking, brightness / 2, brightness)
    start = int(sunniest_days(starts, brightness, 1)[0]) * DAY
    return pd.Timestamp(start, unit="s"), slice(*starts.searchsorted([start, start + DAY]))


def plane_from_poa(table: Table, place: solar.Place) -> solar.Plane | None:
    """The plane that best explains the measured POA on the sunniest days."""
    starts, poa = seconds_of(table), table.role("poa_global")
    chosen = np.isin(starts // DAY, sunniest_days(starts, poa, _PLANE_DAYS)) & ~np.isnan(poa)
    if not chosen.any():
        return None
    period = filters.averaging_period(_PLANE_MINUTES, table.step)
    periods = filters.average(starts, chosen, table.step, period, 0)
    offset, _ = utc_offset(table, place.longitude)
    middles = periods.starts + period // 2 - offset
    return find_plane(middles, periods.starts // DAY, periods.mean(poa), place)
