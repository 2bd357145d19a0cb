import numpy as np
from pvlib.solarposition import equation_of_time_spencer71

from pvtempfit.models.sky import equation_of_time


def test_the_equation_of_time_is_pvlibs():
    days = np.arange(365)
    minutes = equation_of_time_spencer71(days + 1)
    np.testing.assert_allclose(60 * equation_of_time(days), minutes, atol=1e-12)
    np.testing.assert_allclose(60 * equation_of_time(days + 19_723), minutes, atol=0.3)  # in 2024
