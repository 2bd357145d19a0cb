"""Files read by several processes give the table, the notes and the refusals of one."""

import os
import signal
import zipfile

import pandas as pd
import pytest
from support import plant

from pvtempfit.data import limits
from pvtempfit.service import InputError
from pvtempfit.service.analysis import Analysis
from pvtempfit.service.processes import spare_cores
from pvtempfit.service.processes.forking import CAN_FORK
from pvtempfit.service.settings.study import Study
from pvtempfit.service.storage.cache import StageCache
from pvtempfit.service.storage.dataset import Dataset
from pvtempfit.service.storage.stages import Runner

pytestmark = pytest.mark.skipif(not CAN_FORK, reason="only Linux forks")
WHOLE = plant(days=6, step="1h", start="2024-03-13")
DAYS = [day for _, day in WHOLE.groupby(WHOLE.index.day)]


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 3)


@pytest.fixture
def folder(save, tmp_path):
    for n, day in enumerate(DAYS):
        save(day, f"days/{n}.csv")
    return tmp_path / "days"


def table(path, in_processes=spare_cores.in_processes):
    runner = Runner(StageCache(None), in_processes=in_processes)
    return Analysis(runner, Dataset.from_paths([path]), Study()).table


def test_the_table_and_its_notes_are_the_same(folder, save):
    save(DAYS[1].to_csv().replace(",0.0,", ",Error,", 2), "days/1.csv")
    save(DAYS[2].to_csv() + "Total,1,2,3,4\n", "days/2.csv")
    save(DAYS[4], "days/4.csv", date_format="%d/%m/%Y %H:%M")
    answers = []

    def watched(jobs):
        answers.extend(spare_cores.in_processes(jobs))
        return answers

    shared, alone = table(folder, watched), table(folder, None)

    assert len(answers) == 3 and all(answers)
    assert list(shared.index) == list(WHOLE.index)
    pd.testing.assert_frame_equal(shared.frame(), alone.frame())
    assert shared.notes == alone.notes
    assert {"text_cells", "unreadable_stamps"} <= {note.code for note in shared.notes}


def test_iso_stamps_keep_their_offset_beside_stamps_in_another_spelling(folder, save):
    for n, day in enumerate(DAYS):
        spelling = "%d %b %Y %H:%M -03:30" if n == 3 else "%Y-%m-%dT%H:%M:%S-03:30"
        save(day, f"days/{n}.csv", date_format=spelling)
    found = table(folder)
    assert list(found.index) == list(WHOLE.index) and found.utc_offset == -3.5 * 3600
    assert found.first_stamp == "2024-03-13T00:00:00-03:30"


def test_the_limit_on_rows_holds_for_all_files_together(folder, save, monkeypatch):
    save(plant(days=9, step="1h", start="2024-03-18"), "days/5.csv")  # more than a third
    rows = 14 * 24
    monkeypatch.setattr(limits, "MAX_ROWS", rows)
    assert len(table(folder).index) == rows
    monkeypatch.setattr(limits, "MAX_ROWS", rows - 1)
    with pytest.raises(InputError, match="over the limit"):
        table(folder)


def test_files_in_an_archive_stay_in_one_process(folder, tmp_path):
    with zipfile.ZipFile(tmp_path / "days.zip", "w") as archive:
        for path in folder.iterdir():
            archive.write(path, path.name)
    found = table(
        archive.filename, lambda jobs: pytest.fail("they would share the file's position")
    )
    assert len(found.index) == len(WHOLE)


def test_the_files_of_a_killed_process_are_still_read(folder):
    first = os.getpid()

    def losing_the_last(jobs):
        def dies():
            return jobs[-1]() if os.getpid() == first else os.kill(os.getpid(), signal.SIGKILL)

        return spare_cores.in_processes([*jobs[:-1], dies])

    assert list(table(folder, losing_the_last).index) == list(WHOLE.index)
