import pytest
from support import plant, settings

from pvtempfit.components.views import diagnostics
from pvtempfit.components.views.context import Context
from pvtempfit.service.opening import open_analysis


def test_an_even_map_leads_the_view_looks_even_and_says_so(save):
    study = settings(site={"latitude": 40, "longitude": 0}, reference={"u_c": 25, "u_v": 1.5})
    chart = diagnostics.view(Context(open_analysis(save(plant()), study)))[0]
    field = chart.figure["data"][0]
    assert field["zmax"] - field["zmin"] == pytest.approx(0.2)
    assert "No shade was found" in chart.caption


def test_a_measured_blue_fraction_is_offered_without_a_spectrum(save):
    analysis = open_analysis(save(plant(days=2).assign(Blue=0.52)), settings())
    stated = analysis.reading.columns | {"blue_fraction": ["Blue"]}
    assert "blue" in Context(analysis.changed({"columns": stated})).maps()
