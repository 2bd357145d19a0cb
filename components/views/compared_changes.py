"""What differs between the studies' inputs: their files, their settings and their exclusions."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...service.comparing.side_by_side import SideBySide
from ...service.comparing.summary import Summary
from ...service.results.writing.table_rows import Row, as_table
from ...service.settings.model_edits import formula_settings
from ...service.settings.study import Study
from ...service.settings.study_files import all_settings, flattened
from ..blocks import Grid
from ..plain_words import setting_label, value_text

_LISTS = "exclusions", "sun_patches", "filters.ranges", "accepted", "custom_models"


def heading(name: str) -> str:
    """In quotes, so that no study's name is taken for one of our own columns."""
    return f"“{name}”"


def _hashes(summary: Summary) -> dict[tuple[str, str], list[str]]:
    hashes: dict[tuple[str, str], list[str]] = {}
    for side, name, digest in summary.files.itertuples(index=False):
        hashes.setdefault((side, name), []).append(digest)
    return hashes


@as_table
def _files(first: Summary, second: Summary) -> Iterator[Row]:
    before, after = _hashes(first), _hashes(second)
    gone = {
        (side, *hashes): name
        for (side, name), hashes in before.items()
        if (side, name) not in after
    }
    for (side, name), hashes in after.items():
        if earlier := (side, name) not in before and gone.pop((side, *hashes), ""):
            yield {"Side": side, "File": name, "Change": f'Renamed from "{earlier}"'}
        elif hashes != before.get((side, name)):
            change = "Replaced: its content differs" if (side, name) in before else "Added"
            yield {"Side": side, "File": name, "Change": change}
    yield from (
        {"Side": side, "File": name, "Change": "Removed"} for (side, *_), name in gone.items()
    )


def _values(study: Study) -> dict[str, Any]:
    values = flattened(all_settings(study))
    return {path: v for path, v in values.items() if path not in _LISTS} | formula_settings(study)


@as_table
def _settings(studies: dict[str, Study]) -> Iterator[Row]:
    values = {name: _values(study) for name, study in studies.items()}
    for path in dict.fromkeys(path for each in values.values() for path in each):
        first, *others = (each.get(path) for each in values.values())
        if any(other != first for other in others):
            texts = {
                heading(name): value_text(path, each.get(path)) for name, each in values.items()
            }
            yield {"Setting": setting_label(path), **texts}


def _entries(study: Study) -> Iterator[tuple[str, str, str]]:
    """The kind, the extent and the reason of all that the study leaves out or lets stand."""
    for times in study.exclusions:
        daily = f", each day from {times.daily}" * bool(times.daily)
        yield "Times excluded", f"{times.start} to {times.end}{daily}", times.reason
    for patch in study.sun_patches:
        spans = (*patch.azimuth, *patch.elevation)
        yield (
            "Sun excluded",
            "Azimuth {:g}° to {:g}°, elevation {:g}° to {:g}°".format(*spans),
            patch.reason,
        )
    for kept in study.filters.ranges:
        ends = [
            f"{word} {end:g}"
            for word, end in (("from", kept.min), ("up to", kept.max))
            if end is not None
        ]
        yield "Range kept", f'"{kept.column}" {" ".join(ends)}', ""
    for entry in study.accepted:
        subject = f": {', '.join(entry.subject)}" if entry.subject else ""
        yield "Finding accepted", entry.code.replace("_", " ").capitalize() + subject, entry.reason


@as_table
def _exclusions(studies: dict[str, Study]) -> Iterator[Row]:
    holders: dict[tuple[str, str, str], list[str]] = {}
    for name, study in studies.items():
        for entry in dict.fromkeys(_entries(study)):
            holders.setdefault(entry, []).append(heading(name))
    for (kind, extent, reason), names in sorted(holders.items(), key=lambda item: len(item[1])):
        where = f"Only {', '.join(names)}"
        if len(names) == len(studies):
            where = "Both" if len(studies) == 2 else "All"
        yield {"Kind": kind, "What": extent, "Reason": reason, "In": where}


def changes(together: SideBySide) -> list[Grid]:
    studies = {name: s.study for name, s in together.summaries.items() if s.study}
    blocks = [
        Grid("changed-settings", "Settings that differ", _settings(studies)),
        Grid("changed-exclusions", "Exclusions and accepted findings", _exclusions(studies)),
    ]
    if len(studies) == len(together.summaries) == 2:
        title = "Files that changed from {} to {}".format(*map(heading, studies))
        blocks.insert(0, Grid("changed-files", title, _files(*together.summaries.values())))
    return blocks


def input_files(together: SideBySide) -> pd.DataFrame:
    files = {name: summary.files for name, summary in together.summaries.items()}
    return pd.concat(files, names=["Study"]).reset_index("Study")
