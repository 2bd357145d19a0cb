"""Open what a browser refers to by id: uploads, demos and a study's settings."""

import io
import itertools
import logging
import tempfile
import time
import weakref
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from threading import Lock, Thread
from typing import Any

import pandas as pd
from filelock import FileLock
from pyarrow import parquet
from pydantic import Field, ValidationError

from ..data.demos import catalog as demos
from ..data.messages import InputError
from ..data.options import Settings
from ..data.recordings.many_sheets import Progress
from .analysis import Analysis
from .settings.study_files import parse_study
from .storage.cache import StageCache, code_version
from .storage.dataset import Dataset
from .storage.home import atomic_write
from .storage.parts import Part
from .storage.records import NoRoom, NotFound, Record, disk_full, refusing_a_full_disk
from .storage.stages import Runner
from .storage.store import Store, files_title

DEMO_TITLES = demos.TITLES
MAX_UPLOADS = 100  # on one side of a study
MAX_COMPARED = 24  # in the page, where one request does all the work
_TIDY_SECONDS = 1
_RETRY_SECONDS = 5
_log = logging.getLogger(__name__)


class SetAside(Settings):
    """How a removed simulation was read, in case one like it is given again."""

    settings: dict[str, Any]  # from `[expected]`
    header: dict[str, str]  # its columns, and their units


class ComparedStudy(Settings):
    name: str = Field(min_length=1, max_length=200)
    link: str


class State(Settings):
    """All that a browser holds. `study` may be invalid, so that a link keeps a half-made edit."""

    data: list[str] = Field(default_factory=list, max_length=MAX_UPLOADS)  # each is a `Part`
    expected: list[str] = Field(default_factory=list, max_length=MAX_UPLOADS)
    study: dict[str, Any] = Field(default_factory=dict)
    pinned: str | None = None
    set_aside: SetAside | None = None
    compared: list[ComparedStudy] = Field(default_factory=list, max_length=MAX_COMPARED)
    procedure_from: str | None = None  # the compared study whose procedure all follow
    name: str | None = Field(default=None, max_length=200)  # under which it was saved

    def record(self) -> Record:
        """Without the later fields that are empty, so that the links of earlier releases keep their ids."""
        later = "set_aside", "compared", "procedure_from", "name"
        return self.model_dump(exclude={name for name in later if not getattr(self, name)})


def parse_state(state: Any) -> State:
    try:
        return State.model_validate(state)
    except ValidationError:
        raise InputError("The page sent a state that is not valid. Reload it.") from None


def demo_state(name: str) -> State:
    """The data, simulation and settings that a demo opens with."""
    simulation = [demos.SIMULATIONS[name]] if name in demos.SIMULATIONS else []
    return State(data=[name], expected=simulation, study=demos.study(name))


def demo_comparison() -> dict[str, State]:
    """The simulated arrays on three mountings, by name."""
    return {
        name: State(data=[demos.MOUNTINGS], study=study) for name, study in demos.COMPARED.items()
    }


def _demo(name: str) -> str:
    if name not in demos.ALL_TITLES:
        raise NotFound("There is no such demo. Choose one on the start page.")
    return name


@lru_cache(maxsize=4)
def _demo_dataset(path: Path, name: str, modified: float) -> Dataset:
    dataset = Dataset.from_paths([path])
    return replace(dataset, files=(replace(dataset.files[0], name=name),))


def _is_complete(path: Path) -> bool:
    try:
        return parquet.read_metadata(path).num_rows > 0
    except (OSError, ValueError):
        return False


def _simulated(name: str, folder: Path, progress: Progress) -> Path:
    demo = _demo(name)
    path = folder / f"{name}-{code_version()[:16]}.parquet"
    if not _is_complete(path):
        progress("Simulating the demo", 0)
        with refusing_a_full_disk(), FileLock(folder / f"{name}.lock"):
            if not _is_complete(path):
                for outdated in folder.glob(f"{name}-*"):
                    outdated.unlink()
                with atomic_write(path) as file:
                    demos.simulated_file(demo).to_parquet(
                        file, index=False, write_page_checksum=True
                    )
    return path


