"""One study's results as DataFrames for Python callers, with the names and units of the JSON."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from ...data.messages import InputError, Note
from ..analysis import Analysis
from ..samples.sample_filters import CODES
from ..thermal.comparison import Comparison, Entry
from ..thermal.fit_notes import thermal_notes
from ..thermal.module_fits import ThermalAnalysis
from ..verdicts.judgement import every_note
from .capacity import documents
from .downloads import is_temperature_only
from .writing.plain_json import Document, note_keys
from .writing.table_rows import Row, as_table

_FLAGS = (
    "passed",
    "provisional",
    "incomplete",
    "too_close_to_call",
    "enough_data",
    "worse_than_best",
)


def _cells(values: Document) -> Row:
    """The single values, with a pair under a key `x_95` as `x_low` and `x_high`."""
    cells: Row = {}
    for name, value in values.items():
        if name.endswith("_95"):
            cells[f"{name[:-3]}_low"], cells[f"{name[:-3]}_high"] = value or (np.nan, np.nan)
        elif not isinstance(value, dict | list):
            cells[name] = np.nan if value is None else value
    return cells


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    """A flag that is not known stays so, and is not read as true."""
    return table.astype({name: "boolean" for name in _FLAGS if name in table})


def intervals(analysis: Analysis) -> pd.DataFrame:
    rows = []
    for interval in documents.intervals(analysis):
        head = {name: pd.Timestamp(interval[name]) for name in ("start", "end")}
        sizes = {name: interval[name] for name in ("points", "days")}
        at = {f"reporting_{role}": value for role, value in (interval["reporting"] or {}).items()}
        for key in analysis.study.models:
            result = interval["models"].get(key, {})
            row = head | {"model": key, "ratio": np.nan} | sizes | _cells(result) | at
            row |= {f"parameter_{name}": v for name, v in result.get("parameters", {}).items()}
            row["flags"] = "; ".join(result.get("flags", ())) or None
            rows.append(row | {"problem": interval["skipped"] or interval["problems"].get(key)})
    return _typed(pd.DataFrame(rows))


def points(analysis: Analysis) -> pd.DataFrame:
    frames, keys = [], analysis.study.models
    for n, interval in analysis.points.fitted.items():
        fits = {key: analysis.models.fits(key).values.get(n) for key in keys}
        residuals = {
            f"residual_{key}": fit.residuals if fit else np.nan for key, fit in fits.items()
        }
        frames.append(interval.points.assign(start=interval.start, **residuals))
    none = analysis.points.intervals[0].points.iloc[:0]
    return pd.concat(frames or [none]).rename_axis("time")


def samples(analysis: Analysis) -> pd.DataFrame:
    codes = analysis.points.dropped_by
    dropped_by = pd.Categorical.from_codes(codes, list(CODES)).remove_categories("kept")
    frame = analysis.table.frame()
    with suppress(InputError):  # a role that the test does not use may be unreadable
        every_role = analysis.with_every_role.table.frame()
        frame = frame.join(every_role.drop(columns=frame.columns))
    frame = frame.copy().rename_axis("time")  # the cached arrays must not change
    return frame.assign(
        kept=codes == CODES["kept"], dropped_by=dropped_by.remove_unused_categories()
    )


def ranking(analysis: Analysis) -> pd.DataFrame:
    table = pd.DataFrame([_cells(vars(rank)) for rank in analysis.models.ranks])
    return _typed(table.rename(columns={"key": "model"}))


@as_table
def _temperature_fits(comparison: Comparison) -> Iterator[Row]:
    thermal, ranks = comparison.thermal, {rank.entry: rank for rank in comparison.ranking}
    for lagged in (False, True) if thermal.can_lag else (False,):
        for key, fitted in thermal.fits(lagged).items():
            rank = ranks.get(entry := Entry(key, lagged))
            values: Row = {"model": key, "transient": lagged, "usable": comparison.is_sound(entry)}
            values |= {"points": fitted.samples, **fitted.scores}
            values["held_out_rmse"] = rank and rank.held_out["rmse"]
            values["worse_than_best"] = rank and rank.worse_than_best
            for name, value in fitted.parameters.items():
                values |= {f"parameter_{name}": value, f"parameter_{name}_95": fitted.bounds[name]}
            yield _cells(values)


def temperature_fits(analysis: Analysis) -> pd.DataFrame:
    return _typed(_temperature_fits(Comparison(ThermalAnalysis(analysis))))


def notes_of(analysis: Analysis) -> list[Note]:
    """Those of `run`, or of `temperature` where there is no power."""
    if is_temperature_only(analysis):
        return thermal_notes(Comparison(ThermalAnalysis(analysis)))
    return every_note(analysis)


def findings(analysis: Analysis) -> pd.DataFrame:
    found = note_keys(notes_of(analysis))
    columns = ["code", "level", "text", "effect", "subject", "spans", "accepted", "mends"]
    return pd.DataFrame(found["note_details"], columns=columns).assign(text=found["notes"])
