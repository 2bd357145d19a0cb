"""A site is only taken from a layout on evidence that it is that site."""

import pytest
from support import plant

from pvtempfit import service

PER_AREA = ["Q_abs_front", "Tamb", "Wind", "E_Wm2"]


@pytest.mark.parametrize(
    ("names", "file", "layout"),
    [
        (PER_AREA, "Heggelbach.csv", "BifacialSimu field data"),
        (PER_AREA, "Golden.csv", "NREL BEST per m²"),
        (["POA", "Tamb", "Wind", "row2dcp"], "field.csv", None),
        (["row2Gfront", "Tamb", "Wind", "row2dcp"], "field.csv", "NREL BEST field"),
        (["POA", "AmbTemp_C_Avg", "Wind", "InvPAC_kW_Avg"], "ground.csv", None),
    ],
)
def test_common_names_place_no_plant(save, names, file, layout):
    assert service.inspect(save(plant(days=2).set_axis(names, axis=1), file))["layout"] == layout


def test_pvgis_is_in_utc(save, read):
    frame = plant(days=2, step="1h").set_axis(["G(i)", "T2m", "WS10m", "P"], axis=1)
    found = read(save(frame, date_format="%Y%m%d:%H%M"), {"site": {"longitude": 120}})
    assert found.index[0].hour == 8
