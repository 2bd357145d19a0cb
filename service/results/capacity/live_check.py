"""Workbook sheets whose formulas refit both sides from the points, so that Excel checks the ratio."""

import numpy as np
import pandas as pd

from ....models.fitting.power_fit import PowerFit
from ....models.temperature.formula import parse
from ....models.temperature.model import WEATHER
from ....models.temperature.weather import Weather
from ...analysis import Analysis
from ..writing.spreadsheets import EXCEL_ROWS, Formula
from ..writing.table_rows import POINT_LABELS
from .tables import status

_TERMS = "GHIJ"  # the columns of a points sheet that hold the regression's terms
_COEFFICIENTS = {"measured": "KLMN", "expected": "OPQR"}  # their columns in the check sheet


def _terms(fit: PowerFit, g: str, air: str, wind: str) -> list[str]:
    """The regression's terms as formulas, in coefficient order. A nonlinear parameter is a constant."""
    model = fit.model
    cells = (
        model.held
        | model.published
        | fit.searched
        | dict(zip(WEATHER, (g, air, wind), strict=True))
    )
    if not model.projection:
        return [g, f"{g}*{model.formula.in_excel(cells)}"]
    return [g, f"{g}*{air}", *(f"{g}*{parse(t).in_excel(cells)}" for t in model.projection.terms)]


def _point_rows(
    label: str, points: pd.DataFrame, fit: PowerFit, weather: Weather, first: int
) -> list[list[object]]:
    inputs = weather.poa_global, weather.temp_air, weather.wind_speed, points["power"]
    values = np.column_stack(inputs)
    # A term that depends on earlier samples, or on a column that is not here, is written as a number.
    numbers = fit.design(weather).tolist() if weather.history or fit.model.other_inputs else None
    rows = []
    for n, (time, point) in enumerate(zip(points.index, values.tolist(), strict=True)):
        cells = (f"{column}{first + n}" for column in "CDE")
        terms = numbers[n] if numbers else map(Formula, _terms(fit, *cells))
        rows.append([label, time, *point, *terms, *[None] * (4 - len(fit.coefficients))])
    return rows


def _side_cells(side: str, fit: PowerFit, first: int, last: int, row: int) -> list[Formula | None]:
    """Formulas for one side's capacity and then its four coefficients, which LINEST lists backwards."""
    size, sheet = len(fit.coefficients), f"'check-{side}'!"
    fitted = f"LINEST({sheet}F{first}:F{last},{sheet}G{first}:{_TERMS[size - 1]}{last},FALSE)"
    terms = _terms(fit, f"C{row}", f"D{row}", f"E{row}")
    capacity = "+".join(
        f"{c}{row}*({term})" for c, term in zip(_COEFFICIENTS[side], terms, strict=False)
    )
    coefficients = [Formula(f"INDEX({fitted},1,{size - n})") for n in range(size)]
    return [Formula(capacity), *coefficients, *[None] * (4 - size)]


def live_sheets(analysis: Analysis) -> dict[str, pd.DataFrame]:
    key, checks = analysis.test.model, list[list[object]]()
    points: dict[str, list[list[object]]] = {"measured": [], "expected": []}
    for n, capacity in analysis.test.capacities(key).values.items():
        interval, expected = analysis.points.intervals[n], analysis.test.expected.points[n]
        row = len(checks) + 2  # Excel counts from 1, and row 1 is the header
        assert interval.reporting
        sides = {
            "measured": (interval.points, analysis.models.fits(key).values[n], interval.weather),
            "expected": (
                expected,
                capacity.expected_fit,
                analysis.test.expected.weather(analysis.points, n),
            ),
        }
        cells = []
        for side, (frame, fit, weather) in sides.items():
            first = len(points[side]) + 2
            points[side] += _point_rows(interval.label, frame, fit, weather, first)
            cells.append(_side_cells(side, fit, first, first + len(frame) - 1, row))
        reporting = np.nan_to_num(list(vars(interval.reporting).values())).tolist()
        results = Formula(f"F{row}/G{row}"), capacity.ratio, Formula(f"ROUND(H{row}-I{row},9)")
        capacities, coefficients = [cells[0][0], cells[1][0]], cells[0][1:] + cells[1][1:]
        label = analysis.library[key].label
        checks.append([interval.label, label, *reporting, *capacities, *results, *coefficients])
    if not checks or max(map(len, points.values())) > EXCEL_ROWS:
        return {}
    labels = list(POINT_LABELS.values())
    heads = ["Interval", "Model", *(f"Reporting {name}" for name in labels[:3]), "Measured (kW)"]
    heads += ["Expected (kW)", "Ratio", "Ratio from pvtempfit", "Difference"]
    heads += [f"{side.capitalize()} c{n}" for side in points for n in range(1, 5)]
    point_heads = ["Interval", "Period from", *labels, *(f"Term {n}" for n in range(1, 5))]
    marks = pd.DataFrame([status(analysis, str(label)) for label, *_ in checks])
    sheets = {"check": pd.DataFrame(checks, columns=heads, dtype=object).join(marks)}
    for side, rows in points.items():
        sheets[f"check-{side}"] = pd.DataFrame(rows, columns=point_heads, dtype=object)
    return sheets
