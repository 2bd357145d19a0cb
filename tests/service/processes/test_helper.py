import os
import subprocess
import sys
import time

import psutil
import pytest
from support import plant

from pvtempfit.service.processes.helper import CAN_FORK, MIN_BYTES, forked

pytestmark = pytest.mark.skipif(not CAN_FORK, reason="only Linux forks")


def test_work_is_done_in_another_process_which_says_nothing(capfd):
    reading, writing = os.pipe()

    def work():
        print("Reading the files", file=sys.stderr, flush=True)
        os.write(writing, str(os.getpid()).encode())

    with forked(work):
        assert int(os.read(reading, 20)) != os.getpid()
    assert capfd.readouterr().err == ""


def test_the_block_runs_if_no_copy_can_be_made(monkeypatch):
    def out_of_processes():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", out_of_processes)
    done = []
    with forked(lambda: done.append("copy")):
        done.append("block")
    assert done == ["block"]


def test_unfinished_work_ends_with_the_block():
    before = set(psutil.Process().children())
    with forked(lambda: time.sleep(60)):
        (copy,) = set(psutil.Process().children()) - before
    assert not copy.is_running()


DIES_IN_A_STAGE = """
import os, signal
from pvtempfit.cli.main import main
from pvtempfit.service.processes import helper

def work(analysis, quick):
    def dying(stage, share):
        if stage == "Reading the files":
            open("died", "w").close()
            os.kill(os.getpid(), signal.SIGKILL)
    object.__setattr__(analysis.runner, "progress", dying)
    analysis.table

fork = os.fork
def letting_the_copy_lead():
    if child := fork():
        os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
    return child

helper._work_ahead, os.fork = work, letting_the_copy_lead
main()
"""


@pytest.mark.slow
def test_a_helper_that_is_killed_in_a_stage_changes_no_result(save, tmp_path):
    path = save(plant(days=30, step="1min"))
    assert path.stat().st_size > MIN_BYTES

    def printed(home, *program):
        return subprocess.check_output(
            [sys.executable, *program, "run", path, "--json"],
            cwd=tmp_path,
            env=os.environ | {"PVTEMPFIT_HOME": str(tmp_path / home)},
        )

    assert printed("alone", "-c", DIES_IN_A_STAGE) == printed("helped", "-m", "pvtempfit")
    assert (tmp_path / "died").exists()
