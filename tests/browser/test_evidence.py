from playwright.sync_api import expect
from support import plant

WIND = "Wind speed (m/s)"


def test_a_warning_is_one_click_from_its_samples(app, save):
    frame = plant(days=28, start="2024-06-01")
    frame.loc["2024-06-10":"2024-06-11", WIND] = 3.3
    app.upload(save(frame), save("[site]\ndc_capacity_kw = 100", "study.toml"))
    app.tab("filters")
    app.page.evaluate("document.querySelectorAll('#content details').forEach(d => d.open = true)")
    app.press("Show the samples")
    app.shows("Marked", "#series")
    assert app.trace("series", WIND)["y"].count(3.3) >= 192
    app.press("Clear the marks")
    expect(app.page.locator("#series")).not_to_contain_text("Marked")
