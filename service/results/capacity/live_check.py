"""Sheets whose formulas fit both sides again from the points, so that Excel can check the ratio."""

import numpy as np
import pandas as pd

from ....models.fitting.power_fit import PowerFit, design
from ....models.temperature.library import MODELS
from ....models.temperature.weather import Weather
from ...analysis import Analysis
from ..writing.spreadsheets import EXCEL_ROWS, Formula
from ..writing.table_rows import POINT_LABELS

_TERMS = "GHIJ"  # the columns of a points sheet that hold the regression's terms
_COEFFICIENTS = {"measured": "KLMN", "expected": "OPQR"}  # and those of the check sheet


def _terms(fit: PowerFit, g: str, air: str, wind: str) -> list[str]:
    """The regression's columns, in the order of its coefficients. A searched shape is held."""
    if fit.model.fixed:
        a, b = fit.published["a"], fit.published["b"]
        return [g, f"{g}*({air}+{g}*EXP({a!r}+({b!r})*{wind}))"]
    own = {
        "astm": [f"{g}^2", f"{g}*{wind}"],
        "faiman": [f"{g}^2/(1+({float(fit.shape)!r})*{wind})"],
        "sandia": [f"{g}^2*EXP(({float(fit.shape)!r})*{wind})"],
        "ross": [f"{g}^2"],
    }
    return [g, f"{g}*{air}", *own[fit.key]]


def _point_rows(
    label: str, points: pd.DataFrame, fit: PowerFit, weather: Weather, first: int
) -> list[list[object]]:
    values = np.column_stack(
        [weather.poa_global, weather.temp_air, weather.wind_speed, points["power"]]
    )
    # With thermal lag a term rests on earlier samples, so it is given as a number.
    lagged = design(fit.model, weather, fit.shape).tolist() if weather.history else None
    rows = []
    for n, (time, own) in enumerate(zip(points.index, values.tolist(), strict=True)):
        cells = (f"{column}{first + n}" for column in "CDE")
        terms = lagged[n] if lagged else map(Formula, _terms(fit, *cells))
        rows.append([label, time, *own, *terms, *[None] * (4 - len(fit.coefficients))])
    return rows


def _side_cells(side: str, fit: PowerFit, first: int, last: int, row: int) -> list[Formula | None]:
    """The capacity and then the four coefficients. LINEST lists them backwards."""
    size, sheet = len(fit.coefficients), f"'check-{side}'!"
    fitted = f"LINEST({sheet}F{first}:F{last},{sheet}G{first}:{_TERMS[size - 1]}{last},FALSE)"
    at = _terms(fit, f"C{row}", f"D{row}", f"E{row}")
    capacity = "+".join(
        f"{c}{row}*({term})" for c, term in zip(_COEFFICIENTS[side], at, strict=False)
    )
    coefficients = [Formula(f"INDEX({fitted},1,{size - n})") for n in range(size)]
    return [Formula(capacity), *coefficients, *[None] * (4 - size)]


def live_sheets(analysis: Analysis) -> dict[str, pd.DataFrame]:
    key, checks = analysis.test.model, list[list[object]]()
    points: dict[str, list[list[object]]] = {"measured": [], "expected": []}
    for n, capacity in analysis.test.capacities(key).values.items():
        interval, expected, row = (
            analysis.points.intervals[n],
            analysis.test.expected.points[n],
            len(checks) + 2,
        )
        assert interval.reporting
        sides = {
            "measured": (interval.points, analysis.models.fits(key).values[n], interval.weather),
            "expected": (expected, capacity.expected_fit, Weather.of(expected)),
        }
        cells = []
        for side, (frame, fit, weather) in sides.items():
            first = len(points[side]) + 2
            points[side] += _point_rows(interval.label, frame, fit, weather, first)
            cells.append(_side_cells(side, fit, first, first + len(frame) - 1, row))
        at = np.nan_to_num(list(vars(interval.reporting).values())).tolist()
        results = Formula(f"F{row}/G{row}"), capacity.ratio, Formula(f"ROUND(H{row}-I{row},9)")
        checks.append(
            [
                interval.label,
                MODELS[key].label,
                *at,
                cells[0][0],
                cells[1][0],
                *results,
                *cells[0][1:],
                *cells[1][1:],
            ]
        )
    if not checks or max(map(len, points.values())) > EXCEL_ROWS:
        return {}
    labels = list(POINT_LABELS.values())
    heads = ["Interval", "Model", *(f"Reporting {name}" for name in labels[:3]), "Measured (kW)"]
    heads += ["Expected (kW)", "Ratio", "Ratio from pvtempfit", "Difference"]
    heads += [f"{side.capitalize()} c{n}" for side in points for n in range(1, 5)]
    point_heads = ["Interval", "Period from", *labels, *(f"Term {n}" for n in range(1, 5))]
    return {
        "check": pd.DataFrame(checks, columns=heads, dtype=object),
        **{
            f"check-{side}": pd.DataFrame(rows, columns=point_heads, dtype=object)
            for side, rows in points.items()
        },
    }
