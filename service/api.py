"""The Python API. Its functions return what the commands print with --json."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..data.messages import InputError
from ..data.recordings.in_parallel import InProcesses, Progress
from .analysis import Analysis
from .diagnostics.loss_factors import LossAnalysis
from .results import documents, loss_results, thermal_results
from .settings.study import Study
from .settings.study_files import load_study, parse_study
from .storage.cache import cache_at
from .storage.dataset import Dataset
from .storage.home import home_folder
from .storage.stages import Runner
from .thermal.module_fits import ThermalAnalysis

Files = str | Path | Sequence[str | Path] | Dataset
Settings = str | Path | dict[str, Any] | None


def _dataset(files: Files) -> Dataset:
    if isinstance(files, Dataset):
        return files
    paths = [files] if isinstance(files, str | Path) else list(files)
    if not paths:
        raise InputError("No file was given. Name at least one file, folder or archive.")
    return Dataset.from_paths(paths)


def _study(study: Settings) -> Study:
    return load_study(study) if isinstance(study, str | Path) else parse_study(study or {})


def open_analysis(
    files: Files,
    study: Settings = None,
    expected: Files | None = None,
    progress: Progress = lambda stage, share: None,
    in_processes: InProcesses | None = None,
) -> Analysis:
    settings, runner = _study(study), Runner(cache_at(home_folder()), progress, in_processes)
    return Analysis(runner, _dataset(files), settings, _dataset(expected) if expected else None)


def inspect(files: Files, study: Settings = None) -> dict[str, Any]:
    """What the files hold and what is wrong with them. `study` is a TOML path or a dictionary."""
    return documents.inspection(open_analysis(files, study))


def run(files: Files, study: Settings = None, expected: Files | None = None) -> dict[str, Any]:
    """Fit the models and run the capacity test, against `expected` or the built-in reference."""
    return documents.results(open_analysis(files, study, expected))


def temperature(files: Files, study: Settings = None) -> dict[str, Any]:
    """Fit the models to measured module temperature."""
    return thermal_results.document(ThermalAnalysis(open_analysis(files, study)))


def losses(files: Files, study: Settings) -> dict[str, Any]:
    """The Loss Factors Model. The study gives the module's values at STC."""
    return loss_results.document(LossAnalysis(open_analysis(files, study)))
