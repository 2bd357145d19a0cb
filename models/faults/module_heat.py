"""Signs that module temperature and the weather beside it do not belong together. The rules are ours.

Both compare the module's rise over the air with a steady Faiman fit to the samples not in doubt.
"""

import numpy as np
import pandas as pd

from ..fitting.projected_fit import ProjectedFitter
from ..temperature.library import FAIMAN, ROSS
from ..temperature.weather import Weather
from ..undetermined import Undetermined

_MOST_FITTED = 1500
_LEAST_SLIDE = 0.05  # of the level; a day nearer to it than this, or than its scatter, is sound
_LEAST_DAYS = 3  # fewer give no level to compare with


def usual_rise(weather: Weather, rise: np.ndarray, sound: np.ndarray) -> np.ndarray:
    """Each sample's rise in °C in this `weather`, by a fit to the `rise` of those in the mask `sound`.

    Raises Undetermined if those are too few.
    """
    rows = np.flatnonzero(sound)
    rows = rows[:: len(rows) // _MOST_FITTED + 1]
    some = Weather.steady(weather.poa_global[rows], 0, weather.wind_speed[rows])
    try:
        model, fit = FAIMAN, ProjectedFitter(FAIMAN, some).fit(rise[rows])
    except Undetermined:
        model, fit = ROSS, ProjectedFitter(ROSS, some).fit(rise[rows])
    return ProjectedFitter(
        model, Weather.steady(weather.poa_global, 0, weather.wind_speed)
    ).predict(fit)


def sunken_days(daily: pd.Series, drop: float, least: int) -> np.ndarray:
    """The days on which a `daily` level lies a share `drop` under its earlier one, `least` in a row.

    The days of the slide into such a spell belong to it.
    """
    levels, sunken = daily.to_numpy(), np.zeros(len(daily), dtype=bool)
    for day in range(_LEAST_DAYS, len(levels) - least + 1):
        earlier = levels[:day][~sunken[:day]]
        # The upper quartile, because a slow slide pulls the median down with it.
        usual, upper = np.quantile(earlier, [0.5, 0.75])
        if usual > 0 and (levels[day : day + least] < (1 - drop) * upper).all():
            sunken[day : day + least] = True
            scatter = max(1.4826 * np.median(np.abs(earlier - usual)), _LEAST_SLIDE * usual)
            before = day - 1
            while before >= _LEAST_DAYS and levels[before] < usual - scatter and not sunken[before]:
                sunken[before], before = True, before - 1
    return np.asarray(daily.index[sunken])
