"""Small files that are parsed together give the table, notes and refusals that they give apart."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from support import plant

from pvtempfit.data import limits
from pvtempfit.data.formats import small_files
from pvtempfit.data.recordings import many_sheets
from pvtempfit.service import InputError
from pvtempfit.service.analysis import Analysis
from pvtempfit.service.settings.study_files import parse_study
from pvtempfit.service.storage.cache import StageCache
from pvtempfit.service.storage.dataset import Dataset
from pvtempfit.service.storage.stages import Runner

WHOLE = plant(days=6, step="1h", start="2024-03-13").round(2)
DAYS = [day for _, day in WHOLE.groupby(WHOLE.index.day)]
SPARE = {f"Spare {n} (V)": n + 0.5 for n in range(30)}  # so many that the columns are picked


@pytest.fixture
def folder(save, tmp_path):
    for n, day in enumerate(DAYS):
        save(day, f"days/{n}.csv")
    return tmp_path / "days"


@pytest.fixture
def lengths(monkeypatch):
    """Of the files that were parsed together."""
    found = []

    def watched(*arguments):
        if together := small_files.read_together(*arguments):
            found.extend(np.diff([0, *together[1], len(together[0])]))
        return together

    monkeypatch.setattr(many_sheets, "read_together", watched)
    return found


def table(path, study=None):
    dataset = Dataset.from_paths([path])
    return Analysis(Runner(StageCache(None)), dataset, parse_study(study or {})).table


def with_lines(change):
    return lambda text: "".join(change(text.splitlines(keepends=True)))


EVERY_FILE = {
    "plain": lambda text: text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "byte order mark": lambda text: "\ufeff" + text,
    "no last line end": lambda text: text.rstrip(),
    "blank last lines": lambda text: text + "\r\n\n",
    "quoted stamps": with_lines(lambda rows: ['"' + row.replace(",", '",', 1) for row in rows]),
    "a title of two lines": lambda text: '\ufeff"Plant\nexport"\n' + text,
}
ONE_FILE = {
    "text for a number": lambda text: text.replace(",0.0,", ",Error,", 2),
    "a footer": lambda text: text + "Total,1,2\n",
    "cut off": lambda text: text[: text.rindex(":00,") + 6],
    "a blank line": with_lines(lambda rows: [*rows[:5], "\n", *rows[5:]]),
    "only a header": with_lines(lambda rows: rows[:1]),
    "a lone return and a blank line": with_lines(
        lambda rows: [*rows[:5], rows[5].rstrip() + "\r", *rows[6:9], "\n", *rows[9:]]
    ),
}


@pytest.mark.parametrize("spare", [{}, SPARE], ids=["narrow", "wide"])
@pytest.mark.parametrize("name", EVERY_FILE | ONE_FILE)
def test_together_or_apart_the_result_is_the_same(name, spare, save, lengths, monkeypatch):
    for n, day in enumerate(DAYS):
        text = day[n:].assign(**spare).to_csv(lineterminator="\n")
        change = EVERY_FILE.get(name) or (ONE_FILE[name] if n == 2 else str)
        folder = save(change(text), f"days/{n}.csv").parent
    study = {"files": {"3.csv": {"stamp": "end"}}}  # shows a row's file

    together = table(folder, study)
    assert lengths == ([24, 23, 22, 21, 20, 19] if name in EVERY_FILE else [])
    monkeypatch.setattr(small_files, "GROUP_BYTES", 1)
    apart = table(folder, study)

    pd.testing.assert_frame_equal(together.frame(), apart.frame(), check_exact=True)
    assert together.notes == apart.notes
    assert together.frame()["temp_air"].iloc[:24].tolist() == DAYS[0].iloc[:, 1].tolist()


def test_a_file_with_another_header_parts_the_group(folder, save, lengths):
    save(DAYS[3].iloc[:, ::-1], "days/3.csv")
    assert table(folder).frame()["temp_air"].tolist() == WHOLE.iloc[:, 1].tolist()
    assert len(lengths) == 5


def test_files_in_an_archive_are_parsed_together(folder, tmp_path, lengths):
    with zipfile.ZipFile(tmp_path / "days.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in folder.iterdir():
            archive.write(path, path.name)
    assert list(table(archive.filename).index) == list(WHOLE.index)
    assert lengths == [24] * 6


def test_iso_stamps_keep_their_offset_beside_stamps_in_another_spelling(folder, save):
    for n, day in enumerate(DAYS):
        spelling = "%d %b %Y %H:%M -03:30" if n == 3 else "%Y-%m-%dT%H:%M:%S-03:30"
        save(day, f"days/{n}.csv", date_format=spelling)
    found = table(folder)
    assert list(found.index) == list(WHOLE.index) and found.utc_offset == -3.5 * 3600
    assert found.first_stamp == "2024-03-13T00:00:00-03:30"


def test_the_limit_on_rows_holds_for_all_files_together(folder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", len(WHOLE))
    assert len(table(folder).index) == len(WHOLE)
    monkeypatch.setattr(limits, "MAX_ROWS", len(WHOLE) - 1)
    with pytest.raises(InputError, match="over the limit"):
        table(folder)
