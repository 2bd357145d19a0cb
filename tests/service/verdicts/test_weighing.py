"""The rule of the verdict, on made-up ratios. The threshold is 0.97."""

import math
from dataclasses import replace

import pytest

from pvtempfit.data.messages import Mend, Note, by_urgency
from pvtempfit.service.verdicts.weighing import Ratio, Weigher

DROP = Mend("Drop it", {"exclusions": [{"start": "2024-06-01", "end": "2024-06-01"}]})


def ratios(value, complete=True):
    return [] if value is None else [Ratio("first", (0, 10), value, complete)]


def doubt(cause="unknown", level="warning", mends=(DROP,), **more):
    return Note("doubt", "A doubt.", level, mends, cause=cause, **more)


def weighed(before, after, **more):
    return Weigher(ratios(before), 0.97, lambda _: ratios(after)).weigh(doubt(**more))


@pytest.mark.parametrize(
    ("before", "after", "more", "level"),
    [
        (1.0, 1.001, {}, "info"),
        (1.0, 1.03, {}, "warning"),
        (0.9, 0.96, {"cause": "event"}, "warning"),
        (0.9695, 0.9705, {}, "error"),
        (0.98, 0.96, {}, "error"),
        (1.0, 1.001, {"cause": "reading"}, "info"),
        (1.0, 1.003, {"cause": "reading"}, "error"),
        (1.0, None, {}, "warning"),
        (1.0, None, {"cause": "event"}, "error"),
        (1.0, 1.0, {"level": "error"}, "error"),
        (1.0, 1.02, {"level": "info", "question": True}, "info"),
        (0.96, 0.98, {"level": "info", "question": True}, "error"),
        (0.96, 0.98, {"level": "info"}, "info"),
        (1.0, None, {"mends": (), "possible_effect": math.inf}, "error"),
        (1.0, None, {"mends": (), "possible_effect": 0.02}, "warning"),
        (0.98, None, {"mends": (), "possible_effect": 0.02}, "error"),
        (0.96, 0.98, {"spans": ((20, 30),)}, "info"),
    ],
)
def test_the_verdict_stands_where_every_answer_agrees_on_it(before, after, more, level):
    found = weighed(before, after, **more)
    assert found.level == level
    assert found.undecided == (("first",) if level == "error" else ())


def test_the_effect_is_told_and_orders_the_notes():
    small, large = weighed(0.975, 0.965), weighed(0.959, 1.0)
    assert large.effect == pytest.approx(0.041) and "is 1.0000, not 0.9590" in large.text
    assert by_urgency([small, large]) == [large, small]


def test_only_an_exclusion_that_decides_the_verdict_needs_a_reason():
    assert [weighed(0.96, after).mends[0].needs_reason for after in (0.965, 0.98)] == [False, True]


@pytest.mark.parametrize("after", [ratios(None), ratios(0.99, complete=False)])
def test_an_answer_that_leaves_too_little_data_is_not_offered(after):
    found = Weigher(ratios(0.95), 0.97, lambda _: after).weigh(doubt())
    assert found.mends == () and "too little data" in found.text


@pytest.mark.parametrize(("each", "level"), [(0.004, "warning"), (0.006, "error")])
def test_answers_are_also_weighed_together(each, level):
    weigher = Weigher(ratios(0.96), 0.97, lambda mends: ratios(0.96 + each * len(mends)))
    alone = [weigher.weigh(doubt(mends=(replace(DROP, label=name),))) for name in "AB"]
    assert [note.level for note in alone] == ["warning", "warning"]
    assert [note.level for note in weigher.together(alone)] == [level, level]
