"""Sudden, lasting changes in the plant's power per irradiance."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...data.messages import Note, day_text
from ...data.time.seconds import index_seconds
from ...models.capacity import filters
from ...models.capacity.reporting import corrected_poa
from ...models.faults import signs
from ...models.spans import DAY
from ..samples.points import interval_spans
from .answers import exclude
from .given import Given
from .output import HELD_BACK, MISREAD
from .registry import check, limit
from .sensors import unexplained


def _daily_yield(given: Given) -> pd.Series:
    """The log of power per irradiance in bright light, by day, less what the weather explains."""
    frame, study = given.frame, given.study
    bright = frame[(frame["poa_global"] > 400) & (frame["power"] > 0) & unexplained(given)]
    plateau = filters.find_plateau(bright["power"].to_numpy(), bright["poa_global"].to_numpy())
    most = filters.clipping_limit(study.site.ac_limit_kw, plateau)
    bright = bright[bright["power"] < filters.CLIPPING_SHARE * (most or np.inf)]
    corrected = corrected_poa(bright["poa_global"], bright["temp_air"], study.reference.gamma_pdc)
    wind = bright.get("wind_speed", pd.Series(0.0, bright.index))
    samples = pd.DataFrame(
        {
            "yield": np.log(bright["power"] / corrected),
            "air": bright["temp_air"],
            "light": np.log(bright["poa_global"]),
            "stillness": bright["poa_global"] / (4 + wind.fillna(wind.mean()).fillna(0)),
        }
    ).dropna()
    days = samples.groupby(index_seconds(samples.index) // DAY).median()
    days = days[days["yield"] > days["yield"].quantile(0.95) + np.log(signs.STOPPED_SHARE)]
    return signs.without_weather(days.pop("yield"), days.to_numpy())


@check(
    "samples",
    {"yield_step": ("unknown", "power per irradiance changes suddenly, and stays so for six days")},
    needs=("power", "poa_global", "temp_air"),
    settings=("site.ac_limit_kw", "site.bifaciality", "reference.gamma_pdc", "intervals"),
    hidden_by=HELD_BACK,
    explained_by=MISREAD,
)
def yield_steps(
    given: Given, smallest: float = limit(0.035, "%", "weather and light soiling do less")
) -> Iterator[Note]:
    table, intervals = given.table, interval_spans(given.table, given.study)
    for step in signs.level_steps(_daily_yield(given), smallest):
        before, after = day_text(step.last_day_before), day_text(step.first_day_after)
        text = (
            "Power per irradiance steps {way} by {size:.1%} between {before} and {after}. The data cannot "
            "tell whether the plant or a sensor changed, nor which side of the step is right."
        )
        way, size = "up" if step.size > 0 else "down", abs(np.expm1(step.size))
        values = {"way": way, "size": size, "before": before, "after": after}
        across = step.last_day_before * DAY, (step.first_day_after + 1) * DAY
        note = Note("yield_step", text, spans=(across,), values=values)
        if not (tested := [(a, b) for a, b in intervals if a <= across[0] and across[1] <= b]):
            yield replace(note, wording=f"{text} No interval is tested across it.")
            continue
        ((start, end),) = tested
        reason = f"Power per irradiance steps between {before} and {after}"
        mends = (
            exclude(table, [(start, across[1] - DAY)], reason, f"Exclude the days before {after}"),
            exclude(table, [(across[0] + DAY, end)], reason, f"Exclude the days after {before}"),
        )
        yield replace(note, level="warning", mends=mends)
