"""From paths and settings to an analysis that uses the home's cache."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..data.messages import InputError
from ..data.recordings.many_sheets import Progress
from .analysis import Analysis
from .settings.study import Study
from .settings.study_files import load_study, parse_study
from .storage.cache import cache_at
from .storage.dataset import Dataset
from .storage.home import home_folder
from .storage.stages import Runner

Files = str | Path | Sequence[str | Path] | Dataset
Settings = str | Path | dict[str, Any] | None


def dataset_of(files: Files) -> Dataset:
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
) -> Analysis:
    settings, runner = _study(study), Runner(cache_at(home_folder()), progress)
    return Analysis(runner, dataset_of(files), settings, dataset_of(expected) if expected else None)
