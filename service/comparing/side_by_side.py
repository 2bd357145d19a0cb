"""The studies' figures on one footing, as one table."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data.messages import listing, quoted
from ..results.writing.table_rows import Row, as_table, with_bounds
from ..storage.properties import cached_property
from .estimate import Estimate
from .heat import SOURCE_LABELS, Footing, Heat
from .plant import Plant, roll_up
from .procedure import differing_steps
from .summary import IntervalTest, Summary, median_ratio


class Quantity(NamedTuple):
    label: str
    unit: str = ""
    scale: float = 1  # as it is shown


QUANTITIES = {
    "ratio": Quantity("Ratio"),
    "rmse_fraction": Quantity("RMSE", "% of DC", 100),
    "wind_slope": Quantity("Wind slope", "% per m/s", 100),
    "cooling": Quantity("Cooling", "°C per m/s"),
    "u_c": Quantity("Uc", "W/m²/°C"),
    "u_v": Quantity("Uv", "W·s/m³/°C"),
}


@dataclass(frozen=True)
class Compared:
    """One study on the common footing."""

    name: str
    summary: Summary
    heat: Heat | None
    wind_factor: float | None  # to the common height; None if the wind stays as it is measured

    @property
    def estimates(self) -> dict[str, Estimate]:
        """By the keys of QUANTITIES, where the study has a value."""
        found: dict[str, Estimate | None] = {}
        if test := self.summary.test:
            found |= {
                "ratio": test.ratio,
                "rmse_fraction": test.rmse,
                "wind_slope": test.wind_slope,
            }
        if heat := self.heat:
            found |= {"cooling": heat.cooling, "u_c": heat.u_c, "u_v": heat.u_v}
        return {key: estimate for key, estimate in found.items() if estimate}


def _cells(estimates: dict[str, Estimate | None]) -> Row:
    cells: Row = {}
    for key, estimate in estimates.items():
        low, high = estimate.bounds if estimate and estimate.bounds else (np.nan, np.nan)
        cells |= {
            key: estimate.value if estimate else np.nan,
            f"{key}_low": low,
            f"{key}_high": high,
        }
    return cells


def _outcome(intervals: dict[str, IntervalTest]) -> Row:
    outcomes = {test.verdict.passed for test in intervals.values()}
    return {
        "passed": outcomes.pop() if len(outcomes) == 1 else None,
        "provisional": any(test.verdict.provisional for test in intervals.values()),
        "intervals": len(intervals),
    }


_COLUMNS = [
    "verdict", "passed", "provisional", "threshold", "points", "days", "intervals", "best_model",
    "tied_models", *_cells(dict.fromkeys(QUANTITIES)), "heat_loss_source", "wind_height_m",
    "efficiency", "simulated", "refusal",
]  # fmt: skip


class SideBySide:
    def __init__(self, summaries: dict[str, Summary], remarks: tuple[str, ...] = ()) -> None:
        self.summaries, self._given_remarks = summaries, remarks
        with_heat = (s for s in summaries.values() if s.thermal or (s.test and s.test.heat))
        self.footing = Footing.of([summary.study for summary in with_heat if summary.study])

    @cached_property
    def studies(self) -> list[Compared]:
        # A study without power has only the Faiman fit. All thermometers then get that one method.
        by_faiman = any(not (each.test or each.refusal) for each in self.summaries.values())
        found = []
        for name, summary in self.summaries.items():
            heat, study = summary.test.heat if summary.test else None, summary.study
            if summary.thermal and (by_faiman or not summary.test):
                heat = summary.thermal.heat or heat
            heat = self.footing.holding(heat, study) if heat and study else None
            found.append(
                Compared(name, summary, heat, self.footing.wind_factor(study) if study else None)
            )
        return found

    @cached_property
    def plant(self) -> Plant:
        return roll_up(self.summaries)

    @property
    def is_simulated(self) -> bool:
        return any(summary.simulated for summary in self.summaries.values())

    def _row(self, study: Compared) -> Row:
        summary = study.summary
        row: Row = _cells(dict(study.estimates))
        row |= {"verdict": "No result" if summary.refusal else "No power to test"}
        if test := summary.test:
            names = "verdict", "threshold", "points", "days", "best_model", "tied_models"
            row |= {name: getattr(test, name) for name in names} | _outcome(test.intervals)
        if study.heat:
            row["heat_loss_source"], row["efficiency"] = study.heat.source, self.footing.efficiency
            row["wind_height_m"] = study.wind_factor and self.footing.wind_height_m
        return row | {"simulated": summary.simulated, "refusal": summary.refusal or None}

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each study, and one for their plant. Its columns are listed in docs/comparing.md."""
        rows = {study.name: self._row(study) for study in self.studies}
        if (plant := self.plant).intervals:
            row = _cells({"ratio": median_ratio(plant.intervals)}) | _outcome(plant.intervals)
            row |= {"verdict": plant.verdict, "threshold": plant.threshold}
            rows[plant.name] = row | {"simulated": self.is_simulated}
        table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="study"), _COLUMNS)
        counts = dict.fromkeys(("points", "days", "intervals", "tied_models"), "Int64")
        flags = dict.fromkeys(("passed", "provisional"), "boolean")
        return table.astype(counts | flags | dict.fromkeys(("threshold", "wind_height_m"), float))

    @as_table
    def _shown_rows(self) -> Iterator[Row]:
        for name, row in self.table.iterrows():
            test = self.summaries[name].test if name in self.summaries else None
            ties = f", tied with {test.tied_models}" if test and test.tied_models else ""
            cells: Row = {"Study": name, "Verdict": row["verdict"]}
            for key, (label, unit, scale) in QUANTITIES.items():
                cells |= with_bounds(
                    label, unit, row[key], (row[f"{key}_low"], row[f"{key}_high"]), scale
                )
                if key == "ratio":
                    cells["Without exclusions"] = (test and test.without_exclusions) or None
                    cells["Points"] = test and test.points
                    cells["Best model"] = (test and test.best_model + ties) or None
            yield cells | {"Uc and Uv from": SOURCE_LABELS.get(row["heat_loss_source"])}

    @property
    def shown_table(self) -> pd.DataFrame:
        """For people: with labels and units, and without the columns that are empty."""
        table = self._shown_rows().dropna(axis="columns", how="all")
        table.attrs["threshold"] = self.table["threshold"].tolist()
        return table

    @property
    def footing_text(self) -> str:
        """What the coefficients hold for; empty if there are none."""
        if not (studies := [study for study in self.studies if study.heat]):
            return ""
        height, unmoved = self.footing.wind_height_m, [s.name for s in studies if not s.wind_factor]
        wind = "the wind as each study measures it"
        if len(unmoved) < len(studies):
            wind = f"wind at {height:g} m" + f", but for {quoted(unmoved)} as measured" * bool(
                unmoved
            )
        efficiency = f"{100 * self.footing.efficiency:.3g} %"
        return f"Cooling, Uc and Uv are for {wind}, and an efficiency of {efficiency}."

    @property
    def remarks(self) -> list[str]:
        """What limits the comparison as a whole."""
        remarks = [*self._given_remarks, *self.plant.remarks]
        read = [s.study for s in self.summaries.values() if s.study and s.dates]
        if len(read) > 1 and not self.are_versions and (steps := differing_steps(read)):
            remarks.append(
                f"The studies follow different procedures, in {listing(steps)}. To tell the plants "
                "apart from the procedures, apply one to all."
            )
        return remarks

    @cached_property
    def are_versions(self) -> bool:
        """Whether these may be two versions of one test: they share a meter, a file or its name."""
        if len(self.summaries) != 2:
            return False
        one, other = self.summaries.values()
        files = [
            {*each.files.get("File", ()), *each.files.get("SHA-256", ())} for each in (one, other)
        ]
        return one.shares_a_sensor(other, "power") or not files[0].isdisjoint(files[1])
