from threading import Event

import pytest

from pvtempfit.data.messages import InputError
from pvtempfit.service.processes.ahead import Ahead


def test_work_that_comes_while_other_work_runs_is_dropped():
    ahead, go_on, done = Ahead(), Event(), []
    first = ahead.start(go_on.wait)
    assert ahead.start(lambda: done.append("second")) is None
    go_on.set()
    first.join()
    ahead.start(lambda: done.append("third")).join()
    assert done == ["third"]


@pytest.mark.parametrize(("fault", "logged"), [(InputError("no"), False), (KeyError(), True)])
def test_a_failure_does_not_stop_later_work_and_only_a_fault_is_logged(caplog, fault, logged):
    def fail():
        raise fault

    ahead, done = Ahead(), []
    ahead.start(fail).join()
    ahead.start(lambda: done.append(1)).join()
    assert done == [1]
    assert ("Working ahead failed" in caplog.text) == logged