def _keep_tidy(held: "weakref.ref[Workspace]") -> None:
    for second in itertools.count(0, _TIDY_SECONDS):
        time.sleep(_TIDY_SECONDS)
        if not (workspace := held()):
            return
        try:
            workspace.cache.tidy()
            if second % _RETRY_SECONDS == 0:
                workspace.store.finish_deletions()
        except Exception:
            _log.exception("Tidying up after deletions failed")
        del workspace


class Workspace:
    def __init__(self, home: Path) -> None:
        self.cache = StageCache(home)
        self.store = Store(home, self.cache.forget_deleted)
        self.scratch = home / "cache"
        self._tidying = Lock()
        self._spare: tempfile.TemporaryDirectory[str] | None = None

    def start_tidying(self) -> None:
        """From now on, free deleted data from this worker's memory, and finish failed deletions."""
        if self._tidying.acquire(blocking=False):
            Thread(target=_keep_tidy, args=[weakref.ref(self)], daemon=True).start()

    def _demo_file(self, name: str, progress: Progress) -> Path:
        """A demo is simulated on first use, and kept with the cache unless that disk is full."""
        if not self._spare:
            with suppress(NoRoom):
                return _simulated(name, self.scratch / "demos", progress)
            try:
                self._spare = self._spare or tempfile.TemporaryDirectory(prefix="pvtempfit-")
            except OSError:
                raise disk_full() from None
        try:
            return _simulated(name, Path(self._spare.name), progress)
        except NoRoom:
            self._spare = None  # whichever disk has room first will do
            raise

    def example(self, name: str) -> tuple[str, bytes]:
        """A demo as a zip of CSV files in its logger's layout."""
        frame, target = pd.read_parquet(self._demo_file(name, lambda *_: None)), io.BytesIO()
        demos.write_example(name, frame, target)
        return f"{demos.file_stem(name)}.zip", target.getvalue()

    def files(self, part: Part) -> dict[int, Record]:
        """What is on record of each file, by its position in the upload. A demo has only a name."""
        if part.upload.startswith("demo-"):
            return {0: {"name": f"{demos.file_stem(_demo(part.upload))}.parquet"}}
        upload = self.store.upload(part.upload)
        files = (file | {"created": upload["created"]} for file in upload["files"])
        return {n: file for n, file in enumerate(files) if n not in part.without}

    def dataset(self, ids: list[str], progress: Progress) -> Dataset:
        parts = []
        for part in map(Part.parse, dict.fromkeys(ids)):
            if part.upload.startswith("demo-"):
                path, shown = self._demo_file(part.upload, progress), self.files(part)[0]["name"]
                parts.append(_demo_dataset(path, shown, path.stat().st_mtime))
            else:
                parts.append(self.store.dataset(part.upload, part.without))
        pairs = [pair for part in parts for pair in zip(part.files, part.hashes, strict=True)]
        pairs.sort(key=lambda pair: pair[0].name)  # equal names stay in the order of upload
        return Dataset(
            tuple(file for file, _ in pairs),
            tuple(digest for _, digest in pairs),
            tuple(upload for part in parts for upload in part.uploads),
            {path: stamp for part in parts for path, stamp in part.hashed_at.items()},
        )

    def title(self, ids: list[str], without: Collection[str] = ()) -> str:
        parts = list(map(Part.parse, ids))
        titles = [demos.ALL_TITLES[p.upload] for p in parts if p.upload in demos.ALL_TITLES]
        uploads = (part for part in parts if part.upload not in demos.ALL_TITLES)
        names = sorted(file["name"] for part in uploads for file in self.files(part).values())
        names = [name for name in names if name not in without]
        return " + ".join([*titles, files_title(names)] if names else titles)

    def analysis(self, state: State, progress: Progress = lambda stage, share: None) -> Analysis:
        if not state.data:
            raise InputError("There is no data yet. Upload files or open a demo.")
        study = parse_study(state.study)
        simulation = self.dataset(state.expected, progress) if state.expected else None
        data = self.dataset(state.data, progress)
        uploads = [*data.uploads, *(simulation.uploads if simulation else ())]
        fatal_errors: list[InputError] = []

        def unless_deleted(stage: str, share: float) -> None:
            try:
                self.store.require(uploads)
            except NotFound as refusal:
                fatal_errors.append(refusal)
                raise
            progress(stage, share)

        return Analysis(
            Runner(self.cache, unless_deleted, fatal_errors=fatal_errors), data, study, simulation
        )
