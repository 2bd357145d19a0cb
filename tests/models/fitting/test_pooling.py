import numpy as np
import pytest

from pvtempfit.models.fitting.pooling import pooled


@pytest.mark.parametrize(("between", "stated"), [(0, True), (2, True), (0, False)])
def test_the_pooled_interval_covers_the_truth(between, stated):
    random, covered = np.random.default_rng(0), []
    for _ in range(400):
        errors = random.uniform(0.5, 3, 12)
        values = random.normal(0, np.hypot(errors, between))
        each = [
            (v - 1.96 * e, v + 1.96 * e) if stated else None
            for v, e in zip(values, errors, strict=True)
        ]
        low, high = pooled(values, each)[1]
        covered.append(low < 0 < high)
    assert 0.9 < np.mean(covered) < 0.99


def test_one_value_keeps_its_own_interval():
    assert pooled([1.0], [(0.0, 2.0)])[1] == pytest.approx((0, 2))
    assert pooled([1.0], [None]) == (1.0, None)
