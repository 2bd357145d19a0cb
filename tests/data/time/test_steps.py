"""A logger's step is told apart from gaps in its record."""

import numpy as np

from pvtempfit.data.time.steps import find_steps

DAY = 86400
MINUTES = np.arange(0, 20 * DAY, 60)


def test_a_gap_on_every_day_is_no_change_of_step():
    assert find_steps(MINUTES[MINUTES % DAY // 3600 != 3]) == (60, None)


def test_the_shortest_day_with_a_step_of_its_own_is_found_among_gaps():
    hourly = 20 * DAY + np.arange(8) * 3600
    stamps = np.r_[MINUTES[MINUTES % DAY // 3600 != 3], hourly]
    step, own = find_steps(stamps)
    assert step == 60 and (own[:-8] == 60).all() and (own[-8:] == 3600).all()
