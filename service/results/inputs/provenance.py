"""The inputs of a result, as tables: the files, the settings and the software versions."""

import json
import platform
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

from ...analysis import Analysis
from ...capacity.expected.among_data import sheet_names
from ...checks.answers import subject_of
from ...settings.model_edits import formula_settings
from ...settings.study_files import all_settings, flattened
from ...storage.dataset import Dataset
from ...verdicts.judgement import judgement
from ..writing.table_rows import Row, as_table


def _verified(dataset: Dataset) -> Iterator[tuple[str, str]]:
    dataset.verify()  # refuses if a file has changed since it was read
    return zip((file.name for file in dataset.files), dataset.hashes, strict=True)


def _inside(file: str, names: list[str]) -> list[str]:
    return [name for name in names if name.startswith(f"{file}/")]


def _holds_only_the_simulation(analysis: Analysis, file: str) -> bool:
    if not _inside(file, analysis.stated.expected.files):
        return False
    return not _inside(file, sheet_names(analysis.reading.loaded.catalog.families))


@as_table
def inputs(analysis: Analysis) -> Iterator[Row]:
    """An archive or a workbook that holds the simulation too is listed on both sides, with its hash."""
    among_data, options = analysis.stated.expected.files, analysis.stated.read_options()
    for name, digest in _verified(analysis.data):
        side = "Measured" if options.reads(name) else "Left out"
        if not _holds_only_the_simulation(analysis, name):
            yield {"Side": side, "File": name, "SHA-256": digest}
    for name, digest in _verified(analysis.expected_files) if analysis.expected_files else ():
        for shown in _inside(name, among_data) or [name]:
            yield {"Side": "Expected", "File": shown, "SHA-256": digest}


@as_table
def versions() -> Iterator[Row]:
    yield {"Software": "Python", "Version": platform.python_version()}
    for name in ("pvtempfit", "pvlib", "numpy", "scipy", "pandas", "pyarrow"):
        yield {"Software": name, "Version": version(name)}


def setting_values(analysis: Analysis) -> dict[str, Any]:
    """By path, except the lists that have tables of their own."""
    settings = flattened(all_settings(analysis.reading.full_study))
    for name in ("custom_models", "exclusions", "accepted"):
        settings.pop(name, None)
    return settings | formula_settings(analysis.study)


@as_table
def settings(analysis: Analysis) -> Iterator[Row]:
    for name, value in setting_values(analysis).items():
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        yield {"Setting": name, "Value": text}


@as_table
def exclusions(analysis: Analysis) -> Iterator[Row]:
    recurring = any(exclusion.daily for exclusion in analysis.study.exclusions)
    for exclusion in analysis.study.exclusions:
        hours = {"Each day": exclusion.daily} if recurring else {}
        yield {"From": exclusion.start, "To": exclusion.end, **hours, "Reason": exclusion.reason}
    for patch in analysis.study.sun_patches:
        ends = [
            f"sun at azimuth {a:g}°, elevation {e:g}°"
            for a, e in zip(patch.azimuth, patch.elevation, strict=True)
        ]
        yield {"From": ends[0], "To": ends[1], "Reason": patch.reason}


@as_table
def accepted(analysis: Analysis) -> Iterator[Row]:
    for note in judgement(analysis).accepted:
        yield {"Code": note.code, "Subject": ", ".join(subject_of(note)), "Reason": note.accepted}
