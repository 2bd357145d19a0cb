"""Workbook sheets whose formulas refit both sides from the points, so that Excel checks the ratio."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....models.capacity.reporting import Conditions
from ....models.fitting.corrected_fit import CorrectedFit
from ....models.fitting.power_fit import PowerFit
from ....models.temperature.formula import parse
from ....models.temperature.model import WEATHER
from ....models.temperature.weather import Weather
from ...analysis import Analysis
from ...samples.cell_temperature import cell_offset
from ...settings.study_models import source_model
from ..writing.spreadsheets import EXCEL_ROWS, Formula, column_letter
from ..writing.table_rows import POINT_LABELS, Row
from .status import status

CHECK = "check"
_LABELS = POINT_LABELS | {
    "temp_module": "Module temperature (°C)",
    "corrected": "Corrected power (kW)",
}


@dataclass(frozen=True)
class _Layout:
    """A sheet's columns, so that a formula can name a cell by its column's key."""

    heads: dict[str, str]  # key → heading

    def cell(self, key: str, row: int) -> str:
        return f"{column_letter(list(self.heads).index(key))}{row}"

    def table(self, rows: list[Row]) -> pd.DataFrame:
        return pd.DataFrame(rows, columns=list(self.heads), dtype=object).rename(columns=self.heads)


def _terms(fit: PowerFit, cells: dict[str, str]) -> list[str]:
    """The regression's terms as formulas, in coefficient order. A nonlinear parameter is a constant."""
    model, g = fit.model, cells["poa_global"]
    if isinstance(fit, CorrectedFit):
        return ["1", g, *([cells["poa_rear"]] if fit.model.rear_term else [])]
    values = model.held | model.published | fit.searched | cells
    if not model.projection:
        return [g, f"{g}*{model.formula.in_excel(values)}"]
    heat = (f"{g}*{parse(term).in_excel(values)}" for term in model.projection.terms)
    return [g, f"{g}*{cells['temp_air']}", *heat]


