"""The report, the workbook and standard output: no input is harmed, and a failure is plain."""

import os
import stat
import subprocess

import pytest
from support import COMMAND, command, plant

from pvtempfit.service import InputError
from pvtempfit.service.storage.outputs import check_outputs, write_output

pytestmark = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux's devices")


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
@pytest.mark.parametrize("victim", ["data/inner/plant.csv", "pvsyst.csv", "s.toml", "report.html"])
def test_no_name_of_an_input_or_of_the_other_output_is_written(save, tmp_path, victim, link):
    _, expected, study, report = (
        save("x", name) for name in ("data/inner/plant.csv", "pvsyst.csv", "s.toml", "report.html")
    )
    workbook = tmp_path / victim
    if link:
        link(workbook, workbook := tmp_path / "other.xlsx")
    with pytest.raises(InputError, match="would overwrite"):
        check_outputs(
            {"report": report, "workbook": workbook}, [tmp_path / "data", expected], study
        )


@pytest.mark.parametrize(
    ("workbook", "cause"),
    [("a/../new", "overwrite the report"), ("a", "is a folder"), ("b/c", "does not exist")],
)
def test_a_place_that_cannot_take_the_file_is_refused_first(save, tmp_path, workbook, cause):
    outputs = {"report": tmp_path / "new", "workbook": tmp_path / workbook}
    with pytest.raises(InputError, match=cause):
        check_outputs(outputs, [save("x", "a/plant.csv")], None)


@pytest.mark.slow
def test_outputs_in_the_data_folder_are_no_input_of_the_next_run(save, tmp_path):
    folder = save(plant(), "data/plant.csv").parent
    outputs = "--report", folder / "out.html", "--workbook", folder / "out.xlsx"
    first, second = (command("run", folder, *outputs) for _ in range(2))
    assert (second.returncode, second.stdout, second.stderr) == (0, first.stdout, first.stderr)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_is_written_through_and_the_mode_is_kept(save, tmp_path, link):
    (real := save("old", "real.html")).chmod(0o640)
    link(real, tmp_path / "link.html")
    write_output("report", tmp_path / "link.html", b"new")
    assert (real.read_text(), stat.S_IMODE(real.stat().st_mode)) == ("new", 0o640)
    assert real.samefile(tmp_path / "link.html")


def test_a_pipe_is_written_into(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDWR | os.O_NONBLOCK), "rb") as end:
        write_output("report", pipe, b"new")
        assert end.read(3) == b"new" and pipe.is_fifo()


def test_a_failed_write_leaves_the_earlier_report(save, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_output("report", report := save("old", "r.html"), b"new")
    assert list(report.parent.iterdir()) == [report] and report.read_text() == "old"


@pytest.mark.parametrize("line", ["--version >&-", "--version >/dev/full", "--help >/dev/full"])
def test_a_closed_or_full_standard_output_is_a_plain_refusal(line):
    done = subprocess.run(f"'{COMMAND}' {line}", shell=True, capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert done.stderr.startswith("error: Standard output cannot be written")


@pytest.mark.slow
def test_a_first_start_on_a_full_disk_is_a_plain_refusal(tmp_path):
    done = subprocess.run(
        f"ulimit -f 0; exec '{COMMAND}' serve --port 0", shell=True, capture_output=True, text=True,
        env=os.environ | {"PVTEMPFIT_HOME": str(tmp_path)}, timeout=60,
    )  # fmt: skip
    assert done.returncode == 1 and done.stderr.startswith("error: The server cannot keep its data")
