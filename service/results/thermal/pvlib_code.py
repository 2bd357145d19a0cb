"""Python to paste beside pvlib. Run on the same data, each line gives the RMSE that it states."""

import keyword
import re
from collections.abc import Iterator

from ....data.options import ROLES
from ....data.time.steps import step_text
from ....models.temperature.library import LONG_WAVE
from ....models.temperature.model import LAG, WEATHER
from ....models.temperature.transient import MODULE_WIND_HEIGHT
from ...settings.custom_models import LEADER
from ...thermal.comparison import Comparison, Entry
from ...thermal.module_fits import ThermalAnalysis

_OURS = "np", "pd", "temperature", "complete", "past", "lagged", LEADER, LONG_WAVE
_PAST = """def past(series, minutes):  # the minutes hold for steps of {step}
    series = series[complete]
    return series.ewm(halflife=pd.Timedelta(minutes=0.693147 * minutes), times=series.index).mean()"""
_LAGGED = """def lagged(steady, unit_mass):  # pvlib's prilliman needs even steps
    even = steady.where(complete).asfreq("{seconds}s")
    wind = {wind_ratio}wind_speed.reindex(even.index)  # at 2 m
    return temperature.prilliman(even, wind, unit_mass).fillna(even).reindex(steady.index)"""
_LONG_WAVE = f"""{LONG_WAVE} = temp_air - temperature.faiman_rad(0, temp_air, 0, ir_down, u0=1, u1=0)
{LONG_WAVE} = {LONG_WAVE}.fillna({LONG_WAVE}[complete].mean())"""


class _Variables:
    """Python names for the user's models and columns, none of which hides another."""

    def __init__(self) -> None:
        self._taken = {*_OURS, *ROLES, *keyword.kwlist}
        self.of: dict[tuple[str, str], str] = {}

    def name(self, kind: str, text: str) -> str:
        if (kind, text) not in self.of:
            name = re.sub(r"\W+", "_", text, flags=re.ASCII).strip("_")
            name = name if name[:1].isalpha() else f"{kind}_{name}"
            while name in self._taken:
                name += "_"
            self._taken.add(name)
            self.of[kind, text] = name
        return self.of[kind, text]


def _expression(thermal: ThermalAnalysis, entry: Entry, variables: _Variables) -> str:
    model, fitted = thermal.library[entry.key], thermal.fit_of(*entry)
    names = {
        name: name if name in (*ROLES, LONG_WAVE) else variables.name("column", name.strip('"'))
        for name in model.inputs
    }
    if lag := fitted.parameters.get(LAG):
        names = {name: f"past({variable}, {lag:.5g})" for name, variable in names.items()}
    if model.simulate:  # one missing value would spoil all that follow
        names = {name: f"{variable}[complete]" for name, variable in names.items()}
    if model.pvlib:
        values = {name: f"{value:.5g}" for name, value in fitted.parameters.items()}
        text = f"temperature.{model.pvlib.format(**names, **values)}"
    else:  # more digits, because a formula's terms may nearly cancel
        values = {
            name: f"({v:.9g})" if v < 0 else f"{v:.9g}" for name, v in fitted.parameters.items()
        }
        text = model.formula.in_python(names | values)
    return f"lagged({text}, {fitted.unit_mass:.4g})" if entry.transient else text


def _helpers(thermal: ThermalAnalysis, code: str) -> Iterator[str]:
    """The imports and definitions that the code uses."""
    step, ratio = thermal.analysis.table.step, 1.0
    if "lagged(" in code:
        ratio = thermal.wind_ratio(MODULE_WIND_HEIGHT)
    helpers = {
        LONG_WAVE: _LONG_WAVE,
        "past(": _PAST.format(step=step_text(step)),
        "lagged(": _LAGGED.format(seconds=step, wind_ratio=f"{ratio:.4g} * " * (ratio != 1)),
    }
    used = [text for sign, text in helpers.items() if sign in code]
    if used or "[complete]" in code:
        used.insert(0, f"complete = ({' + '.join(WEATHER)}).notna()")
    code = "\n".join([code, *used])
    yield from (
        f"import {name} as {short}"
        for name, short in (("numpy", "np"), ("pandas", "pd"))
        if f"{short}." in code
    )
    yield "from pvlib import temperature"
    if not thermal.samples.has_wind and "wind_speed" in code:
        yield "wind_speed = 0 * temp_air  # none was measured"
    yield from used


def pvlib_lines(comparison: Comparison, lagged: bool, wind: str) -> Iterator[str]:
    """`wind` says at which height the wind is meant."""
    thermal, variables, lines = comparison.thermal, _Variables(), list[str]()
    entries = list(filter(comparison.is_sound, comparison.listed(lagged)))
    expressions = {entry: _expression(thermal, entry, variables) for entry in entries}
    for entry, expression in expressions.items():
        # The leader may differ in its lag from the fit that has its key here.
        names = [LEADER] * (entry == comparison.recommended)
        names += [variables.name("model", entry.key)] * (
            entry == comparison.entry(entry.key, lagged)
        )
        lines.append(
            f"# {comparison.label(entry)}: RMSE {thermal.fit_of(*entry).scores['rmse']:.2f} °C"
        )
        lines.append(f"{' = '.join(names)} = {expression}")
    of_what = "Cell" if thermal.settings.cell_offset else "Module"
    yield f"# {of_what} temperature in °C, from Series with a time index, for {wind}."
    yield f"# Each RMSE is on the fitted samples, from {thermal.settings.min_irradiance:g} W/m²."
    if thermal.study.site.bifaciality and "poa_rear" in thermal.analysis.table.sensors:
        yield f"# poa_global is the front plus {thermal.study.site.bifaciality:g} times the rear."
    for (kind, text), name in variables.of.items():
        if kind == "column":
            yield f'# {name} is the column "{text}".'
    yield from _helpers(thermal, "\n".join(expressions.values()))
    yield from lines
