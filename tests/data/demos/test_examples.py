import pandas as pd
import pytest

from pvtempfit.service.opening import open_analysis
from pvtempfit.service.workspace import Workspace

pytestmark = pytest.mark.slow


def test_an_example_download_gives_the_demos_table(demo, demo_home, save, read):
    name, content = Workspace(demo_home).example("demo-tracker")
    assert "simulated" in name
    analysis = open_analysis(save(content, name))
    pd.testing.assert_frame_equal(
        analysis.with_every_role.table.frame(), demo("tracker").with_every_role.table.frame()
    )
    assert analysis.table.simulated and analysis.study.site.bifaciality == 0.87
