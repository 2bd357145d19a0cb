import numpy as np
import pandas as pd
import pytest
from support import plant

from pvtempfit.components.blocks import Chart
from pvtempfit.components.figures.base import figure_table
from pvtempfit.components.views import filters
from pvtempfit.components.views.context import Context
from pvtempfit.service.checks.running import data_notes
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.capacity import tables

STUDY = {"site": {"dc_capacity_kw": 100}}
WIND, POWER = "Wind speed (m/s)", "Power (kW)"


def charts(analysis, **options):
    blocks = filters.view(Context(analysis, options))
    return {block.id: block.figure for block in blocks if isinstance(block, Chart)}


def dates(figure):
    return [str(day)[:10] for day in pd.to_datetime(figure["layout"]["xaxis"]["range"], unit="ms")]


def plotted(figure, name):
    table = figure_table(figure)
    return table[table["series"] == name]


@pytest.fixture(scope="module")
def frozen_wind():
    frame = plant(days=90, start="2024-06-01")
    frame.loc["2024-07-10":"2024-07-11", WIND] = 3.3
    return frame


def test_a_long_series_opens_as_a_map_and_a_week_with_points(save, frozen_wind):
    analysis = open_analysis(save(frozen_wind), STUDY)
    drawn = charts(analysis)
    assert list(drawn) == ["series-map", "series"]
    first, last = map(pd.Timestamp, dates(drawn["series"]))
    assert (last - first).days == 7 and len(plotted(drawn["series"], "Kept"))
    cells = figure_table(drawn["series-map"])
    assert cells["x"].nunique() == 90
    kept_hours = (cells["z"] == "Kept").sum() / 2
    assert kept_hours == pytest.approx(analysis.points.tally["kept"] / 4, rel=0.1)
    assert list(charts(open_analysis(save(frozen_wind[:"2024-06-20"], "short.csv"), STUDY))) == [
        "series"
    ]


def test_a_note_opens_on_its_times_with_its_column(save, frozen_wind):
    analysis = open_analysis(save(frozen_wind), STUDY)
    drawn = charts(analysis, marked="frozen_sensor")
    series = drawn["series"]
    assert dates(series) == ["2024-07-09", "2024-07-13"]
    assert set(plotted(series, "Marked")["x"].dt.day) == {10, 11}
    assert [shape["x0"][:10] for shape in series["layout"]["shapes"]] == ["2024-07-10"]
    assert (plotted(series, WIND)["y"] == 3.3).sum() >= 192
    cells = figure_table(drawn["series-map"])
    assert set(cells[cells["z"] == "Marked"]["x"].dt.day) == {10, 11}
    [note] = [note for note in data_notes(analysis) if note.code == "frozen_sensor"]
    mended = charts(analysis.changed(note.mends[-1].settings), marked="frozen_sensor")
    assert plotted(mended["series"], "Marked").empty


def test_a_note_is_shown_where_there_is_no_test(save, frozen_wind):
    analysis = open_analysis(save(frozen_wind.drop(columns=POWER)))
    series = charts(analysis, marked="frozen_sensor")["series"]
    assert dates(series) == ["2024-07-09", "2024-07-13"] and len(plotted(series, WIND))


def test_a_sensor_dead_throughout_is_drawn_but_marks_nothing(save):
    analysis = open_analysis(save(plant(days=14).assign(**{WIND: 2.0})), STUDY)
    assert [len(note.spans) for note in data_notes(analysis) if note.code == "dead_sensor"] == [1]
    series = charts(analysis, marked="dead_sensor")["series"]
    assert set(plotted(series, WIND)["y"]) == {2} and plotted(series, "Marked").empty


def test_night_is_not_a_cloudy_sky(shared):
    site = {
        "dc_capacity_kw": 271,
        "latitude": 39.13,
        "longitude": -77.21,
        "tilt": 20,
        "azimuth": 180,
    }
    analysis = open_analysis(shared / "data/nist/onemin-Ground-2017-01-01.csv", {"site": site})
    removed = tables.measured_tally(analysis).set_index("Filter")["Removed"]
    assert removed["Night"] / 60 == pytest.approx(24 - 9.4, abs=0.7)  # that day lasts 9.4 hours
    assert removed["Night"] + removed["Not a clear sky"] == analysis.points.tally["clear_sky"]
    cloudy = plotted(charts(analysis)["series"], "Not a clear sky")
    assert np.isin(cloudy["x"].dt.hour, range(7, 17)).all()
