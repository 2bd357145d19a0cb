"""Each alarm beside the sound data that looks most like its fault."""

import numpy as np
import pytest
from support import SITE, codes, mend_of, note, plant

from pvtempfit import service

POA, AIR, WIND, POWER = plant(days=1).columns


@pytest.mark.parametrize("cut", [0, 100])
def test_morning_shade_that_ends_is_no_jump_of_the_clock(save, cut):
    frame = plant(days=40)
    frame.loc[(frame.index < "2024-06-30") & (frame.index.hour < 8), POA] = 0
    frame.loc[frame.index.strftime("%H:%M") == "08:00", POA] = 104
    found = service.inspect(save(frame.loc[frame[POA] >= cut, [POA]]))
    assert not {"clock_jump", "clock_off"} & set(codes(found))


def test_a_late_noon_without_a_longitude_is_no_fault(save):
    found = service.inspect(save(plant(days=5).shift(freq="3h")))
    assert "far_from_meridian" in codes(found, "info") and "clock_off" not in codes(found)


def test_shade_is_told_from_an_outage(save):
    frame = plant()
    frame.loc[(frame.index.hour < 9) | (frame.index.hour >= 16), POWER] *= 0.2
    assert "outage" not in codes(service.inspect(save(frame), SITE))
    frame.loc["2024-06-15", POWER] = 0
    found = service.inspect(save(frame), SITE)
    assert "on 1 day: 2024-06-15." in note(found, "outage")[0]
    assert "on 13 days" in note(found, "daily_shade")[0]


def test_a_long_stop_with_a_trickle_is_an_outage_and_no_step(save):
    frame = plant(days=40, step="1h")
    frame.loc["2024-06-20":, POWER] *= 0.01
    found = service.inspect(save(frame), SITE)
    assert "on 30 days" in note(found, "outage")[0] and "yield_step" not in codes(found)


@pytest.mark.parametrize("loss", [0, 0.06])
def test_a_windy_spell_is_no_step_and_hides_none(save, loss):
    frame = plant(days=30, step="1h")
    frame.loc["2024-06-25":, WIND] += 5
    module = frame[AIR] + 0.81 * frame[POA] / (20 + 6 * frame[WIND])
    frame[POWER] = 0.09 * frame[POA] * (1 - 0.005 * (module - 25))
    frame.loc["2024-06-25":, POWER] *= 1 - loss
    assert ("yield_step" in codes(service.inspect(save(frame), SITE))) == bool(loss)


def test_a_simulated_year_has_no_step(shared):
    found = service.inspect(shared / "data/simulators/sam_greensboro_all_outputs.csv.gz")
    assert "yield_step" not in codes(found)


@pytest.mark.parametrize("zeroed", [["Module (°C)"], ["Module (°C)", AIR, WIND, POWER]])
def test_a_gap_logged_as_zeros_has_a_mend_for_the_temperature_fits(save, zeroed):
    frame = plant(step="1h")
    frame["Module (°C)"] = frame[AIR] + frame[POA] / (25 + 6.84 * frame[WIND])
    frame.loc["2024-06-12 10:00":"2024-06-12 11:00", zeroed] = 0
    frame.loc["2024-06-15":"2024-06-17", zeroed] = 0
    path = save(frame)
    found = service.temperature(path, SITE)
    assert "for 74 h" in note(found, "zero_gap")[0] and "frozen_sensor" not in codes(found)
    fit = service.temperature(path, mend_of(found, "zero_gap"))["models"]["faiman"]["parameters"]
    assert [fit["u0"], fit["u1"]] == pytest.approx([25, 6.84], rel=0.01)


def test_a_thaw_and_a_simulators_night_are_no_gap(save):
    frame = plant(step="1h")
    frame[AIR] = (frame[AIR] - 20).round()
    frame["Module (°C)"] = np.where(frame[POA] > 0, frame[AIR] + 8 + frame[POA] / 40, 0)
    assert "zero_gap" not in codes(service.inspect(save(frame)))
