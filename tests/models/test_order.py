import numpy as np
import pytest

from pvtempfit.models.order import median, quantile


@pytest.mark.parametrize("size", [1, 2, 3, 20, 301])
def test_they_are_numpys_to_the_last_digit(size):
    values = np.random.default_rng(size).normal(size=size)
    assert median(values) == np.median(values)
    for share in np.linspace(0, 1, 38):
        assert quantile(values, share) == np.quantile(values, share)
