"""`run` uses a second core: a helper process computes into the cache."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from ..service.processes.forking import forked
from . import printing

if TYPE_CHECKING:
    from ..service.analysis import Analysis

MIN_BYTES = 2_000_000  # with less, the command is done before the helper is ready


@contextmanager
def helped_analysis(
    files: list[Path], study: Path | None, expected: Path | None, quick: bool
) -> Iterator["Analysis"]:
    from ..service.opening import open_analysis
    from ..service.processes.division import commands_start, helpers_share

    analysis = open_analysis(files, study, expected, printing.progress)
    is_long = analysis.data.size >= MIN_BYTES
    with forked(lambda: helpers_share(analysis, quick)) if is_long else nullcontext():
        commands_start(analysis)
        yield analysis
