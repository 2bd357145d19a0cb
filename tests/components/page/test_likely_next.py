import logging

from pvtempfit.components.page.likely_next import prepare_slow_views
from pvtempfit.components.views.registry import view_blocks
from pvtempfit.service.workspace import Workspace, demo_state


def test_the_slow_views_are_ready_and_stay_so_when_a_filter_changes(tmp_path, caplog):
    workspace, state = Workspace(tmp_path), demo_state("demo-acceptance")
    caplog.set_level(logging.INFO)

    def computed():
        stages = {record.args[0].split("-")[0] for record in caplog.records}
        caplog.clear()
        return stages

    prepare_slow_views(workspace, state.model_dump(), lambda stage, share: None)
    assert {"sunmap", "moduleheldout"} <= computed()
    filters = state.study.get("filters", {}) | {"min_irradiance": 444}
    state = state.model_copy(update={"study": state.study | {"filters": filters}})
    view_blocks(workspace, state, workspace.analysis(state), {"name": "overview"})
    assert "fits" in computed()
    for name in ("temperature", "diagnostics"):
        view_blocks(workspace, state, workspace.analysis(state), {"name": name, "open": "none"})
    assert computed() == set()
