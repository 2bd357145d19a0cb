import os
import signal
import time

import psutil
import pytest

from pvtempfit.data.messages import Mend
from pvtempfit.service import InputError
from pvtempfit.service.processes import forking
from pvtempfit.service.processes.forking import forked

pytestmark = pytest.mark.skipif(not forking.CAN_FORK, reason="only Linux forks")


def test_a_large_result_comes_from_another_process():
    with forked(lambda: (os.getpid(), "x" * 1_000_000)) as result:
        process, text = result()
    assert process != os.getpid() and text == "x" * 1_000_000


def test_a_refusal_is_raised_in_the_first_process():
    def refuse():
        raise InputError("no such file")

    with forked(refuse) as result, pytest.raises(InputError, match="no such file"):
        result()


def test_a_refusal_keeps_its_mends_and_the_work_is_not_done_again():
    mends = (Mend("Use a point", {"input": {"decimal": "."}}),)

    def refuse():
        raise InputError(str(os.getpid()), mends)

    with forked(refuse) as result, pytest.raises(InputError) as raised:
        result()
    assert int(str(raised.value)) != os.getpid() and raised.value.mends == mends


def test_the_work_is_done_here_if_the_copy_is_killed():
    first = os.getpid()

    def work():
        if os.getpid() != first:
            os.kill(os.getpid(), signal.SIGKILL)
        return os.getpid()

    with forked(work) as result:
        assert result() == first


def test_the_work_is_done_here_if_no_copy_can_be_made(monkeypatch):
    def out_of_processes():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", out_of_processes)
    with forked(os.getpid) as result:
        assert result() == os.getpid()


def test_unfinished_work_ends_with_the_block():
    before = set(psutil.Process().children())
    with forked(lambda: time.sleep(60)):
        (copy,) = set(psutil.Process().children()) - before
    assert not copy.is_running()
