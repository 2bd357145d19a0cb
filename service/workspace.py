"""Open what a browser refers to by id: uploads, demos and a study's settings."""

import io
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock
from pydantic import Field, ValidationError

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

DEMO_TITLES = {
    "demo-fixed": "Simulated fixed array",
    "demo-tracker": "Simulated bifacial tracker",
}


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


def _demo(name: str) -> Any:
    from ..data.demos.plants import DEMOS  # the simulation's libraries are slow to import

    if name not in DEMO_TITLES:
        raise NotFound("There is no such demo. Choose one on the start page.")
    return DEMOS[name.removeprefix("demo-")]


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
        from ..data.demos.plants import in_layout

        demo = _demo(name)
        path = self.scratch / "demos" / f"{name}-{code_version()[:16]}.parquet"
        if not path.exists():
            progress("Simulating the demo", 0)
            with FileLock(path.with_name(f"{name}.lock")):
                if not path.exists():
                    for outdated in path.parent.glob(f"{name}-*"):
                        outdated.unlink()
                    with atomic_write(path) as file:
                        in_layout(demo).to_parquet(file, index=False, write_page_checksum=True)
        return path

    def example(self, name: str) -> tuple[str, bytes]:
        """A demo as a zip of CSV files in its logger's layout."""
        from ..data.demos.plants import write_example

        frame, target = pd.read_parquet(self._demo_file(name, lambda *_: None)), io.BytesIO()
        write_example(_demo(name), frame, target)
        return f"{_demo(name).file_stem}.zip", target.getvalue()

    def dataset(self, ids: list[str], progress: Progress) -> Dataset:
        parts = []
        for name in dict.fromkeys(ids):
            if name.startswith("demo-"):
                path = self._demo_file(name, progress)
                shown = f"{_demo(name).file_stem}.parquet"
                parts.append(_demo_dataset(path, shown, path.stat().st_mtime))
            else:
                parts.append(self.store.dataset(name))
        pairs = [pair for part in parts for pair in zip(part.files, part.hashes, strict=True)]
        pairs.sort(key=lambda pair: pair[0].name)
        return Dataset(tuple(file for file, _ in pairs), tuple(digest for _, digest in pairs))

    def title(self, ids: list[str]) -> str:
        return " + ".join(DEMO_TITLES.get(name) or self.store.upload(name)["name"] for name in ids)

    def analysis(self, state: State, progress: Progress = lambda stage, share: None) -> Analysis:
        if not state.data:
            raise InputError("There is no data yet. Upload files or open a demo.")
        study = parse_study(state.study)
        simulation = self.dataset(state.expected, progress) if state.expected else None
        return Analysis(
            Runner(self.cache, progress), self.dataset(state.data, progress), study, simulation
        )
