import numpy as np
import pytest
from weathers import noisy

from pvtempfit.models import resampling
from pvtempfit.models.power_fit import fit_power
from pvtempfit.models.temperature import MODELS
from pvtempfit.models.weather import Weather


@pytest.mark.parametrize("key", MODELS)
def test_refits_from_daily_sums_equal_fits_to_the_points(key):
    (at, measured), model = noisy(5, 2), MODELS[key]
    days = resampling.Days.of(np.arange(150) // 25)
    held_out = resampling.held_out_residuals(fit_power(model, at, measured), at, days)
    rest = Weather(at.poa_global[25:], at.temp_air[25:], at.wind_speed[25:])
    direct = measured - fit_power(model, rest, measured[25:]).predict(at)
    assert held_out[:25] == pytest.approx(direct[:25], abs=0.3 if model.shapes else 1e-6)
