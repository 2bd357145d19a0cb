"""The inputs in ../shared/trials, judged by that folder's own script."""

import sys

import pytest
from support import command

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("group", "size"),
    [("plants", 26), ("verdicts", 10), ("heat", 7), ("files", 26), ("exports", 21)],
)
def test_every_trial_is_met(shared, group, size):
    done = command(shared / "trials/check.py", group, program=sys.executable)
    assert [line for line in done.stdout.splitlines() if line.startswith("SHORT")] == []
    assert done.returncode == 0 and done.stdout.count("ok ") >= size, done.stderr


def test_real_plants_get_their_verdicts_and_weakened_ones_do_not_pass(shared):
    done = command(shared / "trials/real_plants.py", program=sys.executable)
    assert done.returncode == 0 and "weakened pass" in done.stdout, done.stdout + done.stderr
