"""A chart's downloads, and the comparison behind a link."""

import io

import pytest
from support import plant, settings

from pvtempfit.components.blocks import charts_and_grids
from pvtempfit.components.server.shown_view import ShownView
from pvtempfit.components.views.registry import view_blocks
from pvtempfit.service.workspace import State, Workspace

OWNER = "a" * 32


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


def uploaded(workspace, frame, **sections):
    store, content = workspace.store, frame.to_csv().encode()
    upload = store.begin_upload(OWNER, 1, len(content))
    store.add_file(upload, OWNER, 0, "plant.csv", io.BytesIO(content))
    store.finish_upload(upload, OWNER)
    return State(data=[upload], study=settings(models=["astm", "ross"], **sections))


@pytest.mark.parametrize(
    ("view", "chart", "series", "size"),
    [
        ("residuals", "residuals-all", "Ross", "points"),
        ("filters", "series", "All samples", "samples"),
    ],
)
def test_a_charts_csv_holds_the_points_that_it_does_not_draw(workspace, view, chart, series, size):
    state = uploaded(workspace, plant(days=6, step="5min"), intervals={"average_minutes": 5})
    analysis, options = workspace.analysis(state), {"name": view}
    sizes = {
        "points": len(analysis.points.intervals[0].points),
        "samples": len(analysis.table.index),
    }
    table = ShownView(workspace, state, options).table(chart)
    assert set(table[table["series"] == series].groupby("y axis").size()) == {sizes[size]}
    blocks = charts_and_grids(view_blocks(workspace, state, analysis, options))
    drawn = next(block for block in blocks if block.id == chart).figure["data"]
    assert len(next(trace for trace in drawn if trace["name"] == series)["y"]) < sizes[size]


def test_a_comparison_applies_one_procedure_and_outlasts_the_deletion_of_a_study(workspace):
    states = {
        "Strict": uploaded(workspace, plant(days=5), filters={"min_irradiance": 700}),
        "Capped": uploaded(
            workspace, plant(days=5), filters={"max_irradiance": 800, "min_power_kw": 5}
        ),
        "Gone": uploaded(workspace, plant(days=5)),
    }
    compared = [
        {"name": name, "link": workspace.store.save_state(s.record())} for name, s in states.items()
    ]
    workspace.store.delete_upload(states["Gone"].data[0], OWNER)
    shown = ShownView(
        workspace, State(compared=compared, procedure_from="Strict"), {"name": "compare"}
    )
    table = shown.table("compared-studies")
    assert table["Points"].tolist()[:2] == [(plant(days=5)["POA (W/m²)"] >= 700).sum()] * 2
    assert table["Verdict"].tolist() == ["No verdict", "No verdict", "No result"]
    assert shown.table("changed-settings").to_numpy().tolist() == [["Power floor", "1 kW", "5 kW"]]
    assert set(shown.table("compared-residuals")["panel"]) == {"Strict", "Capped"}
