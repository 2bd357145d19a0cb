"""The Python API. Its functions return what the commands print with --json."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ..data.messages import InputError
from .analysis import Analysis
from .diagnostics.loss_factors import LossAnalysis
from .opening import Files, Settings, open_analysis
from .results import loss_results
from .results.capacity import documents
from .results.inputs import inspection
from .results.inputs.sheet_views import showing_first_rows
from .results.thermal import thermal_results
from .storage.dataset import Dataset
from .storage.frames import save_frame
from .thermal.module_fits import ThermalAnalysis

Data: TypeAlias = Files | pd.DataFrame | Sequence[str | Path | pd.DataFrame]


def as_files(data: Data, folder: Path, name: str) -> Files:
    """DataFrames are saved in `folder`, under `name`."""
    if isinstance(data, str | Path | Dataset):
        return data
    if isinstance(data, pd.Series):
        raise InputError("A Series holds one quantity. Give a DataFrame with a column for each.")
    if isinstance(data, pd.DataFrame):
        return save_frame(data, folder / name)
    return [
        save_frame(part, folder / f"{name} {number}") if isinstance(part, pd.DataFrame) else part
        for number, part in enumerate(data, 1)
    ]


@contextmanager
def _opened(files: Data, study: Settings, expected: Data | None = None) -> Iterator[Analysis]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        simulation = None if expected is None else as_files(expected, folder, "expected DataFrame")
        analysis = open_analysis(as_files(files, folder, "DataFrame"), study, simulation)
        with showing_first_rows(analysis):
            yield analysis


def inspect(files: Data, study: Settings = None) -> dict[str, Any]:
    """Show how plant data is read, and what is wrong with it.

    Args:
        files: A file, folder, archive or DataFrame, or a list of them. A DataFrame has its time
            in the index or in a column, and its units in the column names, as a file has.
        study: Settings that outrank detection, as a TOML path or a dictionary.

    Returns:
        The rows and step, each role's columns and mean in W/m², °C, m/s or kW, and the notes.

    Raises:
        InputError: The data or the study cannot be used. Its `mends` hold settings that would help.

    Example:
        >>> inspect("measured.csv")["columns"]["power"]
        ['Meter (kW)']
    """
    with _opened(files, study) as analysis:
        return inspection.document(analysis)


def run(
    files: Data,
    study: Settings = None,
    expected: Data | None = None,
    sensitivity: bool = False,
    history: bool = False,
) -> dict[str, Any]:
    """Fit the temperature models to power, and run the ASTM E2848 capacity test.

    Args:
        files: The measured data, as for `inspect`.
        study: A TOML path or a dictionary. Without `site.dc_capacity_kw`, in kW, the capacity
            is estimated from the data and there is no pass or fail.
        expected: A PVsyst, SAM or other simulation, in the same forms as `files`. Without it
            the built-in reference stands in, and there is no pass or fail.
        sensitivity: Also give the ratio under other fair procedures, one change at a time.
        history: Also give the last interval's ratio as it was after each day.

    Returns:
        For each interval and model, the capacities in kW, their ratio and its 95 % interval.
        Reporting conditions are in W/m², °C and m/s.

    Raises:
        InputError: As for `inspect`.

    Example:
        >>> result = run(frame, {"site": {"dc_capacity_kw": 7000}}, expected="pvsyst.csv")
        >>> ratio = result["intervals"][0]["models"]["astm"]["ratio"]
    """
    with _opened(files, study, expected) as analysis:
        document = documents.results(analysis)
        document |= documents.other_procedures(analysis) if sensitivity else {}
        return document | (documents.ratio_history(analysis) if history else {})


def temperature(
    files: Data, study: Settings = None, expected: Data | None = None
) -> dict[str, Any]:
    """Fit the models to measured module temperature.

    Args:
        files: Data with irradiance, wind, and ambient and module temperature, as for `inspect`.
        study: A TOML path or a dictionary. Its `custom_models` are fitted too.
        expected: A typical-year simulation, on whose weather the change in energy is then given.

    Returns:
        Each model's parameters in pvlib's units, their 95 % intervals, and errors in °C.

    Raises:
        InputError: As for `inspect`.

    Example:
        >>> u0 = temperature("measured.csv")["models"]["faiman"]["parameters"]["u0"]  # W/m²K
    """
    with _opened(files, study, expected) as analysis:
        return thermal_results.document(ThermalAnalysis(analysis))


def losses(files: Data, study: Settings) -> dict[str, Any]:
    """Split IV curves into the six factors of the Loss Factors Model.

    Args:
        files: A row for each IV curve, in A, V and Ω, as for `inspect`.
        study: A TOML path or a dictionary whose `module` table gives the values at STC.

    Returns:
        Each factor's median, which is 1 where nothing is lost, and its fitted coefficients.

    Raises:
        InputError: As for `inspect`.

    Example:
        >>> current_factor = losses("curves.csv", "module.toml")["medians"]["i_sc"]
    """
    with _opened(files, study) as analysis:
        return loss_results.document(LossAnalysis(analysis))
