import os
import sys
import time
from contextlib import nullcontext

import psutil
import pytest

from pvtempfit.service.processes.forking import forked, has_spare_core

pytestmark = pytest.mark.skipif(not has_spare_core(), reason="only Linux forks, with two cores")


def children():
    return set(psutil.Process().children())


def test_another_process_works_and_fails_in_silence(capfd):
    reading, writing = os.pipe()

    def work():
        print("Reading the files", file=sys.stderr, flush=True)
        os.write(writing, str(os.getpid()).encode())
        raise ValueError

    with forked(work):
        worker = int(os.read(reading, 20))
        os.waitid(os.P_PID, worker, os.WEXITED | os.WNOWAIT)
    assert worker != os.getpid() and capfd.readouterr().err == ""


def out_of_processes():
    raise BlockingIOError


@pytest.mark.parametrize(
    ("name", "stand_in"), [("fork", out_of_processes), ("sched_getaffinity", lambda _: {0})]
)
def test_the_block_runs_alone_without_a_copy_or_a_core_for_it(monkeypatch, name, stand_in):
    monkeypatch.setattr(os, name, stand_in)
    before = children()
    with forked(lambda: time.sleep(60)):
        assert children() <= before


@pytest.mark.parametrize("interrupted", [False, True])
def test_unfinished_work_ends_with_the_block(interrupted):
    before, ending = children(), pytest.raises(KeyboardInterrupt) if interrupted else nullcontext()
    with ending, forked(lambda: time.sleep(60)):
        (copy,) = children() - before
        if interrupted:
            raise KeyboardInterrupt
    assert not copy.is_running()
