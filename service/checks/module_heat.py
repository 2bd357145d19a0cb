"""Faults that bend a fit to module temperature, and that the module's own sensor shows."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from ...data.messages import Note
from ...models.capacity.filters import overlapping
from ...models.faults import signs
from ...models.faults.module_heat import sunken_days, usual_rise
from ...models.spans import DAY, Span
from ...models.temperature.weather import Weather
from ...models.undetermined import Undetermined
from .answers import Faults, without_sensor
from .given import Given
from .output import HELD_BACK
from .registry import check, limit
from .sensors import HOUR, unexplained
from .thermometers import ambient, near_the_air
from .units import weather_units

_MODULE = "temp_module", "temp_air", "poa_global"
_BRIGHT = limit(400.0, "W/m²", "in less light, the sky and the module's lag blur its rise")


def _in_sunshine(given: Given, module: np.ndarray, bright: float) -> pd.DataFrame:
    """The bright samples that nothing else explains, with the module's rise over the air."""
    frame = given.frame.drop(columns="power", errors="ignore")
    frame = frame.assign(rise=module - frame["temp_air"], start=given.starts)
    return frame[unexplained(given) & (frame["poa_global"] > bright)].dropna()


def _sudden_stops(given: Given, wind: np.ndarray, still: int, jump: float) -> list[Span]:
    """The spans in which the wind repeats one value, with a brisk wind just before or after."""

    def is_sudden(span: Span) -> bool:
        first, end = given.starts.searchsorted(span)
        beside = wind[max(first - 1, 0)], wind[min(end, len(wind) - 1)]
        return bool(np.fmax(*beside) > wind[first] + jump)

    return list(
        filter(is_sudden, signs.frozen_spans(given.starts, wind, given.table.step, still, None))
    )


@check(
    "samples",
    {
        "stuck_anemometer": (
            "event",
            "the wind stands still for hours, while the module stays cooled",
        )
    },
    needs=(*_MODULE, "wind_speed"),
    settings=("site.bifaciality",),
    hidden_by=(*HELD_BACK, ambient),
    explained_by=(weather_units,),
    bends_temperature=True,
)
def stuck_anemometer(
    given: Given,
    still: int = limit(2 * HOUR, "s", "a true calm is seldom so exact for so long"),
    noise: float = limit(0.2, "m/s", "no cups turn in less, so it counts as 0"),
    jump: float = limit(1.0, "m/s", "a true calm comes and goes by degrees"),
    cooled: float = limit(0.12, "% of the rise in such a calm", "a sound day is seldom so far off"),
    least: int = limit(3 * HOUR, "s of sunshine", "less may be one odd morning"),
    bright: float = _BRIGHT,
) -> Iterator[Note]:
    table = given.table
    for name, readings in table.sensors["wind_speed"].items():
        wind = np.where(readings < noise, 0, readings)
        if name in table.computed or not (stops := _sudden_stops(given, wind, still, jump)):
            continue
        sunny = _in_sunshine(given, table.role("temp_module"), bright)
        starts, rise = sunny["start"].to_numpy(), sunny["rise"].to_numpy()
        try:
            in_calm = usual_rise(Weather.of(sunny), rise, ~overlapping(starts, table.step, stops))
        except Undetermined:
            continue
        # Stops in frost are judged apart, so that a summer's true calms do not hide them.
        air = table.role("temp_air")
        frosty = [s for s in stops if (air[slice(*given.starts.searchsorted(s))] < 1).any()]
        for spans in (frosty, [span for span in stops if span not in frosty]):
            rows = overlapping(starts, table.step, spans)
            if (
                rows.sum() * table.step >= least
                and rise[rows].sum() < (1 - cooled) * in_calm[rows].sum()
            ):
                text = (
                    "The anemometer {subject} stands still {when}{frost}, yet the module is then "
                    "{gap:.1f} °C cooler than such a calm would leave it. Its cups may be {cause}."
                )
                values = {
                    "gap": np.mean((in_calm - rise)[rows]),
                    "frost": ", in frost" * (spans is frosty),
                }
                values["cause"] = "iced" if spans is frosty else "jammed"
                mends = without_sensor(table, "wind_speed", name, {name: tuple(spans)}, "stuck")
                yield Note(
                    "stuck_anemometer", text, "warning", mends, spans=tuple(spans), subject=(name,),
                    values=values,
                )  # fmt: skip


def _sunken(sunny: pd.DataFrame, step: int, drop: float, lasting: int) -> tuple[np.ndarray, float]:
    """The days of a lasting drop, and their share of the earlier rise."""
    starts, rise, days = sunny["start"].to_numpy(), sunny["rise"].to_numpy(), np.zeros(0, dtype=int)
    for _ in range(2):  # the first fit is bent by the very days that it finds
        usual = usual_rise(Weather.of(sunny), rise, ~np.isin(starts // DAY, days))
        measured, fitted = (
            signs.daily_means(starts, v, max(2, HOUR // step)) for v in (rise, usual)
        )
        if not len(days := sunken_days(measured / fitted, drop, lasting)):
            return days, 1.0
    return days, float((measured / fitted)[days].median())


@check(
    "samples",
    {"rise_drops": ("event", "a module sensor's rise over the air falls, and stays low")},
    needs=_MODULE,
    settings=("site.bifaciality",),
    hidden_by=(*HELD_BACK, ambient, stuck_anemometer),
    explained_by=(weather_units,),
    bends_temperature=True,
)
def rise_drops(
    given: Given,
    drop: float = limit(0.25, "% of the earlier rise", "the seasons move it by up to 20"),
    lasting: int = limit(3, "sunny days", "rain or a spell of weather is shorter"),
    bright: float = _BRIGHT,
) -> Iterator[Note]:
    table, faults, shares = given.table, Faults(), {}
    for name, values in table.sensors["temp_module"].items():
        days, share = np.zeros(0), 1.0
        with suppress(Undetermined):
            days, share = _sunken(_in_sunshine(given, values, bright), table.step, drop, lasting)
        if name not in table.computed and set(days) - set(near_the_air(given, values)[0]):
            faults[name], shares[name] = tuple(signs.merge_days(days)), {"share": share}
    text = (
        "The sensor {subject} rises only {share:.0%} as far above the air as it did in like "
        "weather, {on_days}. It may have come loose; snow or a change to the array would look "
        "the same."
    )
    for name, spans in faults.items():
        mends = without_sensor(table, "temp_module", name, faults, "reads low")
        yield Note(
            "rise_drops", text, "warning", mends, spans=spans, subject=(name,), values=shares[name]
        )
