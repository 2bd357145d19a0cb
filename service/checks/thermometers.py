"""Module and ambient temperatures that contradict each other."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from ...data.channels.channel import quantile
from ...data.channels.measures import TWILIGHT
from ...data.messages import Mend, Note
from ...data.table import Table
from ...data.units import UNITS
from ...models.faults import signs
from ...models.spans import DAY
from .answers import Faults, use, without_sensor
from .gaps import zero_gaps
from .given import Given
from .output import outages
from .registry import check, limit
from .sensors import HOUR, sunny, unexplained
from .units import weather_units

_WARMED_BY_SUN = 0.2  # the least correlation of a sound module sensor with irradiance
_LEAST_RISE = 5.0  # °C at 1000 W/m²
_HOTTEST_MODULE = 80.0  # °C
_RATIO_PER_DEGREE = 0.004


def _live_thermometers(table: Table, sensors: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The measured thermometers that vary, with NaN for the zeros that loggers write for gaps."""
    return {
        name: np.where(values == 0, np.nan, values)
        for name, values in sensors.items()
        if name not in table.computed and quantile(values, 0.9) > quantile(values, 0.1)
    }


def _unit_mends(
    table: Table,
    air: np.ndarray,
    hottest: float,
    gap: float,
    nightly: Callable[[np.ndarray], pd.Series],
) -> Iterator[Mend]:
    """Mends that change the unit of the ambient or the module so that the two agree at night."""
    read_as = UNITS[table.units["temp_air"][0]]
    written = air / read_as.factor + read_as.zero
    for unit in ("°C", "°F"):
        if nightly(UNITS[unit].convert(written, 1)).median() < gap / 2:
            yield Mend(f"Read the ambient as {unit}", {"units": {"temp_air": unit}})
    # An ambient converted twice leaves the same gap, so the module must be too hot for °C as well.
    if hottest > _HOTTEST_MODULE and nightly(1.8 * air + 32).median() < gap:
        yield Mend("Read the module as °F", {"units": {"temp_module": "°F"}})


@check(
    "samples",
    {"ambient_contradicted": ("reading", "at night the air is far from every module sensor")},
    needs=("temp_air", "poa_global"),
    hidden_by=(zero_gaps,),
    explained_by=(weather_units,),
)
def ambient(
    given: Given,
    gap: float = limit(10.0, "°C", "a clear sky cools a module by up to 7"),
    nights: float = limit(0.3, "% of the nights", "snow keeps a module warm for a few"),
) -> Iterator[Note]:
    table = given.table
    modules = table.sensors.get("temp_module") or table.alternatives.get("temp_module", {})
    stride = len(table.index) // 20_000 | 1
    poa = pd.Series(table.role("poa_global")[::stride])
    modules = {  # leave out sensors that the sun does not warm: they are faulty themselves
        name: values
        for name, values in _live_thermometers(table, modules).items()
        if not poa.corr(pd.Series(values[::stride])) < _WARMED_BY_SUN
    }
    rows = np.flatnonzero((table.role("poa_global") < TWILIGHT) & unexplained(given))
    if not modules or not len(rows):
        return
    starts = given.starts[rows]

    def nightly(air: np.ndarray) -> pd.Series:
        """Each day's gap to the module sensor that is nearest."""
        gaps = [
            signs.daily_means(starts, module[rows] - air[rows], 1) for module in modules.values()
        ]
        return pd.concat(gaps, axis=1).abs().min(axis=1).dropna()

    airs = _live_thermometers(table, table.sensors["temp_air"] | table.alternatives["temp_air"])
    gaps = {name: nightly(values) for name, values in airs.items()}
    wrong = {name: each[each > gap] for name, each in gaps.items() if (each > gap).mean() > nights}
    sound = [name for name, each in gaps.items() if len(each) and name not in wrong]
    for name in sorted(wrong.keys() & table.sensors["temp_air"].keys()):
        size, days = wrong[name].median(), wrong[name].index.to_numpy()
        text = (
            "The ambient temperature {subject} looks wrong: without sun it is {size:.0f} °C from the "
            'module\'s "{module}" {on_days}, though the two should then meet. Check the unit and the '
            "scaling of both."
        )
        if others := [other for other in sound if other in table.sensors["temp_air"]] or sound[:1]:
            mends: tuple[Mend, ...] = (use("temp_air", others),)
        else:
            hottest = max(quantile(module, 0.99) for module in modules.values())
            mends = tuple(_unit_mends(table, airs[name], hottest, gap, nightly))
        if len(days) > 0.8 * len(gaps[name]):  # then also on the days that cannot be checked
            days = np.unique(given.starts // DAY)
        yield Note(
            "ambient_contradicted", text, "warning", mends, spans=tuple(signs.merge_days(days)),
            possible_effect=0 if mends else _RATIO_PER_DEGREE * size, subject=(name,),
            values={"size": size, "module": min(modules)},
        )  # fmt: skip


def near_the_air(
    given: Given, module: np.ndarray, rise: float = _LEAST_RISE
) -> tuple[np.ndarray, int]:
    """The sunny days on which a module sensor is within `rise` of the air, and how many were sunny."""
    table, rows = given.table, np.flatnonzero(sunny(given))
    at_1000 = 1000 * (module - table.role("temp_air"))[rows] / table.role("poa_global")[rows]
    daily = signs.daily_means(given.starts[rows], at_1000, max(2, HOUR // table.step))
    return daily[daily.abs() < rise].index.to_numpy(), len(daily)


@check(
    "samples",
    {"detached_sensor": ("event", "a module sensor reads little more than the air in sunshine")},
    needs=("temp_module", "temp_air", "poa_global"),
    hidden_by=(zero_gaps, ambient, outages),
    explained_by=(weather_units,),
)
def detached(
    given: Given,
    rise: float = limit(_LEAST_RISE, "°C at 1000 W/m²", "a module is 20 or more above the air"),
) -> Iterator[Note]:
    table, faults = given.table, Faults()
    for name, values in table.sensors["temp_module"].items():
        days, of = near_the_air(given, values, rise)
        if name not in table.computed and len(days) >= max(1, min(3, 0.3 * of), 0.03 * of):
            faults[name] = tuple(signs.merge_days(days))
    text = (
        "The sensor {subject} looks detached from its module: it stays within {rise:g} °C of "
        "the air in sunshine {on_days}."
    )
    for name, spans in faults.items():
        mends, about = (
            without_sensor(table, "temp_module", name, faults, "detached"),
            {"rise": rise},
        )
        yield Note(
            "detached_sensor", text, "warning", mends, spans=spans, subject=(name,), values=about
        )
