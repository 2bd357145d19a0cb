"""The simulator behind the verdicts benchmark: its truth, and that its faults do what they say."""

from dataclasses import replace
from itertools import chain as joined

import numpy as np
import pandas as pd
import pytest

from benchmarks.plants import make_plant
from benchmarks.plants.design import draw_plant
from benchmarks.plants.expected import expected_file
from benchmarks.plants.faults import KINDS, draw_faults, draw_kinds, needs_of
from benchmarks.plants.light import make_light
from benchmarks.plants.measured import measured_file
from benchmarks.plants.power import Chain, deliver
from benchmarks.plants.weather import make_weather
from benchmarks.verdicts import Trial, summary

pytestmark = pytest.mark.slow


def build(kinds, present=True):
    """One plant that suits these kinds of fault, with them or without."""
    needs = {"metering": ("meter",)} | needs_of(kinds) | {"dc_ac": ((1.45, 1.45),)}
    rng = np.random.default_rng(0)
    plant = draw_plant(rng, needs)
    drawn = draw_faults(rng, kinds, plant)
    faults = drawn if present else {}
    weather = make_weather(np.random.default_rng(1), plant.site, plant.first_day, plant.days, 15)
    plant = replace(plant, step=15, stamp="end")
    return Chain(rng, plant, make_light(plant, faults, weather)), faults


def logged(chain, faults):
    return measured_file(np.random.default_rng(0), chain, faults)


def test_a_seed_always_gives_the_same_plant(tmp_path):
    def made(seed, name):
        facts = make_plant(seed, tmp_path / name)
        return facts, [path.read_bytes() for path in sorted((tmp_path / name).iterdir())]

    assert made(7, "first") == made(7, "again") != made(8, "other")


def test_even_seeds_are_sound_and_odd_ones_cover_every_fault():
    kinds = [draw_kinds(np.random.default_rng(seed), seed) for seed in range(60)]
    assert not any(kinds[::2])
    assert {len(found) for found in kinds[1::2]} == {1, 2}
    assert {kind for found in kinds for kind in found} == set(KINDS)


def test_the_true_ratio_is_that_of_the_unclipped_powers():
    chain, _ = build([])
    modelled = chain.modelled({}, chain.light)
    free = chain.sunny & (modelled["grid"] < 0.9 * chain.plant.ac_kw)
    ratio = (
        deliver(chain.plant, chain.real({}).sum(axis=1))[free].sum() / modelled["grid"][free].sum()
    )
    assert ratio == pytest.approx(chain.true_ratio({}, chain.sunny), abs=0.003)


@pytest.mark.parametrize("kind", KINDS)
def test_every_fault_changes_a_file(kind):
    def files(present):
        chain, faults = build([kind], present)
        run = chain.modelled(faults, chain.light)
        expected = expected_file(np.random.default_rng(0), chain.plant, faults, run)
        return pd.util.hash_pandas_object(logged(chain, faults)).sum(), expected

    assert files(True) != files(False)


def test_an_inverter_stops_alone_and_only_at_its_times():
    chain, _ = build([])
    fault = {"inverter": 1, "days": [2], "hours": [10, 12]}
    ac = chain.real({"inverter_stopped": fault})
    rows, columns = np.nonzero(ac != chain.real({}))
    assert list(rows) == list(range(2 * 96 + 40, 2 * 96 + 48))
    assert set(columns) == {1}
    assert not ac[rows, 1].any()


def test_curtailment_holds_the_meter_at_its_level():
    chain, _ = build([])
    fault = {"level": 0.4, "varying": False, "days": range(30), "hours": [0, 24]}
    meter = deliver(chain.plant, chain.real({"curtailment": fault}).sum(axis=1))
    assert meter.max() == pytest.approx(0.4 * chain.peak, rel=0.001)


def test_a_running_counter_holds_the_meters_energy():
    chain, faults = build(["running_counter"])
    sound, counted = logged(chain, {}), logged(chain, faults)
    (meter,), (counter,) = set(sound) - set(counted), set(counted) - set(sound)
    assert np.allclose(4 * counted[counter].diff()[1:], sound[meter].clip(0)[1:], atol=0.1)


def test_a_verdict_is_wrong_if_it_contradicts_the_truth_or_is_far_off_in_silence():
    def trial(ratio, passed, alarms=(), answers=(), truth=1.0):
        return Trial(0, {"faults": {}}, truth, ratio, passed, list(alarms), list(answers))

    trials = {
        "wrong": [trial(0.99, True, ["step"], truth=0.95), trial(0.98, True, answers=["Exclude"])],
        "withheld": [trial(0.9, None)],
        "right": [trial(1.005, True), trial(0.98, True, ["step"])],
    }
    for outcome, some in trials.items():
        assert {each.outcome for each in some} == {outcome}
    wrong, false_passes, *_, quiet = summary([*joined(*trials.values())]).splitlines()[:5]
    assert "2 of 5" in wrong and false_passes.endswith(": 1") and "1 of 5" in quiet
