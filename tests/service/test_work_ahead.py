from threading import Event

import pytest

from pvtempfit.data.messages import InputError
from pvtempfit.service.work_ahead import WorkAhead


def two_stages(done, began, go_on):
    def work(progress):
        done.append("first")
        began.set()
        go_on.wait()
        progress("second", 0)
        done.append("second")

    return work


def test_newer_work_takes_over_at_the_next_stage():
    ahead, done, began, go_on = WorkAhead(), [], Event(), Event()
    older = ahead.start(two_stages(done, began, go_on))
    began.wait()
    newer = ahead.start(lambda progress: done.append("newer"))
    go_on.set()
    older.join()
    newer.join()
    assert done == ["first", "newer"]


def test_a_request_ends_the_work_and_none_starts_beside_it():
    ahead, done, began, go_on = WorkAhead(), [], Event(), Event()
    running = ahead.start(two_stages(done, began, go_on))
    began.wait()
    with ahead.giving_way():
        go_on.set()
        running.join()
        ahead.start(lambda progress: done.append("beside")).join()
    ahead.start(two_stages(done, began, go_on)).join()
    assert done == ["first", "first", "second"]


@pytest.mark.parametrize(("fault", "logged"), [(InputError("no"), False), (KeyError(), True)])
def test_a_failure_does_not_stop_later_work_and_only_a_fault_is_logged(caplog, fault, logged):
    def fail(progress):
        raise fault

    ahead, done = WorkAhead(), []
    ahead.start(fail).join()
    ahead.start(lambda progress: done.append(1)).join()
    assert done == [1]
    assert ("Working ahead failed" in caplog.text) == logged
