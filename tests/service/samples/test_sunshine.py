import pytest
from support import plant

from benchmarks.plants import make_plant
from benchmarks.setup import degrees_between
from pvtempfit.models.sky.solar import Place
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.samples.sunshine import plane_from_poa, sunny_day


def test_the_day_shown_is_neither_broken_nor_without_power(save):
    frame = plant(days=4)
    frame.loc["2024-06-10", "POA (W/m²)"] *= [1.4, 0.6] * 48
    frame.loc["2024-06-11", "Power (kW)"] = 0
    frame.loc["2024-06-13", "POA (W/m²)"] *= 0.4
    day, rows = sunny_day(open_analysis(save(frame)).table)
    assert (str(day.date()), rows) == ("2024-06-12", slice(192, 288))


@pytest.mark.parametrize("seed", [2, 18, 32])  # north, south of the equator, and a tracker
def test_the_plane_of_a_plant_from_another_simulator(tmp_path, seed):
    made = make_plant(seed, tmp_path)
    site, table = made.study["site"], open_analysis(tmp_path / "measured.csv").table
    plane = plane_from_poa(table, Place(site["latitude"], site["longitude"]))
    assert plane.tracking == site.get("tracking", False)
    if not plane.tracking:
        assert degrees_between((plane.tilt, plane.azimuth), (site["tilt"], site["azimuth"])) < 10


def test_real_planes_are_found_and_the_wrong_hemisphere_gives_none(shared):
    nist = open_analysis(shared / "data/nist/NIST_ground_hourly.csv").table
    plane = plane_from_poa(nist, Place(39.1319, -77.2141))
    assert not plane.tracking and degrees_between((plane.tilt, plane.azimuth), (20, 180)) < 5
    assert plane_from_poa(nist, Place(-39.1319, -77.2141)) is None
    best = open_analysis(shared / "data/best/Golden_USA_field_test_data.csv").table
    assert plane_from_poa(best, Place(39.7398, -105.1727)).tracking
