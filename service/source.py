"""A study's files and settings, unread. It is small, so it can be kept or sent to another process."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..data.messages import InputError
from .analysis import Analysis
from .api import Data, as_files
from .opening import Settings, dataset_of
from .settings.study_files import mended, parse_study, read_toml
from .storage.cache import StageCache
from .storage.dataset import Dataset
from .storage.stages import Runner


def settings_in(study: Settings) -> dict[str, Any]:
    return read_toml(study) if isinstance(study, str | Path) else deepcopy(study or {})


def _dataset(data: Data, folder: Path, name: str) -> Dataset:
    """With whole paths, because a worker or a later cell may have another working folder."""
    files = as_files(data, folder, name)
    if isinstance(files, Dataset):
        return files
    paths: Sequence[str | Path] = [files] if isinstance(files, str | Path) else files
    return dataset_of([Path(path).absolute() for path in paths])


@dataclass(frozen=True)
class Source:
    data: Dataset | None = None
    expected: Dataset | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    study_file: Path | None = None
    refusal: str = ""  # it waits until a result is asked for, so that one bad site stops no fleet

    @classmethod
    def of(cls, files: Data, study: Settings, expected: Data | None, folder: Path) -> "Source":
        """The inputs as they are now. DataFrames are saved in `folder`."""
        source = cls(study_file=Path(study).absolute() if isinstance(study, str | Path) else None)
        try:
            source = replace(source, settings=settings_in(study))
            source = replace(source, data=_dataset(files, folder, "DataFrame"))
            if expected is not None and (not isinstance(expected, list) or expected):
                source = replace(source, expected=_dataset(expected, folder, "expected DataFrame"))
        except InputError as refusal:
            return replace(source, refusal=str(refusal))
        return source

    @property
    def paths(self) -> list[Path]:
        files = [file.path for side in (self.data, self.expected) if side for file in side.files]
        return files + ([self.study_file] if self.study_file else [])

    def changed(self, settings: dict[str, Any]) -> "Source":
        return replace(self, settings=mended(self.settings, deepcopy(settings)))

    def opened(self, cache: StageCache) -> Analysis:
        if self.refusal or not self.data:
            raise InputError(self.refusal)
        return Analysis(Runner(cache), self.data, parse_study(self.settings), self.expected)
