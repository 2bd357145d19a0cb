import numpy as np

from pvtempfit.components.figures.base import (
    EDGE_MARKS,
    axis,
    figure,
    figure_table,
    hline,
    scatter,
)
from pvtempfit.components.figures.outliers import edge_remark, zoom_to_bulk

BULK = np.linspace(0.99, 1.01, 20).tolist()


def drawn(*series, **layout):
    traces = [
        scatter(list(range(len(y))), y, "markers", name=str(n), customdata=list(map(str, y)))
        for n, y in enumerate(series)
    ]
    return zoom_to_bulk(figure(traces, axis("x"), axis("y"), **layout))


def marks(found):
    return [trace for trace in found["data"] if trace.get("meta") == EDGE_MARKS]


def test_wild_values_are_marked_at_their_edge_and_stay_in_the_download():
    found = drawn([*BULK, np.nan, 0.2, 3.0])
    low, high = found["layout"]["yaxis"]["range"]
    assert 0.98 < low < 0.99 and 1.01 < high < 1.02
    [edge] = marks(found)
    assert edge["x"] == [21, 22] and edge["customdata"] == ["0.2", "3.0"]
    assert edge["marker"]["symbol"] == ["triangle-down-open", "triangle-up-open"]
    assert figure_table(found)["y"].tolist()[19:] == [1.01, 0.2, 3.0]
    assert edge_remark(found)


def test_sound_values_a_model_apart_and_the_threshold_stay_on_the_axis():
    found = drawn(BULK, BULK, BULK, BULK, [value + 1 for value in BULK], shapes=[hline(0.5)])
    low, high = found["layout"]["yaxis"]["range"]
    assert low < 0.5 and high > 2.01
    assert not marks(found) and not edge_remark(found)
    assert not marks(drawn(np.random.default_rng(0).normal(size=3000)))


def test_too_few_values_have_no_outlier():
    assert not marks(drawn([1, 1.01, 1.02, 9]))
    assert "range" not in drawn([np.nan])["layout"]["yaxis"]
