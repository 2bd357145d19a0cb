from support import plant, settings

from pvtempfit.components.page.idle_settings import idle_settings
from pvtempfit.service.opening import open_analysis


def test_only_the_settings_that_cannot_apply_are_idle(save):
    fixed = open_analysis(save(plant(days=2)), settings())
    idle = set(idle_settings(fixed))
    assert idle >= {"site.row", "site.gcr", "corrected.source", "expected.window_days"}
    assert not idle & {"site.tilt", "intervals.days", "expected.column", "units.power"}
    other = fixed.changed({"site": {"tracking": True}, "test": {"model": "corrected"}})
    assert set(idle_settings(other)) & {"site.tilt", "site.gcr", "corrected.source"} == {
        "site.tilt"
    }
