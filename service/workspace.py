"""Open what a browser refers to by id: uploads, demos and a study's settings."""

import io
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock
from pydantic import Field, ValidationError

from ..data.demos import catalog as demos
from ..data.messages import InputError
from ..data.options import Settings
from ..data.recordings.in_parallel import Progress
from .analysis import Analysis
from .settings.study_files import parse_study
from .storage.cache import StageCache, code_version
from .storage.dataset import Dataset
from .storage.home import atomic_write
from .storage.stages import Runner
from .storage.store import NotFound, Store

DEMO_TITLES = demos.TITLES


class State(Settings):
    """All that a browser holds. `study` may be invalid, so that a link keeps a half-made edit."""

    data: list[str] = Field(default_factory=list, max_length=100)
    expected: list[str] = Field(default_factory=list, max_length=100)
    study: dict[str, Any] = Field(default_factory=dict)
    pinned: str | None = None


def parse_state(state: Any) -> State:
    try:
        return State.model_validate(state)
    except ValidationError:
        raise InputError("The page sent a state that is not valid. Reload it.") from None


def demo_state(name: str) -> State:
    """What a demo opens with. A link that names only its data has none of this."""
    simulation = [demos.SIMULATIONS[name]] if name in demos.SIMULATIONS else []
    return State(data=[name], expected=simulation, study=demos.study(name))


def _demo(name: str) -> str:
    if name not in demos.ALL_TITLES:
        raise NotFound("There is no such demo. Choose one on the start page.")
    return name


@lru_cache(maxsize=4)
def _demo_dataset(path: Path, name: str, modified: float) -> Dataset:
    dataset = Dataset.from_paths([path])
    return replace(dataset, files=(replace(dataset.files[0], name=name),))


class Workspace:
    def __init__(self, home: Path) -> None:
        self.store = Store(home)
        self.cache = StageCache(home)
        self.scratch = home / "cache"

    def _demo_file(self, name: str, progress: Progress) -> Path:
        """A demo is simulated on first use and kept with the cache."""
        demo = _demo(name)
        path = self.scratch / "demos" / f"{name}-{code_version()[:16]}.parquet"
        if not path.exists():
            progress("Simulating the demo", 0)
            with FileLock(path.with_name(f"{name}.lock")):
                if not path.exists():
                    for outdated in path.parent.glob(f"{name}-*"):
                        outdated.unlink()
                    with atomic_write(path) as file:
                        demos.simulated_file(demo).to_parquet(
                            file, index=False, write_page_checksum=True
                        )
        return path

    def example(self, name: str) -> tuple[str, bytes]:
        """A demo as a zip of CSV files in its logger's layout."""
        state, target = demo_state(_demo(name)), io.BytesIO()
        frames = {
            part: pd.read_parquet(self._demo_file(part, lambda *_: None))
            for part in (*state.data, *state.expected)
        }
        return demos.write_example(name, frames, target), target.getvalue()

    def dataset(self, ids: list[str], progress: Progress) -> Dataset:
        parts = []
        for name in dict.fromkeys(ids):
            if name.startswith("demo-"):
                path = self._demo_file(name, progress)
                shown = f"{demos.file_stem(name)}.parquet"
                parts.append(_demo_dataset(path, shown, path.stat().st_mtime))
            else:
                parts.append(self.store.dataset(name))
        pairs = [pair for part in parts for pair in zip(part.files, part.hashes, strict=True)]
        pairs.sort(key=lambda pair: pair[0].name)
        return Dataset(tuple(file for file, _ in pairs), tuple(digest for _, digest in pairs))

    def title(self, ids: list[str]) -> str:
        return " + ".join(
            demos.ALL_TITLES.get(name) or self.store.upload(name)["name"] for name in ids
        )

    def analysis(self, state: State, progress: Progress = lambda stage, share: None) -> Analysis:
        if not state.data:
            raise InputError("There is no data yet. Upload files or open a demo.")
        study = parse_study(state.study)
        simulation = self.dataset(state.expected, progress) if state.expected else None
        return Analysis(
            Runner(self.cache, progress), self.dataset(state.data, progress), study, simulation
        )
