"""`run` uses a second core: one helper process hashes the files, then computes into the cache.

Large libraries are imported late, so that both processes load them after the fork.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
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
    def help_with(dataset: Dataset) -> None:
        if dataset.size >= MIN_BYTES and (study is None or study.is_file()):  # a pipe is read once
            from ..service.opening import open_analysis
            from ..service.processes.division import helpers_share

            helpers_share(open_analysis(dataset, study, expected), quick)

    with forked(lambda: Dataset.from_paths(files), help_with) as hashed:
        from ..service.opening import open_analysis
        from ..service.processes.division import commands_start

        analysis = open_analysis(hashed(), study, expected, printing.progress)
        commands_start(analysis)
        yield analysis