class _Sheets:
    def __init__(self, analysis: Analysis, terms: int) -> None:
        self.analysis, self.is_corrected = analysis, analysis.study.is_corrected
        self.roles, more, given = list(WEATHER), list[str](), dict[str, str]()
        if self.is_corrected:
            self.roles = ["poa_global", *["poa_rear"] * analysis.study.has_rear_term]
            more = ["poa_front", "temp_module", "temp_cell", "corrected"]
            given = {"gamma": "γ (1/°C)", "base": "Base temperature (°C)", "offset": "ΔT (°C)"}
        numbers = range(1, terms + 1)
        self.points = _Layout(
            {"interval": "Interval", "time": "Period from"}
            | {key: _LABELS[key] for key in (*self.roles, "power", *more)}
            | {f"term{n}": f"Term {n}" for n in numbers}
        )
        self.check = _Layout(
            {"interval": "Interval", "model": "Model"}
            | {role: f"Reporting {_LABELS[role]}" for role in self.roles}
            | given
            | {"measured": "Measured (kW)", "expected": "Expected (kW)", "ratio": "Ratio"}
            | {"ours": "Ratio from pvtempfit", "difference": "Difference"}
            | {
                f"{s}{n}": f"{s.capitalize()} c{n}"
                for s in ("measured", "expected")
                for n in numbers
            }
        )
        self.checks: list[Row] = []
        self.rows: dict[str, list[Row]] = {"measured": [], "expected": []}

    @property
    def _check_row(self) -> int:
        return len(self.checks) + 2  # Excel counts from 1, and row 1 is the header

    def _correction(self, side: str, point: Row, factor: float, row: int) -> Row:
        """The cell temperature and the corrected power, from the check sheet's γ, base and ΔT."""
        gamma, base, offset = (
            f"{CHECK}!{self.check.cell(key, self._check_row)}"
            for key in ("gamma", "base", "offset")
        )
        front, module, cell, power = (
            self.points.cell(key, row) for key in ("poa_front", "temp_module", "temp_cell", "power")
        )
        cells = {
            "corrected": Formula(f"{power}/(1+{gamma}*({cell}-{base}))", point["power"] / factor)
        }
        if side == "expected":
            return cells | {"temp_module": None}
        warmer = Formula(f"{module}+{offset}*{front}/1000", point["temp_cell"])
        return cells | {
            "temp_cell": warmer,
            "poa_front": point.get("poa_front", point["poa_global"]),
        }

    def _add_points(
        self, side: str, label: str, points: pd.DataFrame, fit: PowerFit, weather: Weather
    ) -> None:
        # A term that depends on earlier samples, or on a column that is not here, stays a number.
        is_live = self.is_corrected or not (weather.history or fit.model.other_inputs)
        rows, design = self.rows[side], fit.design(weather).tolist()
        for n, (time, point) in enumerate(
            zip(points.index, points.to_dict("records"), strict=True)
        ):
            row, terms = len(rows) + 2, design[n]
            if is_live:
                cells = {role: self.points.cell(role, row) for role in self.roles}
                terms = map(Formula, _terms(fit, cells), terms)
            if isinstance(fit, CorrectedFit):
                point |= self._correction(side, point, fit.factors[n], row)
            point |= {f"term{place}": term for place, term in enumerate(terms, 1)}
            rows.append(point | {"interval": label, "time": time})

    def _regression(self, side: str, fit: PowerFit, capacity: float) -> Row:
        """For the points added last: the coefficients, which LINEST lists backwards, and the capacity."""
        size, row, last = len(fit.coefficients), self._check_row, len(self.rows[side]) + 1
        first = last + 1 - len(fit.residuals)

        def block(left: str, right: str) -> str:
            return (
                f"'{CHECK}-{side}'!{self.points.cell(left, first)}:{self.points.cell(right, last)}"
            )

        fitted = "corrected" if self.is_corrected else "power"
        linest = f"LINEST({block(fitted, fitted)},{block('term1', f'term{size}')},FALSE)"
        terms = _terms(fit, {role: self.check.cell(role, row) for role in self.roles})
        parts = (f"{self.check.cell(f'{side}{n}', row)}*({t})" for n, t in enumerate(terms, 1))
        return {side: Formula("+".join(parts), capacity)} | {
            f"{side}{n + 1}": Formula(f"INDEX({linest},1,{size - n})", value)
            for n, value in enumerate(fit.coefficients)
        }

    def _given(self, at: Conditions) -> Row:
        study = self.analysis.study
        offset = cell_offset(source_model(study, study.corrected.source), study)
        settings = {"gamma": study.reference.gamma_pdc, "base": study.corrected.base_temperature}
        return (
            {role: np.nan_to_num(v) for role, v in vars(at).items()} | settings | {"offset": offset}
        )

    def add(self, n: int) -> None:
        analysis, key, row = self.analysis, self.analysis.test.model, self._check_row
        interval, side = analysis.points.intervals[n], analysis.test.expected
        fit, capacity = analysis.models.fits(key).values[n], analysis.test.capacities(key).values[n]
        assert interval.reporting
        self._add_points("measured", interval.label, interval.points, fit, interval.weather)
        weather = side.weather(analysis.points, n)
        self._add_points("expected", interval.label, side.points[n], capacity.expected_fit, weather)
        measured, expected, ratio, ours = (
            self.check.cell(key, row) for key in ("measured", "expected", "ratio", "ours")
        )
        self.checks.append(
            {
                "interval": interval.label,
                "model": analysis.library[key].label,
                "ours": capacity.ratio,
            }
            | self._given(interval.reporting)
            | self._regression("measured", fit, capacity.measured[0])
            | self._regression("expected", capacity.expected_fit, capacity.expected[0])
            | {"ratio": Formula(f"{measured}/{expected}", capacity.ratio)}
            | {"difference": Formula(f"ROUND({ratio}-{ours},9)", 0)}
        )


def live_sheets(analysis: Analysis) -> dict[str, pd.DataFrame]:
    key = analysis.test.model
    if not (capacities := analysis.test.capacities(key).values):
        return {}
    fits = (analysis.models.fits(key).values[n] for n in capacities)
    expected = (capacity.expected_fit for capacity in capacities.values())
    sheets = _Sheets(analysis, max(len(fit.coefficients) for fit in (*fits, *expected)))
    for n in capacities:
        sheets.add(n)
    if max(map(len, sheets.rows.values())) > EXCEL_ROWS:
        return {}
    marks = pd.DataFrame([status(analysis, check["interval"]) for check in sheets.checks])
    points = {f"{CHECK}-{side}": sheets.points.table(rows) for side, rows in sheets.rows.items()}
    return {CHECK: sheets.check.table(sheets.checks).join(marks)} | points
