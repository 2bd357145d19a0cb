import os
import signal
import sys
import time

import psutil
import pytest

from pvtempfit.service import InputError
from pvtempfit.service.processes.forking import forked, has_spare_core

pytestmark = pytest.mark.skipif(not has_spare_core(), reason="only Linux forks, with two cores")


def nothing(result):
    pass


def test_a_large_result_comes_from_another_process():
    with forked(lambda: (os.getpid(), "x" * 3_000_000), nothing) as result:
        process, text = result()
    assert process != os.getpid() and text == "x" * 3_000_000


def test_the_copy_goes_on_in_silence_with_its_result(capfd):
    reading, writing = os.pipe()

    def then(found):
        print("Reading the files", file=sys.stderr, flush=True)
        os.write(writing, found)

    with forked(lambda: b"hashed", then) as result:
        assert result() == os.read(reading, 20) == b"hashed"
    assert capfd.readouterr().err == ""


def test_a_refusal_is_raised_in_the_first_process():
    def refuse():
        raise InputError("no such file")

    with forked(refuse, nothing) as result, pytest.raises(InputError, match="no such file"):
        result()


def test_the_work_is_done_here_if_the_copy_is_killed():
    first = os.getpid()

    def work():
        if os.getpid() != first:
            os.kill(os.getpid(), signal.SIGKILL)
        return os.getpid()

    with forked(work, nothing) as result:
        assert result() == first


def out_of_processes():
    raise BlockingIOError


@pytest.mark.parametrize(
    ("name", "stand_in"), [("fork", out_of_processes), ("sched_getaffinity", lambda _: {0})]
)
def test_the_work_is_done_here_without_a_copy_or_a_core_for_it(monkeypatch, name, stand_in):
    monkeypatch.setattr(os, name, stand_in)
    with forked(os.getpid, nothing) as result:
        assert result() == os.getpid()


def test_unfinished_work_ends_with_the_block():
    before = set(psutil.Process().children())
    with forked(os.getpid, lambda _: time.sleep(60)) as result:
        (copy,) = set(psutil.Process().children()) - before
        assert result() == copy.pid
    assert not copy.is_running()
