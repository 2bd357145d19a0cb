from pathlib import Path

import pytest


@pytest.fixture
def outage(app, shared):
    stem = shared / "trials/plants/17_inverter_outage"
    app.upload(f"{stem}.csv", f"{stem}.toml")
    app.tab("capacity")
    app.upload(f"{stem}_expected.csv", button="Upload expected data")
    app.tab("overview")
    app.shows("Provisional")
    return app


def test_a_stopped_inverter_is_named_marked_and_mended(outage):
    outage.shows('"Inverter 3 AC power (kW)" is stopped', ".note.error")
    outage.shows("the ratio is 1.0000, not 0.9589", ".note.error")
    marked = outage.trace("doubts", "Inverter 3 AC power (kW) stopped")
    assert set(marked["customdata"]) == {f"2023-06-{day:02}" for day in (6, 9, 13, 16)}
    outage.press("Exclude these times")
    outage.shows("1.0000 ± ")
    outage.shows("Pass", "#verdict.good")
    assert not outage.page.locator(".note.error, #doubts").count()


def test_a_doubt_is_accepted_only_with_a_reason_which_the_report_prints(outage):
    outage.page.get_by_text("Accept with a reason", exact=True).click()
    outage.button("Accept").click()
    outage.shows("Give a reason", "#upload")
    outage.page.locator(".accept input").fill("Counts <b>against</b> the builder")
    outage.press("Accept")
    outage.shows("Fail", "#verdict")
    outage.shows("Accepted by the analyst: Counts <b>against</b> the builder")
    outage.tab("export")
    report = Path(outage.download("Download the report")).read_text("utf-8")
    assert report.count("Counts &lt;b&gt;against&lt;/b&gt; the builder") == 1
    outage.tab("overview")
    outage.press("Withdraw the acceptance")
    outage.shows("Provisional")
