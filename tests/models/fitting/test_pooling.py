import numpy as np
import pytest

from pvtempfit.models.fitting.pooling import median_of, pooled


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


@pytest.mark.parametrize(("size", "ends"), [(1, (1, 1)), (8, (1, 8)), (9, (2, 8)), (25, (8, 18))])
def test_the_medians_interval_is_the_sign_tests_on_the_values_own_bounds(size, ends):
    """The ranks are those of the printed tables of the sign test."""
    values = np.random.default_rng(0).permutation(size) + 1.0
    median, bounds = median_of(values, [(value - 0.25, value + 0.25) for value in values])
    assert (median, bounds) == ((size + 1) / 2, (ends[0] - 0.25, ends[1] + 0.25))
    assert median_of(values, [None] * size) == (median, None)
