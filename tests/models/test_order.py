import numpy as np
import pytest

from pvtempfit.models.order import median, quantile


@pytest.mark.parametrize("size", [1, 2, 3, 20, 301])
def test_they_are_numpys_to_the_last_digit(size):
    values = np.random.default_rng(size).normal(size=size)
    assert median(values) == np.median(values)
    for share in np.linspace(0, 1, 38):
        assert quantile(values, share) == np.quantile(values, share)


@pytest.mark.parametrize("size", [8001, 50_000])
def test_the_median_of_many_is_exact_even_where_their_sample_misleads(size):
    normal = np.random.default_rng(size).normal(size=size)
    misleading = normal + 100 * (np.arange(size) % (size // 2000 | 1) == 0)
    for values in (normal, np.sort(normal), normal.round(), misleading, np.zeros(size)):
        assert median(values) == np.median(values)
