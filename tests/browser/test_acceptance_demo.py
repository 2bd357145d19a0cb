"""The third demo's whole story."""

import zipfile

from playwright.sync_api import expect


def test_from_a_withheld_verdict_through_two_mends_to_a_report(app, tmp_path):
    for button, side in (("Example files", "measured"), ("Its simulation", "expected")):
        assert f"simulated-test-{side}.csv" in zipfile.ZipFile(app.download(button)).namelist()
    app.press("Open the simulated acceptance test")
    expect(app.page.locator("#simulated")).to_be_visible()
    app.shows("Simulated expected output", "#expected-title")
    app.shows("Provisional")
    app.shows("looks curtailed", "#content .note.error")
    app.page.locator(".reason input").fill("In the operator's log")
    app.press("Exclude these times")
    app.shows("is stopped while the others work", "#content .note.warning")
    app.press("Exclude these times")
    app.shows("Pass, only with the exclusions")
    for doubt in ("Provisional", "too close to call"):
        expect(app.page.locator("#content")).not_to_contain_text(doubt)

    app.answered(lambda: app.page.evaluate("pv.look({ name: 'export' })"))
    report = app.download("Download the report").rename(tmp_path / "report.html")
    app.page.goto(report.as_uri())
    for text in ("Capacity test: Simulated 5 MW plant", "Pass", "Curtailed", "Inverter 3"):
        app.shows(text, "body")
