import numpy as np
import pvlib

from pvtempfit.models.sky.irradiance import Geometry, components


def test_erbs_split_is_pvlibs_by_day_and_by_night():
    zenith, days = np.linspace(0, 180, 361), np.arange(1, 362)
    ghi = np.resize([600.0, -3.0, np.nan, 0.0, 40.0], len(zenith))
    wanted = pvlib.irradiance.erbs(ghi, zenith, days)
    found = components(ghi, None, None, Geometry(*[zenith] * 5), days)
    np.testing.assert_allclose(found, [wanted["dni"], wanted["dhi"]], rtol=1e-12)
