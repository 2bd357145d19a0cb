"""What the data tells before the plant is described: a sunny day, and the sensor's plane."""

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
    """The sunniest day on which the test's roles have values, and its rows."""
    starts = seconds_of(table)
    roles = [role for role in ("poa_global", "ghi", "power") if role in table.sensors]
    light = np.abs(table.role(roles[0])) if roles else np.ones(len(starts))
    for role in ("power", "temp_air", "wind_speed"):
        if role in table.sensors:
            values = table.role(role)
            lacking = np.isnan(values) | ((values == 0) & (role == "power"))
            light = np.where(lacking, light / 2, light)
    start = int(sunniest_days(starts, light, 1)[0]) * DAY
    return pd.Timestamp(start, unit="s"), slice(*starts.searchsorted([start, start + DAY]))


def plane_from_light(table: Table, place: solar.Place) -> solar.Plane | None:
    starts, light = seconds_of(table), table.role("poa_global")
    chosen = np.isin(starts // DAY, sunniest_days(starts, light, _PLANE_DAYS)) & ~np.isnan(light)
    if not chosen.any():
        return None
    period = filters.averaging_period(_PLANE_MINUTES, table.step)
    periods = filters.average(starts, chosen, table.step, period, 0)
    offset, _ = utc_offset(table, place.longitude)
    middles = periods.starts + period // 2 - offset
    return find_plane(middles, periods.starts // DAY, periods.mean(light), place)
