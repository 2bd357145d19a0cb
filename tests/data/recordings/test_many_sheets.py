"""Daily files are appended into one table."""

import pytest
from support import plant

from pvtempfit.data import limits
from pvtempfit.service import InputError
from pvtempfit.service.analysis import Analysis
from pvtempfit.service.settings.study_files import parse_study
from pvtempfit.service.storage.cache import StageCache
from pvtempfit.service.storage.dataset import Dataset
from pvtempfit.service.storage.stages import Runner

WHOLE = plant(days=6, step="1h", start="2024-03-13").round(2)
DAYS = [day for _, day in WHOLE.groupby(WHOLE.index.day)]


@pytest.fixture
def folder(save, tmp_path):
    for n, day in enumerate(DAYS):
        save(day, f"days/{n}.csv")
    return tmp_path / "days"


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


@pytest.mark.parametrize("name", EVERY_FILE | ONE_FILE)
def test_each_days_rows_are_read_however_its_file_was_saved(name, save):
    for n, day in enumerate(DAYS):
        change = EVERY_FILE.get(name) or (ONE_FILE[name] if n == 2 else str)
        folder = save(change(day.to_csv(lineterminator="\n")), f"days/{n}.csv").parent
    lost = {"cut off": DAYS[2].index[-1:], "only a header": DAYS[2].index}.get(name, [])

    found = table(folder).frame()["temp_air"].dropna()

    assert found.to_dict() == WHOLE.iloc[:, 1].drop(lost).to_dict()


def test_a_file_may_have_its_columns_in_another_order(folder, save):
    save(DAYS[3].iloc[:, ::-1], "days/3.csv")
    assert table(folder).frame()["temp_air"].tolist() == WHOLE.iloc[:, 1].tolist()


def test_a_parquet_file_without_rows_among_others_is_passed_over(tmp_path):
    for n, day in enumerate([*DAYS, WHOLE[:0]]):
        day.to_parquet(tmp_path / f"{n}.parquet")
    assert list(table(tmp_path).index) == list(WHOLE.index)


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
