import pytest
from playwright.sync_api import expect


@pytest.mark.parametrize(("demo", "panels"), [("fixed array", 4), ("acceptance test", 3)])
def test_the_overview_fits_the_first_screen(app, demo, panels):
    app.press(f"Open the simulated {demo}")
    while app.button("Exclude these times").count():
        for reason in app.page.locator(".reason input").all():
            reason.fill("In the log")
        app.press("Exclude these times")
    expect(app.page.locator("#tabs button")).to_have_count(7)
    charts = app.page.locator(".panel[id^=overview-]")
    expect(charts).to_have_count(panels)
    for size in (1440, 900), (1280, 720):
        app.page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
        app.page.locator(".figures").evaluate("cards => cards.scrollIntoView(false)")
        boxes = [chart.bounding_box() for chart in charts.all()]
        assert max(box["y"] + box["height"] for box in boxes) <= size[1]


def test_settings_follow_the_place_and_search_finds_the_rest(app):
    app.press("Open the simulated acceptance test")
    mass, floor = (
        app.page.locator(f'[data-path="{p}"]')
        for p in ("temperature.module_mass_kg", "filters.min_irradiance")
    )
    expect(floor).to_be_visible()
    expect(mass).to_be_hidden()
    app.page.get_by_label("Search all settings").fill("module mass")
    expect(mass).to_be_visible()
    expect(floor).to_be_hidden()
    app.page.get_by_label("Search all settings").fill("zebra")
    expect(app.page.locator("#nothing-found")).to_be_visible()
    app.page.get_by_label("Search all settings").fill("")
    expect(floor).to_be_visible()

    app.tab("capacity")
    assert not app.page.locator("#tallies, #procedures").count()
    app.press("The points of both sides")
    app.press("Try other procedures")
    assert sum(len(trace["x"]) for trace in app.traces("procedures")) > 15
    app.answered(app.page.reload)
    expect(app.page.locator("#tallies")).to_be_visible()
