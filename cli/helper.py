"""`run` uses a second core.

A thread hashes the files while the large libraries load. Then a helper process computes into the cache.
"""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING

from ..service.processes.forking import forked
from ..service.storage.dataset import Dataset
from . import printing

if TYPE_CHECKING:
    from ..service.analysis import Analysis

MIN_BYTES = 2_000_000  # with less, the command is done before the helper is ready


@contextmanager
def helped_analysis(
    files: list[Path], study: Path | None, expected: Path | None, quick: bool
) -> Iterator["Analysis"]:
    hashed: list[Dataset] = []

    def hash_files() -> None:
        with suppress(Exception):  # opening the analysis meets the same fault, and reports it
            hashed.append(Dataset.from_paths(files))

    hashing = Thread(target=hash_files, daemon=True)  # Ctrl+C would wait for a pool's thread
    hashing.start()
    from ..service.opening import open_analysis
    from ..service.processes.division import commands_start, helpers_share

    hashing.join()
    analysis = open_analysis(hashed[0] if hashed else files, study, expected, printing.progress)
    is_long = analysis.data.size >= MIN_BYTES
    with forked(lambda: helpers_share(analysis, quick)) if is_long else nullcontext():
        commands_start(analysis)
        yield analysis
